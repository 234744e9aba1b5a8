//! How deep, how fast and how alike the partials move about their slow course.

use std::f32::consts::TAU;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::Phasors;
use timbrel_dsp::synth::Texture;

use super::slow_part;
use crate::numbers::{correlation, largest, mean, weighted_mean};

const SHORTEST_S: f32 = 0.2;
/// A partial with more than this share of noise hides its skirt.
const BURIED_SHARE: f32 = 0.25;
/// The partials within this range of the strongest decide the rate and the coherence.
const STRONG_DB: f32 = 40.0;

/// `noise` is what lies half way to each partial's neighbour.
pub(super) fn measure(texture: &mut Texture, phasors: &Phasors, noise: &[Vec<Complex32>]) {
    if phasors.tracks[0].len() as f32 * phasors.step_s < SHORTEST_S {
        return;
    }
    let power = |track: &[Complex32]| mean(track.iter().map(Complex32::norm_sqr)).max(1e-30);
    let floor = largest(phasors.tracks.iter().map(|track| power(track))) * 10f32.powf(-STRONG_DB / 10.0);
    let mut strong: Vec<Vec<Complex32>> = Vec::new();
    for (track, noise) in phasors.tracks.iter().zip(noise) {
        let slow = slow_part(track, phasors.step_s);
        let noise_share = power(noise) / power(track);
        if noise_share > BURIED_SHARE {
            texture.skirts.push(texture.skirts.last().copied().unwrap_or(0.0));
            continue;
        }
        // Turned so that the real part is movement in level, and the imaginary part in phase.
        let moved =
            |(phasor, slow): (&Complex32, &Complex32)| (phasor - slow) * slow.conj() / slow.norm().max(1e-15);
        let movement: Vec<Complex32> = track.iter().zip(&slow).map(moved).collect();
        let depth = ((power(&movement) - power(noise)).max(0.0) / power(&slow)).sqrt();
        texture.skirts.push(depth.min(Texture::DEEPEST_SKIRT));
        if power(track) > floor {
            strong.push(movement);
        }
    }
    let rate_hz = |movement: &Vec<Complex32>| {
        let changes: Vec<Complex32> = movement.windows(2).map(|pair| pair[1] - pair[0]).collect();
        (power(&changes) / power(movement)).sqrt() / (TAU * phasors.step_s)
    };
    texture.skirt_hz = mean(strong.iter().map(rate_hz)).clamp(5.0, 30.0).round();
    let alike = |pair: &[Vec<Complex32>]| {
        let levels: Vec<(f32, f32)> = pair[0].iter().zip(&pair[1]).map(|(a, b)| (a.re, b.re)).collect();
        (correlation(&levels), 1.0)
    };
    texture.skirt_coherence =
        (10.0 * weighted_mean(strong.windows(2).map(alike)).clamp(0.0, 1.0)).round() / 10.0;
}
