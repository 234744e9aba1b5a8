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
        add_steps(&mut frame.partials_db, &self.partials, weight / STEPS_PER_DB);
        add_steps(&mut frame.noise_db, &self.noise, weight / STEPS_PER_DB);
    }
}

/// Reading a whole vector before writing it tells the compiler that the two lists cannot overlap.
#[inline(always)]
fn add_steps(levels_db: &mut [f32], steps: &[i16], step_db: f32) {
    for (levels_db, &steps) in levels_db.as_chunks_mut::<8>().0.iter_mut().zip(steps.as_chunks::<8>().0) {
        let before_db = *levels_db;
        *levels_db = std::array::from_fn(|lane| before_db[lane] + f32::from(steps[lane]) * step_db);
    }
}
