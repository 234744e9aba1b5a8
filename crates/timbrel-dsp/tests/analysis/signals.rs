//! Generated signals whose truth is known.

use std::f64::consts::TAU;

pub(crate) const RATE_HZ: f64 = 44_100.0;

/// A harmonic tone in sine phase, and its phase in cycles at each sample.
pub(crate) struct Tone {
    pub samples: Vec<f32>,
    pub phases: Vec<f64>,
}

impl Tone {
    pub(crate) fn new(length_s: f64, levels: &[f64], pitch_hz: impl Fn(f64) -> f64) -> Self {
        let (mut samples, mut phases, mut phase) = (Vec::new(), Vec::new(), 0.3);
        for index in 0..(length_s * RATE_HZ) as usize {
            let harmonics =
                levels.iter().zip(1..).map(|(level, number)| level * (TAU * phase * number as f64).sin());
            samples.push(0.3 * harmonics.sum::<f64>() as f32);
            phases.push(phase);
            phase += pitch_hz((index as f64 + 0.5) / RATE_HZ) / RATE_HZ;
        }
        Self { samples, phases }
    }

    /// The cycle that each boundary is nearest to, and how many samples it is off.
    pub(crate) fn errors(&self, boundaries: &[f64]) -> Vec<(i64, f64)> {
        let error = |&boundary: &f64| {
            let index = (boundary as usize).min(self.phases.len() - 2);
            let step = self.phases[index + 1] - self.phases[index];
            let phase = self.phases[index] + step * (boundary - index as f64);
            (phase.round() as i64, (phase - phase.round()) / step)
        };
        boundaries.iter().map(error).collect()
    }
}

pub(crate) fn vibrato(pitch_hz: f64, semitones: f64) -> impl Fn(f64) -> f64 {
    move |time_s| pitch_hz * (semitones / 12.0 * (TAU * 5.7 * time_s).sin()).exp2()
}

/// The levels of a sawtooth's first harmonics, as far as they stay clear of Nyquist.
pub(crate) fn saw(pitch_hz: f64) -> Vec<f64> {
    (1..=12)
        .filter(|&number| number as f64 * pitch_hz < 0.4 * RATE_HZ)
        .map(|number| 1.0 / number as f64)
        .collect()
}

pub(crate) fn noise(length: usize, level: f32, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| level * (2.0 * random.f32() - 1.0)).collect()
}

/// Short, silent, constant, huge, tiny and broken signals.
pub(crate) fn awkward() -> Vec<Vec<f32>> {
    let mut signals: Vec<Vec<f32>> =
        (0..40).chain([100, 999, 5000]).map(|n| noise(n, 1.0, n as u64)).collect();
    signals.extend([0.0, 0.5, -1.0, f32::NAN, f32::INFINITY].map(|value| vec![value; 3000]));
    signals.extend([1e-40, 1e30].map(|level| noise(3000, level, 1)));
    signals.extend([2, 3, 7, 500].map(|gap| (0..3000).map(|n| f32::from(n % gap == 0)).collect()));
    signals
        .extend([13, 30, 70, 200, 900].map(|length| (0..length).map(|n| (n as f32 * 0.9).sin()).collect()));
    signals
}
