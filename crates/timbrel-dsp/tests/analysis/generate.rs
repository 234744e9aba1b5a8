use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;
use timbrel_dsp::fft::plan_fft;
use timbrel_dsp::generate::{Colour, Note, Pluck, Waveform, fm, noise, pad};

use crate::signals::RATE_HZ;

const STRINGS: [fn(Pluck, Note) -> Vec<f32>; 2] = [Pluck::by_waveguide, Pluck::by_finite_differences];

fn note(frequency_hz: f64, length_s: f64) -> Note {
    Note { frequency_hz, rate_hz: RATE_HZ, samples: (length_s * RATE_HZ) as usize }
}

/// A sinusoid's amplitude and its phase at the first sample, under a squared Hann window.
fn phasor(samples: &[f32], frequency_hz: f64) -> Complex64 {
    let length = samples.len() as f64;
    let terms = samples.iter().enumerate().map(|(index, &sample)| {
        let weight = (PI * index as f64 / length).sin().powi(4);
        Complex64::from_polar(weight * f64::from(sample), -TAU * frequency_hz * index as f64 / RATE_HZ)
    });
    terms.sum::<Complex64>() * 16.0 / (3.0 * length)
}

fn level_db(samples: &[f32], frequency_hz: f64) -> f64 {
    20.0 * phasor(samples, frequency_hz).norm().log10()
}

#[test]
fn both_strings_have_the_ideal_strings_harmonics_and_lack_those_that_it_lacks() {
    for (position, pickup) in [(0.2, 0.13), (0.5, 0.1), (0.13, 1.0 / 3.0), (0.75, 0.9)] {
        for string in STRINGS {
            let samples = string(Pluck { position, pickup }, note(110.0, 0.1));
            for n in (1..=10).map(f64::from) {
                let nodes = ((n * PI * position).sin() * (n * PI * pickup).sin()).abs();
                let most = 2.0 / ((n * PI).powi(2) * position * (1.0 - position));
                // The window's middle is 50 ms in.
                let found = phasor(&samples, 110.0 * n).norm() / (-1.2 * 0.05_f64).exp();
                assert!((found / most - nodes).abs() < 0.03, "{position} {pickup} {n}: {}", found / most);
            }
        }
    }
}

#[test]
fn the_two_strings_agree_sample_by_sample() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let pluck = Pluck { position: 0.1 + 0.8 * random.f64(), pickup: 0.1 + 0.8 * random.f64() };
        let note = note(40.0 * (4.0 * random.f64()).exp2(), 0.3);
        let [guide, grid] = STRINGS.map(|string| string(pluck, note));
        let error: f32 = guide.iter().zip(&grid).map(|(a, b)| (a - b).powi(2)).sum();
        let error_db = 10.0 * (error / grid.iter().map(|sample| sample * sample).sum::<f32>()).log10();
        assert!(error_db < -25.0, "{pluck:?} {note:?}: {error_db} dB");
    }
}

#[test]
fn both_strings_are_in_tune_and_die_away_on_every_key() {
    for key in (12..=108).step_by(8) {
        let frequency_hz = 440.0 * (f64::from(key - 69) / 12.0).exp2();
        for string in STRINGS {
            let samples = string(Pluck { position: 0.3, pickup: 0.4 }, note(frequency_hz, 1.0));
            let step = (8.0 * RATE_HZ / frequency_hz) as usize;
            let [early, late] = [0, step].map(|start| phasor(&samples[start..][..20_000], frequency_hz));
            let turns = frequency_hz * step as f64 / RATE_HZ;
            let cents = 1731.0 * (late / early * Complex64::cis(-TAU * turns)).arg() / (TAU * turns);
            assert!(cents.abs() < 0.2 && late.norm() < early.norm(), "key {key}: {cents} cents");
            assert!(samples[40_000..].iter().all(|sample| sample.abs() < 0.4), "key {key}");
        }
    }
}

