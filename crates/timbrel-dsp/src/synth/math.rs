//! Branch-free approximations that the compiler can turn into vector code.

use std::f32::consts::{FRAC_1_SQRT_2, LOG2_10, LOG2_E, TAU};

use realfft::num_complex::Complex32;

/// Partials are worked on in whole vectors.
pub(super) const LANES: usize = 8;
/// Adding this leaves no room for a fraction, so the sum's low bits hold the nearest integer.
const ROUNDER: f32 = 12_582_912.0;

/// The frequency of a MIDI note number.
pub fn pitch_to_hz(pitch: f32) -> f32 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

/// The fractional MIDI note number of a frequency.
pub fn hz_to_pitch(frequency_hz: f32) -> f32 {
    69.0 + 12.0 * (frequency_hz / 440.0).log2()
}

#[inline(always)]
pub fn db_to_power(level_db: f32) -> f32 {
    exp2(level_db * (LOG2_10 / 10.0))
}

/// Decibels, stopping at -200 for no power at all.
#[inline(always)]
pub fn power_to_db(power: f32) -> f32 {
    10.0 / LOG2_10 * log2(power.max(1e-20))
}

/// Stops at -180 dB.
#[inline(always)]
pub(super) fn gain_to_db(gain: f32) -> f32 {
    if gain == 1.0 { 0.0 } else { 20.0 / LOG2_10 * log2(gain.max(1e-9)) }
}

/// Right to 4 parts in a million.
#[inline(always)]
pub(super) fn exp2(exponent: f32) -> f32 {
    let (octaves, rest) = split_exponent(exponent);
    let x = rest * std::f32::consts::LN_2;
    (1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0)))))) * octaves
}

/// Right to 4 parts in a thousand.
#[inline(always)]
pub(super) fn rough_exp2(exponent: f32) -> f32 {
    let (octaves, x) = split_exponent(exponent);
    (1.0 + x * (0.7013 + x * 0.2396)) * octaves
}

/// Two to the nearest whole exponent, and what is left of that. The range keeps squares clear of denormals.
#[inline(always)]
#[expect(clippy::manual_clamp, reason = "unlike clamp, this turns NaN into silence")]
fn split_exponent(exponent: f32) -> (f32, f32) {
    let exponent = exponent.max(-60.0).min(60.0);
    let shifted = exponent + ROUNDER;
    (f32::from_bits(shifted.to_bits().wrapping_add(127) << 23), exponent - (shifted - ROUNDER))
}

/// Right to a millionth of an octave, for positive numbers.
#[inline(always)]
pub fn log2(value: f32) -> f32 {
    let (octaves, near_one) = split_octaves(value);
    let x = (near_one - 1.0) / (near_one + 1.0);
    let x2 = x * x;
    octaves + 2.0 * LOG2_E * x * (1.0 + x2 * (1.0 / 3.0 + x2 * (1.0 / 5.0 + x2 * (1.0 / 7.0))))
}

/// Right to two thousandths of an octave, without a division.
#[inline(always)]
pub(super) fn rough_log2(value: f32) -> f32 {
    let (octaves, near_one) = split_octaves(value);
    let x = near_one - 1.0;
    octaves + x * (1.4464 + x * (-0.7469 + x * 0.4222))
}

/// The nearest whole logarithm, and the factor that is left.
#[inline(always)]
fn split_octaves(value: f32) -> (f32, f32) {
    let octaves = (value.to_bits() as i32).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    (octaves as f32, f32::from_bits((value.to_bits() as i32).wrapping_sub(octaves << 23) as u32))
}

/// Adds up in eight lanes, as a running sum cannot be vectorised. The length is a multiple of eight.
#[inline(always)]
pub(super) fn sum_of(values: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let mut lanes = [0.0; LANES];
    for values in values.as_chunks::<LANES>().0 {
        lanes.iter_mut().zip(values).for_each(|(lane, value)| *lane += term(*value));
    }
    // In sight of the last sums, the compiler would work on pairs of lanes throughout.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(lanes);
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[inline(always)]
pub(super) fn sum(values: &[f32]) -> f32 {
    sum_of(values, |value| value)
}

/// For whole vectors. Reading one before writing it tells the compiler that the two lists cannot overlap.
#[inline(always)]
pub fn add_scaled(sums: &mut [f32], values: &[impl Copy + Into<f32>], weight: f32) {
    for (sums, &values) in sums.as_chunks_mut::<LANES>().0.iter_mut().zip(values.as_chunks::<LANES>().0) {
        let before = *sums;
        *sums = std::array::from_fn(|lane| before[lane] + weight * values[lane].into());
    }
}

#[inline(always)]
pub(super) fn any_above<const COUNT: usize>(values: &[f32; COUNT], floor: f32) -> bool {
    values.iter().fold(false, |any, &value| any | (value > floor))
}

/// The nearest integer to a number below four million. Unlike a cast, it vectorises.
#[inline(always)]
pub fn nearest(value: f32) -> i32 {
    ((value + ROUNDER).to_bits() as i32).wrapping_sub(ROUNDER.to_bits() as i32)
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

/// The same as a complex number. Loops that pass arrays of two around do not vectorise.
#[inline(always)]
pub(super) fn turned(turns: f32) -> Complex32 {
    let (cos, sin) = cos_sin(turns);
    Complex32::new(cos, sin)
}

#[inline(always)]
pub(super) fn between(from: f32, to: f32, share: f32) -> f32 {
    from + share * (to - from)
}

/// A draw from 0 to 1. Unlike the generator's own it has no branch, which counts when a note makes hundreds.
#[inline(always)]
pub(super) fn fraction(random: &mut fastrand::Rng) -> f32 {
    (random.u64(..) >> 40) as i32 as f32 / 16_777_216.0
}

/// Steps a xorshift generator and returns uniform noise of unit variance.
#[inline(always)]
pub(super) fn white(state: &mut u32) -> f32 {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    *state as i32 as f32 * (1.732_050_8 / 2_147_483_648.0)
}

/// As [`white`], with two coarser draws from one step.
#[inline(always)]
pub(super) fn white_pair(state: &mut u32) -> (f32, f32) {
    let first = white(state);
    (first, (*state << 16) as i32 as f32 * (1.732_050_8 / 2_147_483_648.0))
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
            assert!((log2((x * 16.0).exp2()) - x * 16.0).abs() < 2e-6, "{x}");
            assert!((rough_exp2(x * 77.0) / (x * 77.0).exp2() - 1.0).abs() < 4e-3, "{x}");
            assert!((rough_log2((x * 16.0).exp2()) - x * 16.0).abs() < 2e-3, "{x}");
        }
        assert!(exp2(f32::NAN) < 1e-17);
    }
}
