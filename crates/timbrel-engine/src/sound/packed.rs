//! Frames at half the size, for the tables.

use timbrel_dsp::synth::{Frame, NOISE_BANDS, PARTIALS, nearest};

const STEPS_PER_DB: f32 = 128.0;
const MOST_DB: f32 = 255.0;

/// The levels of a [`Frame`] in 16 bits each.
#[derive(Clone, Copy)]
pub(super) struct PackedFrame {
    partials: [i16; PARTIALS],
    noise: [i16; NOISE_BANDS],
}

impl PackedFrame {
    pub(super) const ZERO_DB: Self = Self { partials: [0; PARTIALS], noise: [0; NOISE_BANDS] };

    pub(super) fn new(frame: &Frame) -> Self {
        let steps = |level_db: f32| nearest(level_db.clamp(-MOST_DB, MOST_DB) * STEPS_PER_DB) as i16;
        Self { partials: frame.partials_db.map(steps), noise: frame.noise_db.map(steps) }
    }

    #[inline(always)]
    pub(super) fn add_to(&self, frame: &mut Frame, weight: f32) {
        let parts = [(&mut frame.partials_db[..], &self.partials[..]), (&mut frame.noise_db, &self.noise)];
        for (levels_db, steps) in parts {
            for (level_db, &step) in levels_db.iter_mut().zip(steps) {
                *level_db += f32::from(step) * (weight / STEPS_PER_DB);
            }
        }
    }
}
