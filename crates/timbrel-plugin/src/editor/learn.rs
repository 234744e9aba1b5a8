//! MIDI learn, on a control's right click.

use egui::{Align2, Popup, Rect, Response, Ui, vec2};
use timbrel_engine::Param;

use super::controls::Controls;
use super::theme::{self, TEAL, WELL};

/// Gives a control its menu.
pub(super) fn offer(response: &Response, params: &[Param], controls: &mut Controls) {
    let shared = controls.shared.clone();
    Popup::context_menu(response).id(response.id.with("learn")).show(|ui| {
        theme::begin_list(ui, if params.len() == 1 { 150.0 } else { 230.0 });
        for &param in params {
            let which = if params.len() == 1 { "" } else { param.def().name };
            let is_waiting = shared.controllers.waiting() == Some(param);
            if theme::row(ui, if is_waiting { "Stop learning" } else { "MIDI learn" }, which, false).clicked()
            {
                shared.controllers.wait_for((!is_waiting).then_some(param));
            }
            if let Some(number) = shared.controllers.number_of(param)
                && theme::row(ui, &format!("Forget CC {number}"), which, false).clicked()
            {
                shared.controllers.forget(param);
                controls.mark_changed();
            }
        }
    });
}

/// Shows at the top right of a control which controller it has, or that it waits for one.
pub(super) fn paint_badge(ui: &Ui, rect: Rect, param: Param, controls: &Controls) {
    let controllers = &controls.shared.controllers;
    let (text, fill, colour) = match controllers.number_of(param) {
        _ if controllers.waiting() == Some(param) => ("move a CC".to_owned(), TEAL, WELL),
        Some(number) => (format!("CC {number}"), WELL, TEAL),
        None => return,
    };
    let text = ui.painter().layout_no_wrap(text, theme::bold(8.5), colour);
    let badge = Align2::RIGHT_TOP.anchor_size(rect.right_top(), text.size() + vec2(6.0, 2.0));
    ui.painter().rect_filled(badge, 3.0, fill);
    ui.painter().galley(badge.min + vec2(3.0, 1.0), text, colour);
}
