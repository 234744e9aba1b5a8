//! The control of a parameter with many choices.

use egui::{Id, Popup, Rect, Response, Sense, Ui, vec2};
use timbrel_engine::Param;

use super::controls::Controls;
use super::learn;
use super::theme::{self, BRASS, DIM, RAISED, WELL};

const LIST_WIDTH: f32 = 130.0;

pub(super) fn show(ui: &mut Ui, rect: Rect, param: Param, controls: &mut Controls) {
    let (def, value) = (param.def(), controls.value(param));
    let button = button(ui, rect, param, &def.format(value));
    learn::offer(&button, &[param], controls);
    learn::paint_badge(ui, rect.with_min_y(button.rect.bottom() + 3.0), param, controls);
    Popup::menu(&button).width(LIST_WIDTH).show(|ui| {
        theme::begin_list(ui, LIST_WIDTH);
        for (choice, index) in def.choices.iter().zip(0_u8..) {
            if theme::row(ui, choice, "", f32::from(index) == value).clicked() {
                controls.set(param, index.into());
            }
        }
    });
}

/// The parameter's name, and under it what opens its menu.
pub(super) fn button(ui: &mut Ui, rect: Rect, param: Param, chosen: &str) -> Response {
    let body = theme::control_name(ui, rect, param.def().name);
    let well = Rect::from_center_size(body.center() - vec2(0.0, 6.0), vec2(body.width() - 6.0, 26.0));
    let response = ui.interact(well, Id::unique(("menu", param)), Sense::click());
    ui.painter().rect_filled(well, 6.0, if response.hovered() { RAISED } else { WELL });
    theme::paint_arrow(ui, well.right_center() - vec2(9.0, 0.0), true, DIM);
    let colour = if chosen == "off" { DIM } else { BRASS };
    let left = well.left_center() + vec2(6.0, 0.0);
    theme::paint_truncated(ui, left, chosen, theme::font(12.0), colour, well.width() - 20.0);
    response.on_hover_text(param.def().tooltip)
}
