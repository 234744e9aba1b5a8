//! Pseudo-cycles: where each period of a nearly periodic signal starts.
//!
//! As in Algorithm 2 of Carlos Tarjano's 2022 thesis, autocorrelation gives the period and the phase of a
//! sliding Fourier transform gives the boundaries. Here the period may change, and the phase is that of all
//! the lower harmonics against a slowly evolving waveform, refined over a few passes.

mod alignment;
mod correlation;
pub(crate) mod harmonics;
mod lock;
mod period;
mod smooth;
mod spline;
mod wavetable;

use std::ops::Range;

use period::Search;
#[doc(hidden)]
pub use wavetable::{FRAME_SAMPLES, wavetable};

const LOWEST_PITCH_HZ: f64 = 20.0;
const HIGHEST_PITCH_HZ: f64 = 5000.0;
const SHORTEST_PERIOD_SAMPLES: f64 = 3.0;
/// Time constants need only be roughly right, so this rate stands in when none is given.
const USUAL_RATE_HZ: f64 = 48_000.0;
/// A semitone of doubt about the pitch, and two of vibrato or scoop.
const NEAR_RATIO: f64 = 1.19;
/// That of a vibrato of a semitone at 6 Hz; a melody's trills and leaps need more.
const NOTE_AGILITY: f64 = 3000.0;
const MELODY_AGILITY: f64 = 80_000.0;
/// The ends of a signal are left out while they are this far below its peak: 80 dB.
const SILENCE_RATIO: f32 = 1e-4;

/// One period of a signal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cycle {
    /// Where it starts, in samples.
    pub start: f64,
    /// Its length in samples.
    pub length: f64,
    /// The largest magnitude of its samples.
    pub amplitude: f32,
}

/// The boundaries of a note whose period is known to about a semitone, in samples.
///
/// They increase, one period apart, from the start of the sound to its end; where the sound has no pitch they
/// keep the period of their neighbours. Silence, and a sound under four periods long, have none.
#[doc(hidden)]
pub fn boundaries_near(samples: &[f32], period_samples: f64) -> Vec<f64> {
    let sounding = sounding_part(samples);
    if !(2.0..=sounding.len() as f64 / 4.0).contains(&period_samples) {
        return Vec::new();
    }
    let search = Search {
        periods: (period_samples / NEAR_RATIO).max(2.0)..period_samples * NEAR_RATIO,
        expected: Some(period_samples),
        rate_hz: USUAL_RATE_HZ,
    };
    let note = normalized(&samples[sounding.clone()]);
    let track = period::track(&note, &search);
    let mut boundaries =
        lock::boundaries(&note, track.phase(0..note.len(), period_samples), USUAL_RATE_HZ, NOTE_AGILITY);
    boundaries.iter_mut().for_each(|boundary| *boundary += sounding.start as f64);
    boundaries
}

/// The boundaries of a signal of any pitch from 20 Hz to 5 kHz, in samples: those of [`cycles`], in one list.
pub fn boundaries(samples: &[f32], rate_hz: f64) -> Vec<f64> {
    pitched_runs(samples, rate_hz).concat()
}

/// The cycles of every pitched stretch of a signal. Silence and noise have none.
///
/// A cycle starts where the fundamental rises through zero, or the strongest harmonic if the fundamental is weak.
///
/// ```
/// let tone: Vec<f32> = (0..8000).map(|n| (n as f32 * std::f32::consts::TAU / 100.25).sin()).collect();
/// let cycles = timbrel_dsp::cycles::cycles(&tone, 44_100.0);
/// assert!((cycles[40].length - 100.25).abs() < 0.01);
/// ```
pub fn cycles(samples: &[f32], rate_hz: f64) -> Vec<Cycle> {
    let cycle = |pair: &[f64]| {
        let inside = &samples[pair[0].ceil() as usize..pair[1].ceil() as usize];
        Cycle { start: pair[0], length: pair[1] - pair[0], amplitude: peak(inside) }
    };
    pitched_runs(samples, rate_hz).iter().flat_map(|run| run.windows(2).map(cycle)).collect()
}

/// The boundaries of each pitched stretch.
pub(crate) fn pitched_runs(samples: &[f32], rate_hz: f64) -> Vec<Vec<f64>> {
    let sounding = sounding_part(samples);
    let shortest = (rate_hz / HIGHEST_PITCH_HZ).max(SHORTEST_PERIOD_SAMPLES);
    let longest = (rate_hz / LOWEST_PITCH_HZ).min(sounding.len() as f64 / 4.0);
    if !rate_hz.is_finite() || longest <= shortest {
        return Vec::new();
    }
    let signal = normalized(&samples[sounding.clone()]);
    let track = period::track(&signal, &Search { periods: shortest..longest, expected: None, rate_hz });
    let run = |stretch: Range<usize>| {
        let offset = (sounding.start + stretch.start) as f64;
        let boundaries = lock::boundaries(
            &signal[stretch.clone()],
            track.phase(stretch, longest),
            rate_hz,
            MELODY_AGILITY,
        );
        boundaries.into_iter().map(|boundary| boundary + offset).collect::<Vec<_>>()
    };
    track.pitched_stretches(&signal).into_iter().map(run).filter(|run| run.len() > 2).collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().filter(|sample| sample.is_finite()).fold(0.0, |peak, sample| peak.max(sample.abs()))
}

fn sounding_part(samples: &[f32]) -> Range<usize> {
    let floor = SILENCE_RATIO * peak(samples);
    let sounds = |sample: &f32| sample.abs() > floor;
    samples.iter().position(sounds).unwrap_or(0)..samples.iter().rposition(sounds).map_or(0, |last| last + 1)
}

/// At a peak of one, so that no threshold depends on the level and no square overflows.
fn normalized(samples: &[f32]) -> Vec<f32> {
    let peak = peak(samples).max(f32::MIN_POSITIVE);
    samples.iter().map(|sample| if sample.is_finite() { sample / peak } else { 0.0 }).collect()
}
