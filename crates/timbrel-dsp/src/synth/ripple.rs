//! The resonances in a note's noise that are narrower than its bands, such as high formants and a body's modes.

use std::f32::consts::LOG2_10;

use super::frame::NOISE_BANDS;
use super::math::{add_scaled, exp2};

/// The points of a ripple stand at the multiples of this frequency. Noise drawn once in a hop has no finer detail.
pub const RIPPLE_STEP_HZ: f32 = 100.0;
pub const RIPPLE_POINTS: usize = 128;
const GROUP: usize = 8;
/// The noise band in the middle of each group of points.
const GROUP_BANDS: [usize; RIPPLE_POINTS / GROUP] =
    [3, 9, 12, 15, 17, 18, 20, 21, 22, 23, 24, 25, 26, 26, 27, 28];

/// The amplitude at each point, less 1.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Ripple([[f32; GROUP]; RIPPLE_POINTS / GROUP]);

impl Ripple {
    pub(super) const FLAT: Self = Self([[0.0; GROUP]; RIPPLE_POINTS / GROUP]);

    #[inline(always)]
    pub(super) fn new(gains_db: &[f32]) -> Self {
        let mut ripple = Self::FLAT;
        for (point, gain_db) in ripple.0.as_flattened_mut().iter_mut().zip(gains_db) {
            *point = exp2(gain_db * (LOG2_10 / 20.0)) - 1.0;
        }
        ripple
    }

    /// All notes share one draw of noise, so each has a say in its ripple where that note's noise is strong.
    #[inline(always)]
    pub(super) fn add_weighted(&mut self, other: &Self, powers: &[f32; NOISE_BANDS]) {
        for ((sums, points), band) in self.0.iter_mut().zip(&other.0).zip(GROUP_BANDS) {
            add_scaled(sums, points, powers[band]);
        }
    }

    /// Adds a weighted sum to gains of 1, given the powers of all notes in each channel.
    #[inline(always)]
    pub(super) fn add_gains(&self, powers: &[[f32; NOISE_BANDS]; 2], gains: &mut [f32]) {
        for ((gains, sums), band) in gains.as_chunks_mut::<GROUP>().0.iter_mut().zip(&self.0).zip(GROUP_BANDS)
        {
            let share = 2.0 / (powers[0][band] + powers[1][band]).max(1e-30);
            add_scaled(gains, sums, share);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::noise_band_at;

    #[test]
    fn each_group_lies_in_its_band() {
        for (group, band) in GROUP_BANDS.into_iter().enumerate() {
            let middle_hz = (GROUP as f32 * (group as f32 + 0.5) - 0.5) * RIPPLE_STEP_HZ;
            assert!((noise_band_at(middle_hz) - band as f32).abs() < 0.6, "{group}");
        }
    }
}
