//! Frequency modulation of one sine by another.

use std::f64::consts::TAU;

use super::Note;

/// The first sideband that does not fit the sample rate stays under this: -80 dB.
const ALIAS_AMPLITUDE: f64 = 1e-4;

/// A carrier at the note's frequency, and a modulator at `ratio` times that with an index for each moment in
/// seconds. Sideband `k` has the amplitude of the Bessel function `J_k(index)`. High notes get less of the index.
pub fn fm(note: Note, ratio: f64, index: impl Fn(f64) -> f64) -> Vec<f32> {
    let largest_index = largest_index(note, ratio);
    let sample = |time_s: f64| {
        let carrier = TAU * note.frequency_hz * time_s;
        (carrier + index(time_s).min(largest_index) * (ratio * carrier).sin()).sin() as f32
    };
    note.times_s().map(sample).collect()
}

/// From the bound `J_k(index) <= (index / 2)^k / k!`.
fn largest_index(note: Note, ratio: f64) -> f64 {
    let first_alias = ((0.5 * note.rate_hz / note.frequency_hz - 1.0) / ratio) as u16 as usize + 1;
    let log_factorial: f64 = (1..=first_alias).map(|k| (k as f64).ln()).sum();
    2.0 * ((ALIAS_AMPLITUDE.ln() + log_factorial) / first_alias as f64).exp()
}
