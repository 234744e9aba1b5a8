//! The velocity curve, which the mouse draws.

use egui::{Align2, Id, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};
use timbrel_engine::Param;

use super::controls::Controls;
use super::theme::{self, BRASS, DIM, RAISED, WELL};

pub(super) const WIDTH: f32 = 150.0;
const POINTS: [Param; 9] = Param::VELOCITY_POINTS;
const SPACING: f32 = 1.0 / (POINTS.len() - 1) as f32;
const LINE_STEPS: u8 = 48;
const HINT: &str = "How hard a note sounds, against how hard it is played. Draw over it, or double-click to wipe the drawing.";

pub(super) fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    let well = theme::panel(ui, rect, "Velocity").shrink2(vec2(4.0, 2.0));
    let field = well.shrink(6.0);
    let response =
        ui.interact(well, Id::unique("velocity curve"), Sense::click_and_drag()).on_hover_text(HINT);
    let in_field = |place: Pos2| {
        let share = (place - field.left_bottom()) / vec2(field.width(), -field.height());
        share.to_pos2().clamp(Pos2::ZERO, pos2(1.0, 1.0))
    };
    if response.double_clicked() {
        controls.set_all(&POINTS.map(|point| (point, 0.0)));
    } else if let Some(pointer) =
        response.interact_pointer_pos().filter(|_| response.dragged() || response.clicked())
    {
        draw(in_field(pointer - response.drag_delta()), in_field(pointer), controls);
    }

    let settings = controls.shared.params.settings();
    let on_curve = |velocity: f32| field.lerp_inside([velocity, 1.0 - settings.curved_velocity(velocity)]);
    let painter = ui.painter();
    painter.rect_filled(well, 6.0, WELL);
    painter.line_segment([field.left_bottom(), field.right_top()], Stroke::new(1.0, RAISED));
    painter.text(field.left_top(), Align2::LEFT_TOP, "loud", theme::font(9.0), DIM);
    painter.text(field.right_bottom(), Align2::RIGHT_BOTTOM, "hard", theme::font(9.0), DIM);
    let line = (0..=LINE_STEPS).map(|step| on_curve(f32::from(step) / f32::from(LINE_STEPS)));
    painter.line(line.collect(), Stroke::new(1.8, BRASS));
    for point in 0..POINTS.len() {
        painter.circle_filled(on_curve(point as f32 * SPACING), 2.4, BRASS);
    }
}

/// Moves the points under a stroke onto it, so that a quick stroke skips none.
fn draw(from: Pos2, to: Pos2, controls: &mut Controls) {
    let mut undrawn = controls.shared.params.settings();
    POINTS.into_iter().for_each(|point| undrawn.set(point, 0.0));
    let nearest = |velocity: f32| (velocity / SPACING).round() as usize;
    let under =
        POINTS.into_iter().enumerate().take(nearest(from.x.max(to.x)) + 1).skip(nearest(from.x.min(to.x)));
    for (index, point) in under {
        let velocity = index as f32 * SPACING;
        let along =
            if from.x == to.x { 1.0 } else { ((velocity - from.x) / (to.x - from.x)).clamp(0.0, 1.0) };
        let added = from.lerp(to, along).y - undrawn.curved_velocity(velocity);
        controls.hold(point, point.def().normalize(added));
    }
}
