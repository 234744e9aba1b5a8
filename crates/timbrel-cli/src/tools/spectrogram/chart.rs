//! The layout of the picture: title, cells, axes and legend.

use std::ops::Range;

use timbrel_dsp::mixture::Principal;
use timbrel_instrument::labels::printable;

use super::canvas::{Canvas, INK, LEFT_END, MIDDLE, RIGHT_END};
use super::palette::{Bar, Palette};
use crate::tools::axis::Axis;

pub(super) const COLUMNS: usize = 1100;
const ROWS: usize = 600;
/// The margins around the cells.
const LEFT: usize = 70;
const TOP: usize = 60;
const RIGHT: usize = 150;
const BOTTOM: usize = 56;
const TICK: usize = 5;
const BAR_WIDTH: usize = 18;
/// Between two bars of the legend, with the title of the lower one.
const BAR_GAP: usize = 54;
const LONGEST_TITLE: usize = 70;

const HIGHEST_HZ: f64 = 24_000.0;
/// The frequency axis is logarithmic above this, and linear under it, where the bins are few.
const KNEE_HZ: f64 = 150.0;
const LABELLED_HZ: [u16; 10] = [0, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000];

pub(super) struct Chart {
    pub name: String,
    pub times_s: [f64; 2],
    pub rate_hz: f64,
    pub window_ms: f64,
}

impl Chart {
    /// The frequencies of each row from the bottom, in turns per sample.
    pub(super) fn rows(&self) -> Vec<Range<f64>> {
        let edge = |row: usize| KNEE_HZ * (row as f64 / self.rows_per_neper()).exp_m1() / self.rate_hz;
        (0..ROWS).map(|row| edge(row)..edge(row + 1)).collect()
    }

    fn rows_per_neper(&self) -> f64 {
        ROWS as f64 / (HIGHEST_HZ.min(0.5 * self.rate_hz) / KNEE_HZ).ln_1p()
    }

    pub(super) fn draw(&self, cells: &[Principal], palette: &Palette) -> Canvas {
        let mut canvas = Canvas::new(LEFT + COLUMNS + RIGHT, TOP + ROWS + BOTTOM);
        canvas.paint([LEFT - 1, TOP - 1], [COLUMNS + 2, ROWS + 2], |_, _| INK);
        canvas.paint([LEFT, TOP], [COLUMNS, ROWS], |column, row| palette.colour(&cells[column * ROWS + row]));
        let name: String = printable(&self.name).chars().take(LONGEST_TITLE).collect();
        canvas.write(
            &format!("{name}   (window {:.0} ms)", self.window_ms),
            [LEFT + COLUMNS / 2, 22],
            MIDDLE,
        );
        self.draw_axes(&mut canvas);
        draw_legend(&mut canvas, &palette.legend());
        canvas
    }

    fn draw_axes(&self, canvas: &mut Canvas) {
        let time = Axis::new(self.times_s.into_iter(), 0.0, [LEFT as f64, (LEFT + COLUMNS) as f64]);
        for (x, label) in time.ticks(12.0) {
            canvas.paint([x as usize, TOP + ROWS], [1, TICK], |_, _| INK);
            canvas.write(&label, [x as usize, TOP + ROWS + 16], MIDDLE);
        }
        canvas.write("time (s)", [LEFT + COLUMNS / 2, TOP + ROWS + 38], MIDDLE);
        for frequency_hz in LABELLED_HZ {
            let row = ((f64::from(frequency_hz) / KNEE_HZ).ln_1p() * self.rows_per_neper()) as usize;
            let Some(down) = (ROWS - 1).checked_sub(row) else { break };
            canvas.paint([LEFT - TICK, TOP + down], [TICK, 1], |_, _| INK);
            canvas.write(&frequency_hz.to_string(), [LEFT - 2 * TICK, TOP + down], RIGHT_END);
        }
        canvas.write("frequency (Hz)", [12, TOP - 20], LEFT_END);
    }
}

fn draw_legend(canvas: &mut Canvas, bars: &[Bar]) {
    let (left, height) = (LEFT + COLUMNS + 24, (ROWS + BAR_GAP) / bars.len() - BAR_GAP);
    for (index, Bar { title, colour, labels }) in bars.iter().enumerate() {
        let top = TOP + index * (height + BAR_GAP);
        canvas.write(title, [left, top - 20], LEFT_END);
        canvas.paint([left, top], [BAR_WIDTH, height], |_, up| colour(up as f32 / (height - 1) as f32));
        for (step, label) in labels.iter().rev().enumerate() {
            let y = top + step * (height - 1) / (labels.len() - 1);
            canvas.paint([left + BAR_WIDTH, y], [TICK, 1], |_, _| INK);
            canvas.write(label, [left + BAR_WIDTH + 2 * TICK, y], LEFT_END);
        }
    }
}
