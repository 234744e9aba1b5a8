//! Filters and noise colours, as gains on partials and noise bands.

use std::f32::consts::LOG2_10;

use super::frame::{NOISE_BANDS, NOISE_BANDS_HZ};
use super::math::{db_to_power, exp2, log2, power_to_db, sum};

/// What full resonance adds at the cutoff of a lowpass or a highpass, in octaves of power: 18 dB.
const PEAK_OCTAVES: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pass {
    Low,
    High,
    Band,
    Notch,
}

/// Butterworth's responses, which are 3 dB down at the cutoff or at the edges of the band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Filter {
    pub pass: Pass,
    pub cutoff_hz: f32,
    /// From 0 to 1. It raises a peak at the cutoff, or narrows the band.
    pub resonance: f32,
    /// Each gives the slopes 6 dB per octave.
    pub poles: f32,
}

impl Filter {
    /// Adds its gains to the levels at `scale` times each of `frequencies`.
    #[inline(always)]
    pub fn apply<const COUNT: usize>(
        &self,
        levels_db: &mut [f32; COUNT],
        frequencies: &[f32; COUNT],
        scale: f32,
    ) {
        let Self { pass, cutoff_hz, resonance, poles } = *self;
        let (sharpness, is_band) = (exp2(4.0 * resonance), matches!(pass, Pass::Band | Pass::Notch));
        let peak = if is_band { 0.0 } else { exp2(PEAK_OCTAVES * resonance) - 1.0 };
        let slope = if matches!(pass, Pass::Low | Pass::Band) { poles } else { -poles };
        for (level_db, frequency) in levels_db.iter_mut().zip(frequencies) {
            let ratio = (frequency * (scale / cutoff_hz)).max(1e-6);
            let detuning = (sharpness * (ratio - 1.0 / ratio)).powi(2).max(1e-12);
            let rejection = exp2(slope * log2(if is_band { detuning } else { ratio * ratio }));
            *level_db += 10.0 / LOG2_10 * log2((1.0 + peak / (1.0 + detuning)) / (1.0 + rejection));
        }
    }
}

/// Tilts noise by so many dB per octave, and keeps its power.
#[inline(always)]
pub(super) fn tilt_noise(levels_db: &mut [f32; NOISE_BANDS], db_per_octave: f32) {
    let before = sum(&levels_db.map(db_to_power));
    levels_db.iter_mut().zip(*NOISE_BANDS_HZ).for_each(|(db, hz)| *db += db_per_octave * log2(hz / 1000.0));
    let make_up_db = power_to_db(before) - power_to_db(sum(&levels_db.map(db_to_power)));
    levels_db.iter_mut().for_each(|level_db| *level_db += make_up_db);
}
