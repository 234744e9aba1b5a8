//! The multi-timbral mode: its switch, and a row for each MIDI channel.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Button, Id, Label, Popup, Rect, RichText, ScrollArea, Sense, Ui, vec2};
use timbrel_engine::{Param, Patch, Slot};

use super::browser;
use super::controls::Controls;
use super::theme::{self, BRASS, DIM, GAP, HOVERED, PANEL, RAISED, TEAL, TEXT, cut_left, cut_right, cut_top};
use crate::shared::Shared;

pub(super) const SWITCH_WIDTH: f32 = 104.0;
const ROWS_IN_COLUMN: u8 = 8;
const TALLEST_ROW: f32 = 34.0;
const MENU_WIDTH: f32 = 230.0;
const FOLLOWING: &str = "Follow the song";
/// Of eight programs each.
#[rustfmt::skip]
const FAMILIES: [&str; 16] = [
    "Pianos", "Tuned percussion", "Organs", "Guitars", "Basses", "Strings", "Ensembles", "Brass", "Reeds", "Pipes",
    "Synth leads", "Synth pads", "Synth effects", "Folk", "Percussion", "Sound effects",
];

pub(super) fn show_switch(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    let (def, is_on) = (Param::Multi.def(), controls.shared.channel().is_some());
    let switch = Button::new(RichText::new(def.name).font(theme::font(12.0))).selected(is_on);
    if ui.place(rect, switch).on_hover_text(def.tooltip).clicked() {
        controls.choose_sound(&[(Param::Multi, f32::from(!is_on))]);
    }
}

pub(super) fn show_heading(ui: &mut Ui) {
    ui.horizontal_centered(|ui| {
        ui.label(RichText::new("16 channels").font(theme::bold(17.0)));
        let hint = "Pick a row, then an instrument in the list or a program in its menu.";
        ui.add(Label::new(RichText::new(hint).small().weak()).truncate());
    });
}

pub(super) fn show(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let patches = controls.shared.handle.patches(&controls.shared.params.settings());
    let (width, height) =
        ((rect.width() - GAP) / 2.0, (rect.height() / f32::from(ROWS_IN_COLUMN)).min(TALLEST_ROW));
    for first in [0, ROWS_IN_COLUMN] {
        let mut column = cut_left(&mut rect, width);
        for channel in first..first + ROWS_IN_COLUMN {
            let row = cut_top(&mut column, height - GAP);
            show_row(
                ui,
                row.with_max_y(row.top() + height - 2.0),
                channel,
                patches[usize::from(channel)],
                controls,
            );
        }
    }
}

fn show_row(ui: &mut Ui, rect: Rect, channel: u8, patch: Patch, controls: &mut Controls) {
    let (shared, param) = (controls.shared.clone(), Param::CHANNELS[usize::from(channel)]);
    let (by_hand, is_picked) = (Patch::from_choice(controls.value(param)), shared.channel() == Some(channel));
    let mut rest = rect;
    let menu_rect = cut_right(&mut rest, 58.0);
    let row = ui.interact(rect, Id::unique(("channel", channel)), Sense::click());
    let menu = ui.interact(menu_rect, row.id.with("menu"), Sense::click()).on_hover_text(param.def().tooltip);
    if row.clicked() || menu.clicked() {
        shared.picked_channel.store(channel, Relaxed);
        ui.ctx().request_repaint();
    }

    let fill = match (is_picked, row.hovered()) {
        (true, _) => ui.visuals().selection.bg_fill,
        (false, true) => RAISED,
        (false, false) => PANEL,
    };
    let (painter, left) = (ui.painter(), rest.left_center());
    painter.rect_filled(rect, 5.0, fill);
    let is_sounding = shared.handle.sounding_channels() >> channel & 1 == 1;
    painter.circle_filled(left + vec2(11.0, 0.0), 3.0, if is_sounding { TEAL } else { HOVERED });
    painter.text(left + vec2(36.0, 0.0), Align2::RIGHT_CENTER, channel + 1, theme::font(11.5), DIM);
    let (font, colour) = (theme::font(13.0), if is_picked { BRASS } else { TEXT });
    ui.painter_at(rest).text(left + vec2(46.0, 0.0), Align2::LEFT_CENTER, name(patch, &shared), font, colour);

    let (label, colour) = if by_hand.is_some() { ("fixed", TEXT) } else { ("auto", DIM) };
    if menu.hovered() {
        painter.rect_filled(menu_rect, 5.0, HOVERED);
    }
    painter.text(
        menu_rect.right_center() - vec2(21.0, 0.0),
        Align2::RIGHT_CENTER,
        label,
        theme::font(11.0),
        colour,
    );
    theme::paint_arrow(ui, menu_rect.right_center() - vec2(12.0, 0.0), true, colour);
    let chosen = Popup::menu(&menu).width(MENU_WIDTH).show(|ui| show_menu(ui, channel, by_hand));
    if let Some(choice) = chosen.and_then(|shown| shown.inner) {
        controls.choose_sound(&[(param, choice)]);
    }
}

/// Returns the value that was chosen for the channel's parameter.
fn show_menu(ui: &mut Ui, channel: u8, by_hand: Option<Patch>) -> Option<f32> {
    let mut chosen = None;
    let mut offer = |ui: &mut Ui, name: &str, detail: &str, patch: Option<Patch>| {
        if theme::row(ui, name, detail, patch == by_hand).clicked() {
            chosen = Some(patch.map_or(0.0, Patch::choice));
        }
    };
    theme::begin_list(ui, MENU_WIDTH);
    offer(ui, FOLLOWING, "auto", None);
    offer(ui, "Drum kit", "", Some(Patch::Plain(Slot::DRUMS)));
    ScrollArea::vertical().id_salt(channel).max_height(330.0).min_scrolled_height(330.0).show(ui, |ui| {
        for (family, first) in FAMILIES.into_iter().zip((0..).step_by(8)) {
            let margin = egui::Margin { left: 8, right: 0, top: 9, bottom: 3 };
            egui::Frame::new().inner_margin(margin).show(ui, |ui| ui.label(theme::caption(family)));
            for patch in (first..first + 8).map(Patch::Program) {
                let (number, name) = number_and_name(patch);
                offer(ui, name, number, Some(patch));
            }
        }
    });
    chosen
}

fn number_and_name(program: Patch) -> (&'static str, &'static str) {
    program.name().split_once(' ').unwrap_or_default()
}

fn name(patch: Patch, shared: &Shared) -> String {
    match patch {
        Patch::Program(_) => number_and_name(patch).1.to_owned(),
        Patch::Plain(slot) => browser::built_in_name(slot).map(str::to_owned).unwrap_or_else(|| {
            shared.instrument_in(slot).map(|instrument| instrument.about().name.clone()).unwrap_or_default()
        }),
    }
}
