//! Frames at half the size, for the tables.

use timbrel_dsp::synth::{Frame, NOISE_BANDS, PARTIALS, add_scaled, nearest};

const STEPS_PER_DB: f32 = 128.0;
const MOST_DB: f32 = 255.0;

/// The levels of a [`Frame`] in 16 bits each.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct PackedFrame {
    partials: [i16; PARTIALS],
    noise: [i16; NOISE_BANDS],
}

impl PackedFrame {
    pub(super) const ZERO_DB: Self = Self { partials: [0; PARTIALS], noise: [0; NOISE_BANDS] };

    #[inline(always)]
    pub(super) fn new(frame: &Frame) -> Self {
        let mut packed = Self::ZERO_DB;
        for (steps, levels_db) in
            [(&mut packed.partials[..], &frame.partials_db[..]), (&mut packed.noise, &frame.noise_db)]
        {
            for (step, level_db) in steps.iter_mut().zip(levels_db) {
                *step = nearest(level_db.clamp(-MOST_DB, MOST_DB) * STEPS_PER_DB) as i16;
            }
        }
        packed
    }

    #[inline(always)]
    pub(super) fn add_to(&self, frame: &mut Frame, weight: f32) {
        add_scaled(&mut frame.partials_db, &self.partials, weight / STEPS_PER_DB);
        add_scaled(&mut frame.noise_db, &self.noise, weight / STEPS_PER_DB);
    }
}
