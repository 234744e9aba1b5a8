//! Coloured noises: a spectrum of exact levels and random phases, transformed back.

use std::f32::consts::TAU;

use super::Note;
use crate::fft::{Complex32, plan_inverse_fft};

const LOWEST_HZ: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Colour {
    /// A straight line: white is 0, pink -3, brown -6, blue 3 and violet 6.
    Slope { db_per_octave: f64 },
    /// About as loud to the ear at every frequency: the inverse of the A-weighting curve.
    Grey,
}

impl Colour {
    fn amplitude(self, frequency_hz: f64) -> f64 {
        match self {
            Self::Slope { db_per_octave } => {
                10_f64.powf(db_per_octave / 20.0 * (frequency_hz / LOWEST_HZ).log2())
            }
            Self::Grey => {
                let bass = |corner_hz: f64| (corner_hz / frequency_hz).hypot(1.0);
                bass(20.6).powi(2) * bass(107.7) * bass(737.9) * (1.0 + (frequency_hz / 12_194.0).powi(2))
            }
        }
    }
}

/// Noise with a mean square of 1. The note's pitch plays no part.
pub fn noise(note: Note, colour: Colour, seed: u64) -> Vec<f32> {
    let size = note.samples.next_power_of_two().max(256);
    let fft = plan_inverse_fft(size);
    let (mut spectrum, mut samples) = (fft.make_input_vec(), fft.make_output_vec());
    let mut random = fastrand::Rng::with_seed(seed);
    let mut power = 0.0;
    for (index, bin) in spectrum.iter_mut().enumerate() {
        let frequency_hz = index as f64 * note.rate_hz / size as f64;
        if (LOWEST_HZ..=note.highest_hz()).contains(&frequency_hz) {
            let amplitude = colour.amplitude(frequency_hz);
            *bin = Complex32::from_polar(amplitude as f32, TAU * random.f32());
            power += 2.0 * amplitude * amplitude;
        }
    }
    fft.process(&mut spectrum, &mut samples).expect("the plan's own buffers");
    let gain = power.sqrt().recip() as f32;
    samples[..note.samples].iter().map(|sample| gain * sample).collect()
}
