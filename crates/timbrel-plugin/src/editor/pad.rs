//! The XY pad for an instrument's two articulations.

use egui::{Align2, Id, Rect, Sense, Stroke, Ui, lerp, pos2, vec2};
use timbrel_engine::Param;
use timbrel_instrument::Articulation;

use super::controls::{Controls, drag_speed};
use super::learn;
use super::theme::{self, BRASS, DIM, RAISED, ROUNDING, TEXT, WELL};

/// The first articulation runs down the pad, where its longer names have room, and the second across.
const DOWN: Param = Param::Articulation1;
const ACROSS: Param = Param::Articulation2;

pub(super) fn show(
    ui: &mut Ui,
    rect: Rect,
    articulations: &[Option<Articulation>; 2],
    controls: &mut Controls,
) {
    let [down, across] = articulations;
    let names: Vec<&str> = articulations.iter().flatten().map(|axis| axis.name.as_str()).collect();
    let inner = theme::panel(ui, rect, &names.join(" and "));
    let well = Rect::from_min_max(
        inner.min + vec2(if down.is_some() { 62.0 } else { 6.0 }, 4.0),
        inner.max - vec2(6.0, 20.0),
    );
    let field = well.shrink(12.0);
    let painter = ui.painter_at(rect);
    painter.rect_filled(well, ROUNDING, WELL);
    for stop in down.iter().flat_map(|axis| &axis.stops) {
        let y = lerp(field.y_range(), stop.value);
        painter.hline(well.x_range(), y, Stroke::new(1.0, RAISED));
        painter.text(pos2(well.left() - 7.0, y), Align2::RIGHT_CENTER, &stop.name, theme::font(11.5), DIM);
    }
    for stop in across.iter().flat_map(|axis| &axis.stops) {
        let x = lerp(field.x_range(), stop.value);
        painter.vline(x, well.y_range(), Stroke::new(1.0, RAISED));
        painter.text(pos2(x, well.bottom() + 4.0), Align2::CENTER_TOP, &stop.name, theme::font(11.5), DIM);
    }

    let response = ui.interact(well, Id::unique("pad"), Sense::click_and_drag());
    let mut handle = field.center();
    let mut readings = Vec::new();
    for (param, axis, side) in [(DOWN, down, 1), (ACROSS, across, 0)] {
        let Some(axis) = axis else { continue };
        let (speed, length) = (drag_speed(ui, &response), field.size()[side]);
        if response.double_clicked() {
            controls.set(param, param.def().default);
        } else if response.dragged() && speed < 1.0 {
            controls.hold(param, controls.place(param) + speed * response.drag_delta()[side] / length);
        } else if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| response.dragged() || response.clicked())
        {
            controls.hold(param, (pointer - field.min)[side] / length);
        }
        handle[side] = field.min[side] + controls.place(param) * length;
        readings.push(format!("{} {}", axis.name, param.def().format(controls.value(param))));
    }
    painter.circle_filled(handle, 12.0, BRASS.gamma_multiply(0.2));
    painter.circle(handle, 6.5, BRASS, Stroke::new(1.5, TEXT));
    learn::offer(&response, &[Param::Articulation1, Param::Articulation2], controls);
    learn::paint_badge(ui, well.shrink(3.0), Param::Articulation1, controls);
    learn::paint_badge(ui, well.shrink(3.0).translate(vec2(0.0, 14.0)), Param::Articulation2, controls);
    response.on_hover_text(format!(
        "{}.\nDrag to move, also during a note. Double-click to reset.",
        readings.join(", ")
    ));
}
