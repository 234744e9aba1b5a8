//! The level meter, the clip mark and the counters.

use std::time::Duration;

use egui::{Align2, Id, Rect, Sense, Ui, remap_clamp, vec2};
use timbrel_engine::Meters;

use super::theme::{self, ALARM, BRASS, DIM, TEAL, TEXT, WELL, cut_left, cut_right};

const FLOOR_DB: f32 = -60.0;
const LOUD_DB: f32 = -6.0;
const FALL_DB_PER_S: f32 = 40.0;

pub(super) struct Meter {
    levels_db: [f32; 2],
    /// Stays lit until it is clicked.
    has_clipped: bool,
}

impl Default for Meter {
    fn default() -> Self {
        Self { levels_db: [FLOOR_DB; 2], has_clipped: false }
    }
}

impl Meter {
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, meters: &Meters) {
        let fall_db = FALL_DB_PER_S * ui.input(|input| input.unstable_dt);
        for (level_db, peak) in self.levels_db.iter_mut().zip(meters.peak) {
            *level_db = (20.0 * peak.log10()).max(*level_db - fall_db).max(FLOOR_DB);
        }
        self.has_clipped |= meters.limited;
        if self.levels_db != [FLOOR_DB; 2] {
            ui.ctx().request_repaint_after(Duration::from_millis(50));
        }

        counter(
            ui,
            cut_left(&mut rect, 44.0),
            "voices",
            meters.voices.into(),
            "The notes that are sounding.",
        );
        let late =
            "How often the network has fallen behind, so that a note held its last spectrum for a moment.";
        counter(ui, cut_left(&mut rect, 68.0), "late frames", meters.late_frames, late);
        self.clip_mark(ui, cut_right(&mut rect, 34.0).shrink2(vec2(0.0, rect.height() / 2.0 - 8.0)));
        for (level_db, offset) in self.levels_db.into_iter().zip([-4.5, 4.5]) {
            let track = Rect::from_center_size(rect.center() + vec2(0.0, offset), vec2(rect.width(), 6.0));
            let x = |db: f32| remap_clamp(db, FLOOR_DB..=0.0, track.left()..=track.right());
            ui.painter().rect_filled(track, 2.0, WELL);
            if level_db > FLOOR_DB {
                ui.painter().rect_filled(track.with_max_x(x(level_db)), 2.0, BRASS);
                ui.painter().rect_filled(track.with_max_x(x(level_db.min(LOUD_DB))), 2.0, TEAL);
            }
        }
    }

    fn clip_mark(&mut self, ui: &Ui, rect: Rect) {
        let tooltip =
            "Lights when the limiter has had to hold the level down. Lower the gain, and click to clear.";
        self.has_clipped &=
            !ui.interact(rect, Id::unique("clip"), Sense::click()).on_hover_text(tooltip).clicked();
        let (fill, colour) = if self.has_clipped { (ALARM, WELL) } else { (WELL, DIM.gamma_multiply(0.6)) };
        ui.painter().rect_filled(rect, 3.0, fill);
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, "CLIP", theme::bold(9.0), colour);
    }
}

fn counter(ui: &Ui, rect: Rect, name: &str, count: u64, tooltip: &str) {
    ui.painter().text(rect.center() + vec2(0.0, 2.0), Align2::CENTER_BOTTOM, count, theme::bold(13.0), TEXT);
    ui.painter().text(rect.center() + vec2(0.0, 2.0), Align2::CENTER_TOP, name, theme::font(10.0), DIM);
    ui.interact(rect, Id::unique(name), Sense::hover()).on_hover_text(tooltip);
}
