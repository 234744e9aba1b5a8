//! Branch-free approximations that the compiler can turn into vector code.

use std::f32::consts::{LOG2_10, TAU};

/// Adding this leaves no room for a fraction, so the sum's low bits hold the nearest integer.
const ROUNDER: f32 = 12_582_912.0;

/// The frequency of a MIDI note number.
pub fn pitch_to_hz(pitch: f32) -> f32 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

#[inline(always)]
pub fn db_to_power(level_db: f32) -> f32 {
    exp2(level_db * (LOG2_10 / 10.0))
}

/// Decibels, stopping at -200 for no power at all.
pub fn power_to_db(power: f32) -> f32 {
    10.0 * power.max(1e-20).log10()
}

/// Right to 4 parts in a million. The range keeps squares of the result clear of denormals.
#[inline(always)]
#[expect(clippy::manual_clamp, reason = "unlike clamp, this turns NaN into silence")]
pub(super) fn exp2(exponent: f32) -> f32 {
    let exponent = exponent.max(-60.0).min(60.0);
    let shifted = exponent + ROUNDER;
    let x = (exponent - (shifted - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0)))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

/// The same angle between -0.5 and 0.5 turns.
#[inline(always)]
pub(super) fn wrap(turns: f32) -> f32 {
    turns - ((turns + ROUNDER) - ROUNDER)
}

/// Cosine and sine of an angle within half a turn of zero, by way of the half angle.
#[inline(always)]
pub(super) fn cos_sin(turns: f32) -> (f32, f32) {
    let x = turns * (TAU / 2.0);
    let x2 = x * x;
    let sin = x * (0.999_996_6 + x2 * (-0.166_648_3 + x2 * (0.008_306_3 + x2 * -0.000_183_63)));
    let cos = 0.999_993_3 + x2 * (-0.499_912_4 + x2 * (0.041_487_7 + x2 * -0.001_271_2));
    (cos * cos - sin * sin, 2.0 * sin * cos)
}

/// Steps a xorshift generator and returns uniform noise of unit variance.
#[inline(always)]
pub(super) fn white(state: &mut u32) -> f32 {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    *state as i32 as f32 * (1.732_050_8 / 2_147_483_648.0)
}

/// Runs `work`, compiled for AVX2 where the processor has it. `work` must be `#[inline(always)]`.
/// No operations are fused, so both paths give the same numbers.
#[inline(always)]
pub(super) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor was just seen to support AVX2.
        return unsafe { with_avx2(work) };
    }
    work()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn approximations_match_the_standard_library() {
        for step in -1000..=1000 {
            let x = step as f32 / 2000.0;
            let (cos, sin) = cos_sin(wrap(x + 7.0));
            assert!((cos - (TAU * x).cos()).abs() < 4e-5 && (sin - (TAU * x).sin()).abs() < 4e-5, "{x}");
            assert!((exp2(x * 77.0) / (x * 77.0).exp2() - 1.0).abs() < 5e-6, "{x}");
        }
        assert!(exp2(f32::NAN) < 1e-17);
    }
}
