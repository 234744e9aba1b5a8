//! Takes the vibrato out of a note, so that its harmonics stand still while they are measured.

use std::f32::consts::PI;

const TAPS: usize = 16;
const PHASES: usize = 1024;

/// Resamples `channels` so that the rising `boundaries` are evenly spaced. The length stays the same.
pub fn steady_pitch(channels: &[Vec<f32>], boundaries: &[f64]) -> Vec<Vec<f32>> {
    let [first, _, .., last] = *boundaries else { return channels.to_vec() };
    let period = (last - first) / (boundaries.len() - 1) as f64;
    let source_position = |index: usize| {
        let cycles = (index as f64 - first) / period;
        if cycles < 0.0 || cycles >= (boundaries.len() - 1) as f64 {
            return index as f64;
        }
        let (from, to) = (boundaries[cycles as usize], boundaries[cycles as usize + 1]);
        from + cycles.fract() * (to - from)
    };
    let kernels: Vec<[f32; TAPS]> = (0..PHASES).map(|phase| kernel(phase as f32 / PHASES as f32)).collect();
    let resample = |channel: &Vec<f32>| {
        let padded = [&[0.0; TAPS / 2 - 1], channel.as_slice(), &[0.0; TAPS]].concat();
        let sample = |index: usize| {
            let steps = (source_position(index) * PHASES as f64).round() as usize;
            let window = padded.get(steps / PHASES..).unwrap_or_default();
            window.iter().zip(&kernels[steps % PHASES]).map(|(sample, weight)| sample * weight).sum()
        };
        (0..channel.len()).map(sample).collect()
    };
    channels.iter().map(resample).collect()
}

/// A windowed sinc for reading `fraction` of a sample after the tap before the middle.
fn kernel(fraction: f32) -> [f32; TAPS] {
    std::array::from_fn(|tap| {
        let x = PI * (tap as f32 - (TAPS / 2 - 1) as f32 - fraction);
        let angle = x / (TAPS / 2) as f32;
        (if x.abs() < 1e-6 { 1.0 } else { x.sin() / x })
            * (0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos())
    })
}
