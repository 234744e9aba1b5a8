//! The basic waveforms, read from a lookup table that holds only the harmonics that fit the sample rate.

use std::f64::consts::PI;

use super::Note;
use crate::fft::{Complex32, plan_inverse_fft};

/// Long enough that reading between its points adds nothing within 100 dB.
const TABLE_SAMPLES: usize = 1 << 16;
/// Each voice's distance from the note in cents, its level, and its phase in turns.
const PAD_VOICES: [(f64, f32, f64); 3] = [(0.0, 1.0, 0.0), (-8.0, 0.3, 0.31), (6.5, 0.3, 0.58)];
const PAD_CUTOFF_HZ: f64 = 900.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Waveform {
    Sine,
    Saw,
    Square,
    Triangle,
}

impl Waveform {
    /// The note, between -1 and 1 but for the ripple at its edges.
    pub fn play(self, note: Note) -> Vec<f32> {
        let table = Table::new(note, |number| self.harmonic(number));
        note.times_s().map(|time_s| table.at(note.frequency_hz * time_s)).collect()
    }

    /// The Fourier series in sines.
    fn harmonic(self, number: usize) -> f64 {
        let n = number as f64;
        match (self, number % 4) {
            (Self::Sine, _) => f64::from(number == 1),
            (Self::Saw, 1 | 3) => 2.0 / (PI * n),
            (Self::Saw, _) => -2.0 / (PI * n),
            (Self::Square, 1 | 3) => 4.0 / (PI * n),
            (Self::Triangle, 1) => 8.0 / (PI * n).powi(2),
            (Self::Triangle, 3) => -8.0 / (PI * n).powi(2),
            (Self::Square | Self::Triangle, _) => 0.0,
        }
    }
}

/// Three detuned sawtooths through a gentle low-pass filter that opens a little with the pitch.
pub fn pad(note: Note) -> Vec<f32> {
    let cutoff_hz = PAD_CUTOFF_HZ + 2.0 * note.frequency_hz;
    let table = Table::new(note, |number| {
        Waveform::Saw.harmonic(number) / (1.0 + (number as f64 * note.frequency_hz / cutoff_hz).powi(2))
    });
    let mut samples = vec![0.0; note.samples];
    for (cents, level, turns) in PAD_VOICES {
        let frequency_hz = note.frequency_hz * (cents / 1200.0).exp2();
        for (sample, time_s) in samples.iter_mut().zip(note.times_s()) {
            *sample += level * table.at(turns + frequency_hz * time_s);
        }
    }
    samples
}

/// One period.
struct Table(Vec<f32>);

impl Table {
    fn new(note: Note, harmonic: impl Fn(usize) -> f64) -> Self {
        let fft = plan_inverse_fft(TABLE_SAMPLES);
        let (mut spectrum, mut period) = (fft.make_input_vec(), fft.make_output_vec());
        let harmonics = ((note.highest_hz() / note.frequency_hz) as usize).min(TABLE_SAMPLES / 16);
        for (bin, number) in spectrum[1..].iter_mut().zip(1..=harmonics) {
            *bin = Complex32::new(0.0, -0.5 * harmonic(number) as f32);
        }
        fft.process(&mut spectrum, &mut period).expect("the plan's own buffers");
        Self(period)
    }

    fn at(&self, turns: f64) -> f32 {
        let position = turns * TABLE_SAMPLES as f64;
        let [before, after] = [0, 1].map(|step| self.0[(position as usize + step) % TABLE_SAMPLES]);
        before + (after - before) * position.fract() as f32
    }
}
