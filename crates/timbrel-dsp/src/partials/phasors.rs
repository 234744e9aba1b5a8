//! The amplitude and phase of partials over time.

use std::f64::consts::TAU;

use crate::fft::{Complex32, plan_fft};

/// A Hann window this many periods long has a null at every other harmonic, and half way to the nearest.
const WINDOW_PERIODS: f32 = 4.0;
/// Passes what frames can play, and no more.
const SHORTEST_WINDOW_S: f32 = 0.014;
const LONGEST_WINDOW_S: f32 = 0.16;
const STEPS_PER_WINDOW: usize = 3;

/// Evenly spaced phasors of each frequency, turned back so that a steady sinusoid stands still.
pub struct Phasors {
    pub step_s: f32,
    first_s: f32,
    pub tracks: Vec<Vec<Complex32>>,
}

impl Phasors {
    /// `spacing_hz` is how far the partials lie apart.
    pub fn measure(samples: &[f32], rate_hz: f32, frequencies_hz: &[f32], spacing_hz: f32) -> Self {
        let window_s = (WINDOW_PERIODS / spacing_hz).clamp(SHORTEST_WINDOW_S, LONGEST_WINDOW_S);
        let half = ((window_s * rate_hz / 2.0) as usize).max(STEPS_PER_WINDOW);
        // Padding puts a bin close to every frequency.
        let (size, hop) = ((6 * half).next_power_of_two(), 2 * half / STEPS_PER_WINDOW);
        let fft = plan_fft(size);
        let (mut input, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
        let weight =
            |index: usize| ((1.0 - (TAU * index as f64 / (2 * half) as f64).cos()) / half as f64) as f32;
        let weights: Vec<f32> = (0..2 * half).map(weight).collect();
        let mut tracks = vec![Vec::new(); frequencies_hz.len()];
        for (step, stretch) in samples.windows(2 * half).step_by(hop).enumerate() {
            input.fill(0.0);
            // With the window's centre at index 0, every bin near a partial has its phase.
            for (index, (sample, weight)) in stretch.iter().zip(&weights).enumerate() {
                input[(index + size - half) & (size - 1)] = sample * weight;
            }
            fft.process(&mut input, &mut bins).expect("the buffers are the transform's own");
            for (track, &frequency_hz) in tracks.iter_mut().zip(frequencies_hz) {
                let turns_per_sample = f64::from(frequency_hz) / f64::from(rate_hz);
                let bin = bins.get((turns_per_sample * size as f64).round() as usize).copied();
                let turns = (turns_per_sample * (half + step * hop) as f64).fract();
                track.push(bin.unwrap_or_default() * Complex32::cis(-(TAU * turns) as f32));
            }
        }
        Self { step_s: hop as f32 / rate_hz, first_s: half as f32 / rate_hz, tracks }
    }

    pub fn time_s(&self, step: usize) -> f32 {
        self.first_s + step as f32 * self.step_s
    }

    /// Drops the steps before `time_s`.
    pub fn since(mut self, time_s: f32) -> Self {
        let dropped = ((time_s - self.first_s) / self.step_s).ceil() as usize;
        self.tracks.iter_mut().for_each(|track| drop(track.drain(..dropped.min(track.len()))));
        self.first_s = self.time_s(dropped);
        self
    }
}