#[test]
fn the_waveforms_have_their_slopes_and_only_their_harmonics() {
    for (waveform, db_per_octave, stride) in [
        (Waveform::Saw, -6.02, 1),
        (Waveform::Square, -6.02, 2),
        (Waveform::Triangle, -12.04, 2),
        (Waveform::Sine, 0.0, 100),
    ] {
        let samples = waveform.play(note(523.0, 0.1));
        for number in 1..=37 {
            let relative_db = level_db(&samples, 523.0 * f64::from(number)) - level_db(&samples, 523.0);
            let is_right = match (number - 1) % stride {
                0 => (relative_db - db_per_octave * f64::from(number).log2()).abs() < 0.02,
                _ => relative_db < -100.0,
            };
            assert!(is_right, "{waveform:?} {number}: {relative_db} dB");
        }
        // Where the 43rd harmonic would fold to.
        assert!(level_db(&samples, RATE_HZ - 43.0 * 523.0) < -100.0);
    }
}

#[test]
fn the_pad_has_a_voice_on_each_side_of_the_note() {
    let samples = pad(note(2000.0, 1.0));
    for cents in [-8.0_f64, 6.5] {
        let relative_db = level_db(&samples, 2000.0 * (cents / 1200.0).exp2()) - level_db(&samples, 2000.0);
        assert!((relative_db + 10.5).abs() < 0.2, "{relative_db}");
    }
}

#[test]
fn fm_sidebands_have_the_amplitudes_of_bessel_functions() {
    // J0 to J4, from tables.
    for (index, amplitudes) in [
        (1.0, [0.7652, 0.4401, 0.1149, 0.0196, 0.0025]),
        (2.4048, [0.0, 0.5191, 0.4318, 0.1990, 0.0647]),
        (5.0, [0.1776, 0.3276, 0.0466, 0.3648, 0.3912]),
    ] {
        let samples = fm(note(4000.0, 0.2), 0.05, |_| index);
        for sideband in -4..=4_i32 {
            let found = phasor(&samples, 4000.0 + 200.0 * f64::from(sideband)).norm();
            assert!(
                (found - amplitudes[sideband.unsigned_abs() as usize]).abs() < 2e-4,
                "{index} {sideband}"
            );
        }
    }
}

#[test]
fn a_high_fm_note_does_not_alias() {
    let samples = fm(note(4000.0, 0.1), 1.0, |_| 20.0);
    assert!(level_db(&samples, RATE_HZ - 24_000.0) < -79.0 && level_db(&samples, 8000.0) > -30.0);
}

#[test]
fn each_noise_has_its_slope() {
    const SIZE: usize = 1 << 15;
    let spectrum_db = |colour: Colour| {
        let mut samples = noise(Note { samples: SIZE, ..note(440.0, 0.0) }, colour, 1);
        assert!((samples.iter().map(|sample| sample * sample).sum::<f32>() / SIZE as f32 - 1.0).abs() < 0.01);
        let mut spectrum = plan_fft(SIZE).make_output_vec();
        plan_fft(SIZE).process(&mut samples, &mut spectrum).unwrap();
        move |hz: f64| {
            20.0 * f64::from(spectrum[(hz / RATE_HZ * SIZE as f64).round() as usize].norm()).log10()
        }
    };
    for db_per_octave in [-12.0, -6.0, -3.0, 0.0, 3.0, 6.0] {
        let level_db = spectrum_db(Colour::Slope { db_per_octave });
        assert!((level_db(6400.0) - level_db(200.0) - 5.0 * db_per_octave).abs() < 0.2, "{db_per_octave}");
    }
    let grey_db = spectrum_db(Colour::Grey);
    for (frequency_hz, a_weight_db) in [(100.0, -19.1), (2500.0, 1.3), (10_000.0, -2.5)] {
        assert!((grey_db(frequency_hz) - grey_db(1000.0) + a_weight_db).abs() < 0.2, "{frequency_hz}");
    }
}
