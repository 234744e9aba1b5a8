//! The selected note's waveform with its trim handles, and its partials over its spectrogram.

use std::sync::Arc;

use egui::{
    Align2, Color32, ColorImage, CursorIcon, Id, Painter, Rect, Sense, Stroke, TextureHandle, TextureOptions,
    Ui, lerp, pos2, vec2,
};
use timbrel_train::report::Portrait;

use crate::editor::theme::{self, BRASS, DIM, TEAL, TEXT, WELL, cut_top};
use crate::training::{Note, Training};

const SHORTEST_S: f32 = 0.04;
const TICKS: [(f32, &str); 3] = [(250.0, "250 Hz"), (1000.0, "1 kHz"), (5000.0, "5 kHz")];
const UNIT: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));

#[derive(Default)]
pub(super) struct View {
    texture: Option<(Arc<Portrait>, TextureHandle)>,
    /// Whether the handle in the hand is the one at the end.
    holds_end: Option<bool>,
}

impl View {
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, training: &mut Training) {
        ui.painter().rect_filled(rect, 4.0, WELL);
        let Some(portrait) = training.portrait.clone() else { return };
        let rect = rect.shrink2(vec2(6.0, 4.0));
        if !training.is_learning() {
            self.trim(ui, rect, &portrait, training);
        }
        let (painter, mut lower) = (ui.painter_at(rect.expand(5.0)), rect);
        paint_waveform(&painter, cut_top(&mut lower, 0.27 * rect.height()), &portrait);
        painter.image(self.texture(ui, &portrait).id(), lower, UNIT, Color32::from_gray(170));
        paint_partials(&painter.with_clip_rect(lower), lower, &portrait);
        paint_handles(&painter, rect, &portrait, &training.notes[training.selected]);
    }

    fn texture(&mut self, ui: &Ui, portrait: &Arc<Portrait>) -> &TextureHandle {
        self.texture.take_if(|(shown, _)| !Arc::ptr_eq(shown, portrait));
        let load = || {
            let image = ColorImage::from_gray(portrait.size, &portrait.greys);
            (portrait.clone(), ui.ctx().load_texture("spectrogram", image, TextureOptions::LINEAR))
        };
        &self.texture.get_or_insert_with(load).1
    }

    /// A press takes hold of the nearer handle.
    fn trim(&mut self, ui: &Ui, rect: Rect, portrait: &Portrait, training: &mut Training) {
        let response = ui.interact(rect.expand(5.0), Id::unique("trim"), Sense::drag());
        let response = response.on_hover_cursor(CursorIcon::ResizeHorizontal);
        let kept = &mut training.notes[training.selected].kept;
        if let Some(pointer) = response.interact_pointer_pos() {
            let frame = ((pointer.x - rect.left()) / rect.width() * portrait.frames as f32) as usize;
            let (end, shortest) =
                (kept.end.min(portrait.frames), (SHORTEST_S * portrait.rate_hz as f32) as usize);
            if *self.holds_end.get_or_insert(frame.abs_diff(end) < frame.abs_diff(kept.start)) {
                // A long recording goes on past what is shown.
                kept.end =
                    if frame < portrait.frames { frame.max(kept.start + shortest) } else { Note::WHOLE.end };
            } else {
                kept.start = frame.min(end.saturating_sub(shortest));
            }
        }
        if !response.dragged() && self.holds_end.take().is_some() {
            training.draw();
            training.hear_recording();
        }
    }
}

fn paint_waveform(painter: &Painter, rect: Rect, portrait: &Portrait) {
    let width = rect.width() / portrait.peaks.len() as f32;
    for (column, peak) in portrait.peaks.iter().enumerate() {
        let centre = pos2(rect.left() + (column as f32 + 0.5) * width, rect.center().y);
        painter.rect_filled(
            Rect::from_center_size(centre, vec2(width + 0.5, (peak * rect.height()).max(1.0))),
            0.0,
            DIM,
        );
    }
}

fn paint_partials(painter: &Painter, rect: Rect, portrait: &Portrait) {
    let place = |&[x, y]: &[f32; 2]| pos2(lerp(rect.x_range(), x), rect.bottom() - y * rect.height());
    for (rank, stretches) in portrait.partials.iter().enumerate() {
        let colour = BRASS.lerp_to_gamma(TEAL, (rank as f32 / 8.0).min(1.0));
        for stretch in stretches {
            painter.line(stretch.iter().map(place).collect(), Stroke::new(1.0, colour));
        }
    }
    for (hz, text) in TICKS {
        label(painter, place(&[0.985, Portrait::height_of(hz)]), Align2::RIGHT_CENTER, text);
    }
}

fn paint_handles(painter: &Painter, rect: Rect, portrait: &Portrait, note: &Note) {
    let frames = [note.kept.start, note.kept.end].map(|frame| frame.min(portrait.frames) as f32);
    let [start, end] = frames.map(|frame| lerp(rect.x_range(), frame / portrait.frames as f32));
    for outside in [rect.with_max_x(start), rect.with_min_x(end)] {
        painter.rect_filled(outside, 0.0, WELL.gamma_multiply(0.75));
    }
    for x in [start, end] {
        painter.vline(x, rect.y_range(), Stroke::new(1.5, BRASS));
        painter.rect_filled(
            Rect::from_center_size(pos2(x, rect.top() + 0.135 * rect.height()), vec2(8.0, 22.0)),
            3.0,
            BRASS,
        );
    }
    let [start_s, end_s] = frames.map(|frame| frame / portrait.rate_hz as f32);
    label(
        painter,
        rect.right_top() + vec2(-10.0, 1.0),
        Align2::RIGHT_TOP,
        &format!("{start_s:.2} to {end_s:.2} s"),
    );
}

fn label(painter: &Painter, place: egui::Pos2, anchor: Align2, text: &str) {
    let galley = painter.layout_no_wrap(text.to_owned(), theme::font(10.0), TEXT);
    let rect = anchor.anchor_size(place, galley.size());
    painter.rect_filled(rect.expand2(vec2(3.0, 0.0)), 3.0, WELL.gamma_multiply(0.8));
    painter.galley(rect.min, galley, TEXT);
}
