//! The live view of the sounding partials and noise.

use egui::{Align2, Color32, Mesh, Painter, Rect, Stroke, pos2, remap_clamp, vec2};
use timbrel_engine::Spectrum;

use super::theme::{self, BRASS, DIM, PANEL, TEAL};

const BOTTOM_DB: f32 = -100.0;
const TOP_DB: f32 = -10.0;
const MARKS_HZ: [(f32, &str); 8] = [
    (50.0, "50"),
    (100.0, "100"),
    (200.0, "200"),
    (500.0, "500"),
    (1e3, "1k"),
    (2e3, "2k"),
    (5e3, "5k"),
    (1e4, "10k Hz"),
];

pub(super) fn paint(painter: &Painter, rect: Rect, spectrum: &Spectrum) {
    let plot = rect.with_max_y(rect.bottom() - 16.0);
    let octaves = Spectrum::frequency_hz(0).log2()..=Spectrum::frequency_hz(Spectrum::BINS - 1).log2();
    let x = |frequency_hz: f32| remap_clamp(frequency_hz.log2(), octaves.clone(), plot.left()..=plot.right());
    let y = |db: f32| remap_clamp(db, BOTTOM_DB..=TOP_DB, plot.bottom()..=plot.top());
    let point = |bin: usize, db: f32| pos2(x(Spectrum::frequency_hz(bin)), y(db));

    for (frequency_hz, name) in MARKS_HZ {
        painter.vline(x(frequency_hz), plot.y_range(), Stroke::new(1.0, PANEL));
        painter.text(
            pos2(x(frequency_hz), rect.bottom()),
            Align2::CENTER_BOTTOM,
            name,
            theme::font(10.0),
            DIM,
        );
    }
    painter.hline(plot.x_range(), plot.bottom(), Stroke::new(1.0, PANEL));

    let mut noise = Mesh::default();
    for bin in 0..Spectrum::BINS {
        // The bands are steps; their average over a third of an octave reads as the curve that is heard.
        let near = &spectrum.noise_db[bin.saturating_sub(6)..Spectrum::BINS.min(bin + 7)];
        let db = near.iter().map(|db| db.max(BOTTOM_DB)).sum::<f32>() / near.len() as f32;
        noise.colored_vertex(point(bin, db), TEAL.gamma_multiply(0.5));
        noise.colored_vertex(point(bin, BOTTOM_DB), TEAL.gamma_multiply(0.12));
    }
    for corner in 2..noise.vertices.len() as u32 {
        noise.add_triangle(corner - 2, corner - 1, corner);
    }
    let outline = noise.vertices.iter().step_by(2).map(|vertex| vertex.pos).collect::<Vec<_>>();
    painter.add(noise);
    for stretch in outline.split(|point| point.y >= plot.bottom()).filter(|stretch| stretch.len() > 1) {
        painter.line(stretch.to_vec(), Stroke::new(1.2, TEAL));
    }

    for (bin, &db) in spectrum.partials_db.iter().enumerate().filter(|&(_, &db)| db > BOTTOM_DB) {
        let colour = BRASS.gamma_multiply(remap_clamp(db, BOTTOM_DB..=-40.0, 0.35..=1.0));
        painter.line_segment([point(bin, BOTTOM_DB), point(bin, db)], Stroke::new(1.5, colour));
        painter.circle_filled(point(bin, db), 1.8, colour);
    }
    paint_legend(painter, plot, [("noise", TEAL), ("partials", BRASS)]);
}

fn paint_legend(painter: &Painter, plot: Rect, entries: [(&str, Color32); 2]) {
    let mut right = plot.right_top() + vec2(0.0, 8.0);
    for (name, colour) in entries {
        let text = painter.text(right, Align2::RIGHT_CENTER, name, theme::font(10.5), DIM);
        painter.circle_filled(text.left_center() - vec2(7.0, 0.0), 3.0, colour);
        right.x = text.left() - 20.0;
    }
}
