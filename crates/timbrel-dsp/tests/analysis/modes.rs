use std::f64::consts::TAU;

use fastrand::Rng;
use realfft::num_complex::Complex64;
use timbrel_dsp::distance::Pair;
use timbrel_dsp::modes::{Mode, Search, modes, resynthesize, tune};

use crate::signals::{RATE_HZ, awkward, noise};

fn bark(frequency_hz: f64) -> f64 {
    6.0 * (frequency_hz / 600.0).asinh()
}

fn from_bark(bark: f64) -> f64 {
    600.0 * (bark / 6.0).sinh()
}

fn mel(frequency_hz: f64) -> f64 {
    2595.0 * (1.0 + frequency_hz / 700.0).log10()
}

/// Beta(2, b) is the second smallest of b + 1 uniform numbers.
fn beta_2(b: usize, random: &mut Rng) -> f64 {
    let mut draws: Vec<f64> = (0..=b).map(|_| random.f64()).collect();
    draws.sort_by(f64::total_cmp);
    draws[1]
}

fn random_mode(frequency_hz: f64, random: &mut Rng) -> Mode {
    Mode::new(
        frequency_hz,
        0.5 - 0.5 * (1.0 - random.f64()).ln(),
        vec![0.3 * 10_f64.powf(-0.5 * random.f64())],
    )
}

/// A beating pair as in section 4.5.1 of Tiraboschi's thesis.
fn random_pair(random: &mut Rng) -> Vec<Mode> {
    let first_hz = from_bark(bark(200.0) + (bark(2000.0) - bark(200.0)) * beta_2(2, random));
    let beat_hz = 1.0 / (1.0 / 18.0 + (1.0 / 1.8 - 1.0 / 18.0) * beta_2(2, random));
    let second_hz = if random.bool() { first_hz + beat_hz } else { first_hz - beat_hz };
    vec![random_mode(first_hz, random), random_mode(second_hz, random)]
}

/// Three seconds with random phases, and Gaussian noise 45 dB below the signal.
fn recording(modes: &[Mode], random: &mut Rng) -> Vec<f32> {
    let mut samples = vec![0.0; 3 * RATE_HZ as usize];
    for mode in modes {
        let step = (Complex64::new(-2.0 / mode.decay_s, TAU * mode.frequency_hz) / RATE_HZ).exp();
        let mut value = Complex64::from_polar(mode.gains[0], TAU * random.f64());
        for sample in &mut samples {
            *sample += value.re;
            value *= step;
        }
    }
    let deviation =
        (samples.iter().map(|sample| sample * sample).sum::<f64>() / samples.len() as f64).sqrt() / 178.0;
    let mut gaussian = || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
    samples.into_iter().map(|sample| (sample + deviation * gaussian()) as f32).collect()
}

fn strike(modes: &[Mode], channel: usize, length_s: f64) -> Vec<f32> {
    let mut samples = noise((length_s * RATE_HZ) as usize, 1e-4, channel as u64);
    modes.iter().for_each(|mode| mode.add_to(&mut samples, channel, RATE_HZ));
    samples
}

fn assert_close(found: &[Mode], truth: &[Mode]) {
    assert_eq!(found.len(), truth.len(), "{found:?}");
    for (found, truth) in found.iter().zip(truth) {
        let gains_match =
            found.gains.iter().zip(&truth.gains).all(|(a, b)| (a - b).abs() < 0.002 + 0.03 * b.abs());
        let decay_matches = (found.decay_s / truth.decay_s - 1.0).abs() < 0.03;
        assert!(
            (found.frequency_hz - truth.frequency_hz).abs() < 0.3 && decay_matches && gains_match,
            "{found:?}"
        );
    }
}

#[test]
fn beating_pairs_are_resolved_better_than_in_the_thesis() {
    let mut random = Rng::with_seed(1);
    let mut errors = [const { Vec::new() }; 6];
    for _ in 0..200 {
        let mut truth = random_pair(&mut random);
        let mut found = modes(&[recording(&truth, &mut random)], RATE_HZ);
        // A missed mode counts as an endless error.
        found.resize(2, Mode::new(f64::INFINITY, f64::INFINITY, vec![f64::INFINITY]));
        for pair in [&mut truth, &mut found] {
            pair.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        }
        for (index, (found, truth)) in found.iter().zip(&truth).enumerate() {
            errors[index].push((mel(found.frequency_hz) - mel(truth.frequency_hz)).abs());
            errors[2 + index].push((20.0 * (found.gains[0] / truth.gains[0]).log10()).abs());
            errors[4 + index].push(1000.0 * (found.decay_s - truth.decay_s).abs());
        }
    }
    let targets = [(0.536, "mel"), (0.3, "mel"), (0.913, "dB"), (0.46, "dB"), (8.0, "ms"), (7.0, "ms")];
    for (errors, (target, unit)) in errors.iter_mut().zip(targets) {
        errors.sort_by(f64::total_cmp);
        println!("median {:.5} {unit}, 95th percentile {:.5}, thesis {target}", errors[100], errors[190]);
        assert!(errors[100] < target);
    }
}

