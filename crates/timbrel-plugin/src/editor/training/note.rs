//! The selected note: its key and velocity, and the buttons that play it.

use egui::{Align, Button, DragValue, Label, Layout, Rect, RichText, Ui};
use timbrel_instrument::labels::note_name;

use crate::editor::theme::{self, ALARM, PANEL, ROUNDING, cut_top};
use crate::training::Training;

/// Returns the room that is left for its portrait.
pub(super) fn show(ui: &mut Ui, rect: Rect, training: &mut Training) -> Rect {
    ui.painter().rect_filled(rect, ROUNDING, PANEL);
    let mut rect = rect.shrink(10.0);
    theme::within(ui, cut_top(&mut rect, 26.0), |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            show_playing(ui, training);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| show_name(ui, training));
        })
    });
    theme::within(ui, cut_top(&mut rect, 26.0), |ui| {
        ui.add_enabled_ui(!training.is_learning(), |ui| ui.horizontal(|ui| show_labels(ui, training)))
    });
    if let Some(flaw) = training.notes[training.selected].flaw {
        let text = RichText::new(format!("The rebuilt note {flaw}.")).color(ALARM);
        theme::within(ui, cut_top(&mut rect, 14.0), |ui| ui.add(Label::new(text).truncate()));
    }
    rect
}

fn show_name(ui: &mut Ui, training: &mut Training) {
    let count = training.notes.len();
    for (arrow, step) in [("‹", count - 1), ("›", 1)] {
        if count > 1 && ui.button(arrow).clicked() {
            training.select((training.selected + step) % count);
            training.hear_recording();
        }
    }
    let name = training.notes[training.selected].read.name();
    ui.add(Label::new(RichText::new(name).font(theme::bold(13.0))).truncate());
}

/// From the right.
fn show_playing(ui: &mut Ui, training: &mut Training) {
    if ui.add_enabled(training.is_sounding(), Button::new("Stop")).clicked() {
        training.hush();
    }
    if training.learned.is_some() && ui.button("Hear rebuilt").clicked() {
        training.hear_rebuilt();
    }
    if ui.button("Hear recording").clicked() {
        training.hear_recording();
    }
}

fn show_labels(ui: &mut Ui, training: &mut Training) {
    let note = &mut training.notes[training.selected];
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.weak("Key");
    let name = format!("{}  ", note_name(note.key));
    if ui.button("Down").clicked() {
        note.key = note.key.saturating_sub(1);
    }
    ui.add_sized([70.0, 26.0], DragValue::new(&mut note.key).range(0..=127).speed(0.1).prefix(name));
    if ui.button("Up").clicked() {
        note.key = (note.key + 1).min(127);
    }
    ui.add_space(12.0);
    ui.weak("Velocity");
    ui.add(DragValue::new(&mut note.velocity).range(1..=127).speed(0.5));
    ui.add_space(12.0);
    ui.checkbox(&mut note.is_left_out, "Leave out");
}
