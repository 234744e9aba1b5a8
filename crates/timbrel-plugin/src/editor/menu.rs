//! The control of a parameter with many choices.

use egui::{Align2, Id, Popup, Rect, Response, Sense, Ui, vec2};
use timbrel_engine::Param;

use super::controls::ParamEditor;
use super::learn;
use super::theme::{self, BRASS, DIM, RAISED, TEXT, WELL};

const NAME_HEIGHT: f32 = 17.0;
const LIST_WIDTH: f32 = 130.0;

pub(super) fn show(ui: &mut Ui, rect: Rect, param: Param, controls: &mut ParamEditor) {
    let (def, value) = (param.def(), controls.value(param));
    let button = button(ui, rect, param, &def.format(value));
    learn::offer(&button, &[param], controls);
    learn::paint_badge(ui, rect.with_min_y(button.rect.bottom() + 3.0), param, controls);
    Popup::menu(&button).width(LIST_WIDTH).show(|ui| {
        ui.set_width(LIST_WIDTH);
        ui.spacing_mut().item_spacing.y = 0.0;
        for (choice, index) in def.choices.iter().zip(0_u8..) {
            if theme::row(ui, choice, "", f32::from(index) == value).clicked() {
                controls.set(param, index.into());
            }
        }
    });
}

/// The parameter's name, and under it what opens its menu.
pub(super) fn button(ui: &mut Ui, rect: Rect, param: Param, chosen: &str) -> Response {
    let (name, body) = rect.split_top_bottom_at_y(rect.top() + NAME_HEIGHT);
    ui.painter().text(name.center(), Align2::CENTER_CENTER, param.def().name, theme::font(12.0), TEXT);
    let well = Rect::from_center_size(body.center() - vec2(0.0, 6.0), vec2(body.width() - 6.0, 26.0));
    let response = ui.interact(well, Id::unique(("menu", param)), Sense::click());
    ui.painter().rect_filled(well, 6.0, if response.hovered() { RAISED } else { WELL });
    theme::paint_arrow(ui, well.right_center() - vec2(9.0, 0.0), true, DIM);
    let colour = if chosen == "off" { DIM } else { BRASS };
    let mut text = egui::text::LayoutJob::simple_singleline(chosen.to_owned(), theme::font(12.0), colour);
    text.wrap = egui::text::TextWrapping::truncate_at_width(well.width() - 20.0);
    let text = ui.painter().layout_job(text);
    ui.painter().galley(well.left_center() + vec2(6.0, -text.size().y / 2.0), text, colour);
    response.on_hover_text(param.def().tooltip)
}