#[test]
fn beats_are_told_from_single_partials() {
    let mut random = Rng::with_seed(2);
    let mut right = 0;
    for _ in 0..200 {
        let mut truth = random_pair(&mut random);
        let pair_hz = 0.5 * (truth[0].frequency_hz + truth[1].frequency_hz);
        let distance = (1.5 + 2.5 * beta_2(4, &mut random)) * if random.bool() { 1.0 } else { -1.0 };
        let single_hz = from_bark(bark(pair_hz) + distance).max(40.0);
        truth.push(random_mode(single_hz, &mut random));
        let found = modes(&[recording(&truth, &mut random)], RATE_HZ);
        let near =
            |centre_hz: f64| found.iter().filter(|mode| (mode.frequency_hz - centre_hz).abs() < 30.0).count();
        right += usize::from(near(pair_hz) == 2) + usize::from(near(single_hz) == 1);
    }
    println!("{right} of 400 partials classed rightly");
    assert!(right as f64 > 0.88 * 400.0);
}

#[test]
fn each_channel_has_its_gain_even_where_a_mono_mix_cancels() {
    let truth = [
        Mode::new(440.0, 1.2, vec![0.3, -0.29]),
        Mode::new(1203.0, 0.8, vec![0.25, 0.0]),
        Mode::new(1207.0, 0.6, vec![0.0, 0.2]),
        Mode::new(9000.0, 0.05, vec![0.1, 0.2]),
    ];
    assert_close(&modes(&[strike(&truth, 0, 2.0), strike(&truth, 1, 2.0)], RATE_HZ), &truth);
}

#[test]
fn a_mode_that_softens_an_attack_has_a_negative_gain() {
    let truth = [Mode::new(700.0, 1.0, vec![0.4]), Mode::new(700.0, 0.08, vec![-0.3])];
    assert_close(&modes(&[strike(&truth, 0, 2.0)], RATE_HZ), &truth);
}

#[test]
fn a_partial_whose_phase_wanders_keeps_its_energy() {
    let mut phase = 0.0;
    let sample = |(index, wander): (usize, f32)| {
        phase += TAU * 2000.0 / RATE_HZ + f64::from(wander);
        (0.5 * (-2.0 * index as f64 / RATE_HZ).exp() * phase.cos()) as f32
    };
    let hit: Vec<f32> = noise(132_300, 0.04, 5).into_iter().enumerate().map(sample).collect();
    let energy: f64 = modes(&[hit], RATE_HZ).iter().map(Mode::energy).sum();
    let ratio = energy / Mode::new(2000.0, 1.0, vec![0.5]).energy();
    assert!((0.6..1.6).contains(&ratio), "{ratio}");
}

#[test]
fn a_short_click_has_its_modes() {
    let truth = [Mode::new(2500.0, 0.02, vec![0.5]), Mode::new(6100.0, 0.008, vec![0.3])];
    assert_close(&modes(&[strike(&truth, 0, 0.5)], RATE_HZ), &truth);
}

#[test]
fn leading_silence_an_offset_and_a_second_hit_change_nothing() {
    let truth = [Mode::new(300.0, 0.7, vec![0.4]), Mode::new(2100.0, 0.3, vec![0.2])];
    let take = [vec![0.0; 9000], strike(&truth, 0, 1.0), strike(&truth, 0, 1.0)].concat();
    for offset in [0.0, 0.2] {
        assert_close(
            &modes(&[take.iter().map(|sample| sample + offset).collect::<Vec<_>>()], RATE_HZ),
            &truth,
        );
    }
}

#[test]
fn noise_silence_and_steady_tones_have_no_modes() {
    let hum: Vec<f32> = (0..44_100).map(|index| (f64::from(index) * 0.02).sin() as f32).collect();
    for signal in [noise(88_200, 0.5, 3), noise(9000, 0.5, 4), vec![0.0; 9000], vec![0.3; 9000], hum] {
        assert_eq!(modes(&[signal], RATE_HZ), []);
    }
}

#[test]
fn awkward_signals_give_finite_modes() {
    for signal in awkward() {
        for rate_hz in [0.0, 100.0, 8000.0, RATE_HZ, 768_000.0, f64::NAN] {
            assert!(
                modes(&[&signal], rate_hz).iter().all(|mode| mode.energy().is_finite() && mode.decay_s > 0.0)
            );
        }
    }
}

#[test]
fn tuning_starts_from_the_defaults_and_reports_the_distance_of_its_modes() {
    let mut random = Rng::with_seed(3);
    let mode =
        |_| Mode::new(500.0 + 1500.0 * random.f64(), 0.02 + 0.1 * random.f64(), vec![0.1 * random.f64()]);
    let take = [[vec![0.0; 700], strike(&(0..30).map(mode).collect::<Vec<_>>(), 0, 0.4)].concat()];
    let distance =
        |modes: &[Mode]| Pair::new(&take, &resynthesize(modes, &take, RATE_HZ), RATE_HZ).multi_scale();
    let tuned = tune(&take, RATE_HZ, 64, Search { trials: 15, seed: 0, is_blind: false });
    assert_eq!(tuned.default_distance, distance(&modes(&take, RATE_HZ)));
    assert_eq!(tuned.distance, distance(&tuned.modes));
    assert!(tuned.distance < 0.95 * tuned.default_distance, "{} {}", tuned.distance, tuned.default_distance);
}
