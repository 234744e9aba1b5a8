//! The pitch and mod wheels and the pedal's light, which also follow MIDI.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Id, Rect, Sense, Ui, pos2, remap_clamp, vec2};

use super::controls::Controls;
use super::theme::{self, BRASS, DIM, HOVERED, RAISED, TEAL, TEXT, WELL};

const COLUMN: f32 = 30.0;
pub(super) const WIDTH: f32 = 3.0 * COLUMN;
const LABEL_HEIGHT: f32 = 13.0;
const GRIP_HEIGHT: f32 = 8.0;

pub(super) fn show(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let shared = controls.shared.clone();
    let [pitch, modulation, pedal] = [(0.0, "pitch"), (1.0, "mod"), (2.0, "pedal")].map(|(place, name)| {
        let middle = rect.left() + (place + 0.5) * COLUMN;
        ui.painter().text(pos2(middle, rect.bottom()), Align2::CENTER_BOTTOM, name, theme::font(9.5), DIM);
        Rect::from_x_y_ranges(middle - 10.0..=middle + 10.0, rect.top()..=rect.bottom() - LABEL_HEIGHT)
    });

    let bend = shared.controllers.bend.load(Relaxed);
    controls.player.bend(wheel(ui, pitch, "The pitch wheel. It springs back.", -1.0, bend));
    let depth = shared.controllers.modulation.load(Relaxed);
    if let Some(moved) = wheel(ui, modulation, "The mod wheel.", 0.0, depth).filter(|&moved| moved != depth) {
        controls.player.modulate(moved);
    }

    let sustain = shared.controllers.sustain.load(Relaxed);
    ui.painter().circle(pedal.center(), 7.0, WELL.lerp_to_gamma(TEAL, sustain), (1.0, HOVERED));
    let tooltip = "Lights with the sustain pedal, and dimly when it is part of the way down.";
    ui.interact(pedal, Id::unique("pedal"), Sense::hover()).on_hover_text(tooltip);
}

/// A wheel from `lowest` to 1. Returns where the mouse holds it.
fn wheel(ui: &Ui, rect: Rect, tooltip: &str, lowest: f32, value: f32) -> Option<f32> {
    let response = ui.interact(rect, Id::unique(tooltip), Sense::click_and_drag()).on_hover_text(tooltip);
    let travel = rect.shrink2(vec2(2.0, 2.0 + GRIP_HEIGHT / 2.0));
    let pointer = response
        .interact_pointer_pos()
        .filter(|_| response.is_pointer_button_down_on() || response.clicked());
    let held = pointer.map(|pointer| remap_clamp(-pointer.y, -travel.bottom()..=-travel.top(), lowest..=1.0));

    let y = |value: f32| -remap_clamp(value, lowest..=1.0, -travel.bottom()..=-travel.top());
    let (rest, now) = (y(0.0), y(held.unwrap_or(value)));
    ui.painter().rect_filled(rect, 4.0, WELL);
    let swing = Rect::from_x_y_ranges(travel.x_range(), rest.min(now)..=rest.max(now));
    ui.painter().rect_filled(swing, 0.0, RAISED.lerp_to_gamma(BRASS, 0.6));
    let grip = Rect::from_center_size(pos2(rect.center().x, now), vec2(travel.width(), GRIP_HEIGHT));
    ui.painter().rect_filled(grip, 2.5, if response.hovered() || held.is_some() { TEXT } else { DIM });
    held
}
