//! The buttons for undo, redo and the two sounds to compare.

use std::f32::consts::PI;

use egui::{Align2, Button, Id, Popup, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};

use super::controls::Controls;
use super::theme::{self, BRASS, DIM, TEXT, WELL};
use crate::history::{History, Sound};
use crate::locks::lock;

const BUTTON: Vec2 = vec2(26.0, 26.0);
const SIDES: [&str; 2] = ["A", "B"];

pub(super) fn show(ui: &mut Ui, controls: &mut Controls) {
    let shared = controls.shared.clone();
    let history = || lock(&shared.history);
    let can_undo = history().can_undo();
    let can_redo = history().can_redo();
    let buttons: [(_, _, _, fn(&mut History) -> _); 2] =
        [("Undo", can_undo, -1.0, History::undo), ("Redo", can_redo, 1.0, History::redo)];
    for (name, is_possible, way, step) in buttons {
        let button = ui.add_enabled(is_possible, Button::new("").min_size(BUTTON));
        paint_turn(ui, button.rect.center(), way, is_possible);
        let step = button.on_hover_text(name).clicked().then(|| step(&mut history())).flatten();
        step.inspect(|step| controls.take_step(step));
    }
    show_sides(ui, controls);
}

/// An arrow that bends over to the left or to the right.
fn paint_turn(ui: &Ui, centre: Pos2, way: f32, is_lit: bool) {
    let stroke = Stroke::new(1.5, if is_lit { TEXT } else { DIM.gamma_multiply(0.5) });
    let at = |offset: Vec2| centre + vec2(way * offset.x, offset.y);
    let bow = (0..=8_u8).map(|step| vec2(-1.5, 1.0) + 4.0 * Vec2::angled(PI * (0.5 + f32::from(step) / 8.0)));
    let tip = vec2(5.5, -3.0);
    ui.painter().line([vec2(2.0, 5.0)].into_iter().chain(bow).chain([tip]).map(at).collect(), stroke);
    ui.painter().line([tip + vec2(-3.2, -3.2), tip, tip + vec2(-3.2, 3.2)].map(at).into(), stroke);
}

fn show_sides(ui: &mut Ui, controls: &mut Controls) {
    let shared = controls.shared.clone();
    let playing = usize::from(lock(&shared.history).is_on_b());
    let (_, well) = ui.allocate_space(vec2(46.0, BUTTON.y));
    ui.painter().rect_filled(well, 5.0, WELL);
    let cells: [Rect; 2] = well.shrink(2.0).split_left_right_at_fraction(0.5).into();
    ui.painter().rect_filled(cells[playing], 4.0, ui.visuals().selection.bg_fill);
    for (side, cell) in cells.into_iter().enumerate() {
        let colour = if side == playing { BRASS } else { DIM };
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, SIDES[side], theme::bold(12.0), colour);
        let response = ui.interact(cell, Id::unique(("side", side)), Sense::click());
        let response = response.on_hover_text("Two sounds to compare. Right-click to copy one to the other.");
        if response.clicked() && side != playing {
            let now = Sound::of(&shared);
            let step = lock(&shared.history).switch(now);
            controls.take_step(&step);
        }
        Popup::context_menu(&response).show(|ui| {
            ui.set_width(110.0);
            if theme::row(ui, &format!("Copy {} to {}", SIDES[playing], SIDES[1 - playing]), "", false)
                .clicked()
            {
                let now = Sound::of(&shared);
                lock(&shared.history).copy_to_other(now);
            }
        });
    }
}
