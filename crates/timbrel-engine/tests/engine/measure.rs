//! Measurements of audio at [`RATE_HZ`].

use std::f64::consts::{PI, TAU};

use timbrel_dsp::effects::peak;

use crate::take::RATE_HZ;

pub(crate) fn level_db(samples: &[f32]) -> f32 {
    let power = samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64;
    10.0 * power.max(1e-30).log10() as f32
}

/// How far two recordings differ, relative to the first.
pub(crate) fn difference_db(a: &[f32], b: &[f32]) -> f32 {
    assert_eq!(a.len(), b.len());
    assert!(level_db(a) > -100.0, "there is nothing to compare");
    level_db(&a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>()) - level_db(a)
}

/// The level of the slope over the level of the signal: 6 dB more for a sound that is an octave brighter.
pub(crate) fn brightness_db(samples: &[f32]) -> f32 {
    level_db(&samples.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()) - level_db(samples)
}

/// The places of the upward zero crossings, in samples.
pub(crate) fn crossings(samples: &[f32]) -> Vec<f64> {
    let rising = samples.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    rising.map(|(index, pair)| index as f64 + f64::from(pair[0] / (pair[0] - pair[1]))).collect()
}

fn pitch_of_period(samples: f64) -> f32 {
    (69.0 + 12.0 * (f64::from(RATE_HZ) / samples / 440.0).log2()) as f32
}

/// The mean pitch of a single partial, as a MIDI note.
pub(crate) fn pitch(samples: &[f32]) -> f32 {
    let crossings = crossings(samples);
    pitch_of_period((crossings[crossings.len() - 1] - crossings[0]) / (crossings.len() - 1) as f64)
}

/// The pitch of a single partial in each 10 ms.
pub(crate) fn pitch_curve(samples: &[f32]) -> Vec<f32> {
    samples.chunks_exact(480).map(pitch).collect()
}

pub(crate) fn span(values: impl IntoIterator<Item = f32>) -> f32 {
    let (low, high) =
        values.into_iter().fold((f32::MAX, f32::MIN), |(low, high), x| (low.min(x), high.max(x)));
    high - low
}

/// The level at one frequency under a Hann window, by Goertzel's recurrence.
pub(crate) fn level_at_db(samples: &[f32], frequency_hz: f32) -> f32 {
    let twice_cos = |turns: f64| 2.0 * (TAU * turns).cos();
    let (tone, turn) = (twice_cos(f64::from(frequency_hz / RATE_HZ)), twice_cos(1.0 / samples.len() as f64));
    let (mut state, mut window) = ((0.0, 0.0), (1.0, turn / 2.0));
    for &sample in samples {
        state = (f64::from(sample) * (1.0 - window.0) + tone * state.0 - state.1, state.0);
        window = (turn * window.0 - window.1, window.0);
    }
    let power = state.0 * state.0 + state.1 * state.1 - tone * state.0 * state.1;
    10.0 * (2.0 * power / (samples.len() as f64).powi(2)).max(1e-30).log10() as f32
}

/// The size of the worst jump in the waveform, over its peak. No instrument sounds above 20.5 kHz, so what passes a
/// filter at 22.5 kHz comes from a discontinuity.
pub(crate) fn click_db(samples: &[f32]) -> f32 {
    const REACH: i32 = 64;
    let tap = |n: i32| {
        let (x, angle) = (f64::from(n), PI * f64::from(n) / f64::from(REACH));
        let low_pass = if n == 0 { 0.0625 } else { (0.0625 * PI * x).sin() / (PI * x) };
        (low_pass * (0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) * (PI * x).cos()) as f32
    };
    let mut filtered = vec![0.0; samples.len() - 2 * REACH as usize];
    for (offset, tap) in (-REACH..=REACH).map(tap).enumerate() {
        filtered.iter_mut().zip(&samples[offset..]).for_each(|(sum, sample)| *sum += tap * sample);
    }
    // A step of 1 comes through the filter as 1/32.
    20.0 * (32.0 * peak(&filtered) / peak(samples)).log10()
}

#[track_caller]
pub(crate) fn assert_clean(samples: &[f32], what: &str) {
    assert!(samples.iter().all(|sample| sample.abs() < 1.0), "{what}: not finite, or clipped");
    let click_db = click_db(samples);
    assert!(click_db < -40.0, "{what}: a click at {click_db} dB");
}

#[track_caller]
pub(crate) fn assert_near(measured: f32, expected: f32, tolerance: f32) {
    assert!((measured - expected).abs() <= tolerance, "{measured} is not within {tolerance} of {expected}");
}

#[test]
fn the_measures_read_a_known_tone() {
    let mut tone: Vec<f32> =
        (0..9600).map(|n| 0.5 * (TAU * 440.0 * f64::from(n) / 48e3).sin() as f32).collect();
    assert_near(pitch(&tone), 69.0, 0.001);
    assert_near(level_at_db(&tone, 440.0), level_db(&tone), 0.05);
    assert!(click_db(&tone) < -70.0);
    tone[5000..].iter_mut().for_each(|sample| *sample += 0.025);
    assert_near(click_db(&tone), -26.4, 1.0);
}
