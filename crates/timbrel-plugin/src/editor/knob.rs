//! The controls of single parameters.

use std::f32::consts::PI;

use egui::{
    Align2, Color32, CursorIcon, Id, Key, Painter, Pos2, Rect, Response, Sense, Stroke, TextEdit, Ui, Vec2,
    vec2,
};
use timbrel_engine::Param;

use super::controls::{Controls, drag_speed};
use super::learn;
use super::theme::{self, BRASS, DIM, HOVERED, RAISED, TEXT, WELL};

const FULL_TRAVEL_POINTS: f32 = 200.0;
const WHEEL_STEP: f32 = 0.02;
const SWEEP_RADIANS: f32 = 1.5 * PI;
const HINT: &str = "Drag to turn, with Shift or the right button for fine steps. Double-click to reset. Click the value to type one. Right-click for MIDI learn.";

/// A switch for a parameter with named choices, and a knob for any other.
pub(super) fn show(ui: &mut Ui, mut rect: Rect, param: Param, controls: &mut Controls) {
    let body = theme::control_name(ui, rect, param.def().name);
    if !param.def().choices.is_empty() {
        switch(ui, body, param, controls);
        return learn::paint_badge(ui, body, param, controls);
    }
    let (dial, value) = body.split_top_bottom_at_y(body.bottom() - theme::LABEL_HEIGHT);
    rect.max.y = dial.bottom();
    let response = ui.interact(rect, Id::unique(("knob", param)), Sense::click_and_drag());
    turn(ui, &response, param, controls);
    paint_dial(ui.painter(), dial, param, controls.value(param), response.hovered() || response.dragged());
    value_field(ui, value, param, controls, response.dragged());
    learn::offer(&response, &[param], controls);
    learn::paint_badge(ui, dial, param, controls);
    response.on_hover_cursor(CursorIcon::ResizeVertical).on_hover_ui(|ui| {
        ui.label(param.def().tooltip);
        ui.label(egui::RichText::new(HINT).small().weak());
    });
}

fn turn(ui: &Ui, response: &Response, param: Param, controls: &mut Controls) {
    let def = param.def();
    if response.double_clicked() {
        controls.set(param, def.default);
    } else if response.dragged() {
        let travel = (response.drag_delta().x - response.drag_delta().y) / FULL_TRAVEL_POINTS;
        controls.hold(param, controls.place(param) + travel * drag_speed(ui, response));
    } else if response.hovered() {
        let notches = wheel_notches(ui);
        if notches != 0.0 && def.is_stepped() {
            controls.set(param, controls.value(param) + notches.signum());
        } else if notches != 0.0 {
            controls.set(
                param,
                def.denormalize(controls.place(param) + notches * WHEEL_STEP * drag_speed(ui, response)),
            );
        }
    }
}

fn wheel_notches(ui: &Ui) -> f32 {
    const POINTS_PER_NOTCH: f32 = 40.0;
    let notches = |event: &egui::Event| match *event {
        egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
            delta.y / POINTS_PER_NOTCH
        }
        egui::Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    ui.input(|input| input.events.iter().map(notches).sum())
}

fn paint_dial(painter: &Painter, rect: Rect, param: Param, value: f32, is_lit: bool) {
    let def = param.def();
    let (centre, radius) = (rect.center() + vec2(0.0, 3.0), (rect.size().min_elem() / 2.0 - 3.0).min(28.0));
    let direction = |place: f32| Vec2::angled((place - 0.5) * SWEEP_RADIANS - PI / 2.0);
    let arc = |from: f32, to: f32, colour: Color32| {
        let steps = ((to - from).abs() * 48.0).ceil().max(1.0);
        let point = |step: i32| centre + radius * direction(from + (to - from) * step as f32 / steps);
        let points: Vec<Pos2> = (0..=steps as i32).map(point).collect();
        painter.circle_filled(points[0], 1.75, colour);
        painter.circle_filled(point(steps as i32), 1.75, colour);
        if from != to {
            painter.line(points, Stroke::new(3.5, colour));
        }
    };
    let place = def.normalize(value);
    arc(0.0, 1.0, WELL);
    // A control with a sign grows from its zero.
    arc(def.normalize(0.0), place, BRASS);

    let cap = radius - 6.0;
    painter.circle_filled(centre + vec2(0.0, 2.0), cap + 0.5, Color32::from_black_alpha(90));
    painter.circle(
        centre,
        cap,
        if is_lit { HOVERED } else { RAISED },
        Stroke::new(1.0, Color32::from_white_alpha(16)),
    );
    let pointer = [0.35, 0.88].map(|reach| centre + reach * cap * direction(place));
    painter.line_segment(pointer, Stroke::new(2.2, TEXT));
}

/// The value with its unit, which a click opens for typing.
fn value_field(ui: &mut Ui, rect: Rect, param: Param, controls: &mut Controls, is_lit: bool) {
    let id = Id::unique(("typed", param));
    let shown = param.def().format(controls.value(param));
    if let Some(mut typed) = ui.data_mut(|data| data.remove_temp::<String>(id)) {
        let field =
            TextEdit::singleline(&mut typed).id(id).font(theme::font(11.5)).align(Align2::CENTER_CENTER);
        if ui.place(rect.shrink2(vec2(4.0, 0.0)), field).has_focus() {
            ui.data_mut(|data| data.insert_temp(id, typed));
        } else if typed != shown && !ui.input(|input| input.key_pressed(Key::Escape)) {
            match param.def().parse_typed(&typed) {
                Some(value) => {
                    controls.shared.clear_error();
                    controls.set(param, value);
                }
                None => controls
                    .shared
                    .report(format!("{} takes a value such as {shown}, not “{typed}”.", param.def().name)),
            }
        }
        return;
    }
    ui.painter().text(
        rect.center(),
        Align2::CENTER_CENTER,
        &shown,
        theme::font(11.5),
        if is_lit { BRASS } else { DIM },
    );
    if ui.interact(rect, id.with("value"), Sense::click()).on_hover_cursor(CursorIcon::Text).clicked() {
        theme::begin_typing(ui, id, &shown);
        ui.data_mut(|data| data.insert_temp(id, shown));
    }
}

fn switch(ui: &mut Ui, rect: Rect, param: Param, controls: &mut Controls) {
    let choices = param.def().choices;
    let size = vec2((rect.width() - 12.0).min(84.0), rect.height() - 6.0);
    let rect = Rect::from_center_size(rect.center() + vec2(0.0, 1.0), size);
    ui.painter().rect_filled(rect, 6.0, WELL);
    let inner = rect.shrink(2.0);
    let height = inner.height() / choices.len() as f32;
    for (index, choice) in choices.iter().enumerate() {
        let cell =
            Rect::from_min_size(inner.min + vec2(0.0, index as f32 * height), vec2(inner.width(), height));
        let response = ui.interact(cell, Id::unique(("choice", param, index)), Sense::click());
        let is_chosen = controls.value(param) == index as f32;
        if is_chosen {
            ui.painter().rect_filled(cell, 4.0, ui.visuals().selection.bg_fill);
        }
        let colour = if is_chosen {
            BRASS
        } else if response.hovered() {
            TEXT
        } else {
            DIM
        };
        ui.painter().text(cell.center(), Align2::CENTER_CENTER, choice, theme::font(12.0), colour);
        learn::offer(&response, &[param], controls);
        if response.on_hover_text(param.def().tooltip).clicked() {
            controls.set(param, index as f32);
        }
    }
}
