//! The logo, the panic button and the zoom menu.

use std::f32::consts::TAU;
use std::sync::atomic::Ordering::Relaxed;

use egui::{Align2, Button, Popup, Rect, Response, Stroke, Ui, Vec2, vec2};

use super::controls::Controls;
use super::theme::{self, BACKDROP, BRASS, TEXT};
use crate::shared::Shared;
use crate::state::ZOOMS;

/// A timbrel is a hoop with jingles.
pub(super) fn paint_logo(ui: &Ui, rect: Rect) {
    const JINGLES: u8 = 6;
    let centre = rect.left_center() + vec2(20.0, 0.0);
    ui.painter().circle_stroke(centre, 10.5, Stroke::new(2.0, BRASS));
    for jingle in 0..JINGLES {
        let place = centre + 11.0 * Vec2::angled(TAU * (f32::from(jingle) + 0.5) / f32::from(JINGLES));
        ui.painter().circle(place, 3.0, BRASS, Stroke::new(1.5, BACKDROP));
    }
    ui.painter().text(centre + vec2(24.0, 0.0), Align2::LEFT_CENTER, "Timbrel", theme::bold(21.0), TEXT);
}

pub(super) fn show_zoom(ui: &mut Ui, rect: Rect, shared: &Shared) {
    let percent = |zoom: f32| format!("{:.0} %", 100.0 * zoom);
    let menu = button(ui, rect, &percent(shared.zoom())).on_hover_text("The size of the window");
    Popup::menu(&menu).show(|ui| {
        theme::begin_list(ui, 70.0);
        for zoom in ZOOMS {
            if theme::row(ui, &percent(zoom), "", zoom == shared.zoom()).clicked() {
                shared.zoom.store(zoom, Relaxed);
            }
        }
    });
}

pub(super) fn show_panic(ui: &mut Ui, rect: Rect, controls: &Controls) {
    let tooltip = "Silences every note and resets the pedals and controllers";
    if button(ui, rect, "Panic").on_hover_text(tooltip).clicked() {
        controls.player.panic();
        controls.shared.audition.stop();
    }
}

fn button(ui: &mut Ui, rect: Rect, text: &str) -> Response {
    ui.place(rect.shrink2(vec2(0.0, 5.0)), Button::new(text))
}
