//! How loud a frame is.

use super::frame::{Frame, NOISE_BANDS, PARTIALS};
use super::math::{db_to_power, sum};

/// How much each partial of a note, and each noise band, counts: half way to ITU-R BS.1770.
#[derive(Clone)]
#[repr(align(32))]
pub struct LoudnessWeights {
    partials: [f32; PARTIALS],
    noise: [f32; NOISE_BANDS],
}

impl LoudnessWeights {
    pub const DEAF: Self = Self { partials: [0.0; PARTIALS], noise: [0.0; NOISE_BANDS] };

    #[inline(always)]
    pub fn new(partials_hz: &[f32; PARTIALS], noise_hz: &[f32; NOISE_BANDS]) -> Self {
        let mut weights = Self { partials: *partials_hz, noise: *noise_hz };
        weights.partials.iter_mut().for_each(|hz| *hz = weight(*hz));
        weights.noise.iter_mut().for_each(|hz| *hz = weight(*hz));
        weights
    }

    /// The frame's weighted power.
    #[inline(always)]
    pub fn power(&self, frame: &Frame) -> f32 {
        let mut powers = self.partials;
        for (power, level_db) in powers.iter_mut().zip(&frame.partials_db) {
            *power *= db_to_power(*level_db);
        }
        for ((power, level_db), weight) in powers.iter_mut().zip(&frame.noise_db).zip(&self.noise) {
            *power += db_to_power(*level_db) * weight;
        }
        sum(&powers)
    }
}

#[inline(always)]
fn weight(frequency_hz: f32) -> f32 {
    let squared = frequency_hz * frequency_hz;
    let bass_cut = squared / (squared + 40.0 * 40.0);
    let presence = 1.0 + 0.6 * squared / (squared + 1500.0 * 1500.0);
    if frequency_hz < 20_000.0 { bass_cut * presence } else { 0.0 }
}
