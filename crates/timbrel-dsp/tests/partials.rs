//! Measuring generated notes whose partials and noise are known.

use std::f64::consts::TAU;

use timbrel_dsp::partials::{LongSpectrum, Stretch, fit_stretch, steady_pitch, track_levels};
use timbrel_dsp::synth::{db_to_power, pitch_to_hz, power_to_db};

const RATE_HZ: f32 = 44_100.0;

fn level_db(number: usize) -> f32 {
    -20.0 - 1.5 * number as f32
}

/// One second of partials that fall by `decay_db_per_s`, over white noise.
fn note(partials_hz: &[f32], decay_db_per_s: f32, noise_db: f32, random: &mut fastrand::Rng) -> Vec<f32> {
    let phases: Vec<f64> = partials_hz.iter().map(|_| random.f64()).collect();
    let sample = |index: usize| {
        let time_s = index as f64 / f64::from(RATE_HZ);
        let partial = |(number, (&hz, phase)): (usize, (&f32, &f64))| {
            (2.0 * db_to_power(level_db(number) - decay_db_per_s * time_s as f32)).sqrt()
                * (TAU * (f64::from(hz) * time_s + phase)).cos() as f32
        };
        partials_hz.iter().zip(&phases).enumerate().map(partial).sum::<f32>()
            + (3.0 * db_to_power(noise_db)).sqrt() * (2.0 * random.f32() - 1.0)
    };
    (0..RATE_HZ as usize).map(sample).collect()
}

#[test]
fn stiff_strings_are_followed_up_their_partials() {
    let mut random = fastrand::Rng::with_seed(3);
    for (key, stiffness) in [(24.0, 1.5e-4), (40.0, 0.0), (60.0, 4e-4), (84.0, 2.8e-3), (102.0, 1.3e-2)] {
        let truth = Stretch { fundamental_hz: pitch_to_hz(key + random.f32() - 0.5), stiffness };
        let partials_hz: Vec<f32> =
            (1..=30).map(|number| truth.partial_hz(number)).filter(|&hz| hz < 18_000.0).collect();
        let spectrum = LongSpectrum::new(&[note(&partials_hz, 10.0, -75.0, &mut random)], RATE_HZ, 0.9);
        let found = fit_stretch(&spectrum, pitch_to_hz(key - 0.7)..pitch_to_hz(key + 0.7));
        for (number, true_hz) in (1..).zip(partials_hz) {
            let error_cents = 1200.0 * (found.partial_hz(number) / true_hz).log2();
            assert!(error_cents.abs() < 2.0, "partial {number} of key {key} is {error_cents} cents off");
        }
    }
}

#[test]
fn levels_of_partials_and_noise_are_told_apart() {
    let partials_hz: Vec<f32> = (1..=16).map(|number| 233.0 * number as f32).collect();
    let samples = note(&partials_hz, 12.0, -60.0, &mut fastrand::Rng::with_seed(5));
    let tracks = track_levels(&[samples], RATE_HZ, &partials_hz, 8.5 / 233.0);
    for (step, frame) in tracks.frames.iter().enumerate() {
        for number in 0..16 {
            let error_db = frame.partials_db[number] - level_db(number) + 12.0 * tracks.time_s(step);
            assert!(error_db.abs() < 1.5, "partial {number} in frame {step} is {error_db} dB off");
        }
    }
    let noise: f32 = tracks.frames.iter().flat_map(|frame| frame.noise_db).map(db_to_power).sum();
    // The bands end at 19 of the 22 kHz.
    let noise_db = power_to_db(noise / tracks.frames.len() as f32 * 22.05 / 19.0);
    assert!((noise_db + 60.0).abs() < 1.0, "{noise_db}");
}

#[test]
fn vibrato_is_taken_out() {
    let cycles_at = |sample: f64| sample / 100.0 + 2.0 * (TAU * sample / 8000.0).sin();
    let wave: Vec<f32> =
        (0..16_001).map(|sample| (TAU * 9.0 * cycles_at(f64::from(sample))).sin() as f32).collect();
    let boundary =
        |cycle: i32| (0..60).fold(0.0, |sample, _| sample + 80.0 * (f64::from(cycle) - cycles_at(sample)));
    let steady = steady_pitch(&[wave], &(0..=160).map(boundary).collect::<Vec<_>>());
    for (sample, value) in steady[0].iter().enumerate().take(15_900).skip(100) {
        assert!((value - (TAU * 9.0 * sample as f64 / 100.0).sin() as f32).abs() < 0.1, "sample {sample}");
    }
}
