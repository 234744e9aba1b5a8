use std::f64::consts::{PI, TAU};

use realfft::num_complex::Complex64;
use timbrel_dsp::distance::Pair;

use crate::signals::{RATE_HZ, Tone, awkward, noise, saw};

fn distances(a: &[Vec<f32>], b: &[Vec<f32>], rate_hz: f64) -> [f64; 3] {
    let pair = Pair::new(a, b, rate_hz);
    [pair.multi_scale(), pair.mel_db(), pair.cochleagram_db()]
}

fn scaled(samples: &[f32], gain: f32) -> Vec<f32> {
    samples.iter().map(|sample| gain * sample).collect()
}

#[test]
fn the_multi_scale_distance_is_equation_204() {
    let [mut a, b] = [1, 2].map(|seed| noise(700, 0.5, seed));
    a[0] = 1.0;
    let at_scale = |size: usize| {
        let magnitude = |samples: &[f32], centre: usize, bin: usize| {
            let terms = samples.iter().enumerate().filter_map(|(index, &sample)| {
                let place = (index as f64 - centre as f64) / size as f64;
                let weighted = (PI * place).cos().powi(2) * f64::from(sample);
                (place.abs() < 0.5).then(|| Complex64::from_polar(weighted, TAU * place * bin as f64))
            });
            terms.sum::<Complex64>().norm()
        };
        let bins = 0..=(18_000.0 / RATE_HZ * size as f64) as usize;
        let cells = (0..=700).step_by(size / 4).flat_map(|centre| bins.clone().map(move |bin| (centre, bin)));
        let terms = cells.clone().map(|(centre, bin)| {
            let [a, b] = [&a, &b].map(|samples| magnitude(samples, centre, bin));
            (a - b).abs() + (a.log10() - b.log10()).abs()
        });
        terms.sum::<f64>() / cells.count() as f64
    };
    let expected: f64 = (6..=11).map(|power| at_scale(1 << power)).sum();
    let found = Pair::new(&[a], &[b], RATE_HZ).multi_scale();
    assert!((found / expected - 1.0).abs() < 1e-4, "{found} against {expected}");
}

#[test]
fn a_gain_is_its_own_distance_and_polarity_and_channels_are_none() {
    let sound = [noise(44_100, 0.5, 1)];
    let [_, mel_db, cochleagram_db] = distances(&sound, &[scaled(&sound[0], 0.5)], RATE_HZ);
    assert!((mel_db - 6.02).abs() < 0.01 && (cochleagram_db - 6.0).abs() < 0.05, "{mel_db} {cochleagram_db}");
    assert_eq!(distances(&sound, &[sound[0].clone(), scaled(&sound[0], -1.0)], RATE_HZ), [0.0; 3]);
}

#[test]
fn every_distance_grows_with_detuning_and_with_noise() {
    let tone = |ratio: f64, hiss: f32| {
        let samples = Tone::new(0.3, &saw(440.0), |_| 440.0 * ratio).samples;
        [samples.iter().zip(noise(samples.len(), hiss, 1)).map(|(tone, hiss)| tone + hiss).collect()]
    };
    for steps in [[(1.002, 0.0), (1.02, 0.0), (1.2, 0.0)], [(1.0, 0.002), (1.0, 0.02), (1.0, 0.2)]] {
        let [near, middle, far] =
            steps.map(|(ratio, hiss)| distances(&tone(1.0, 0.0), &tone(ratio, hiss), RATE_HZ));
        assert!((0..3).all(|kind| 0.0 < near[kind] && near[kind] < middle[kind] && middle[kind] < far[kind]));
    }
}

#[test]
fn awkward_signals_are_a_finite_distance_apart() {
    let signals: Vec<_> =
        awkward().into_iter().filter(|signal| signal.iter().all(|x| x.is_finite())).collect();
    for (pair, rate_hz) in signals.windows(2).zip([1000.0, RATE_HZ, 192_000.0].into_iter().cycle()) {
        let found = distances(&pair[..1], &pair[1..], rate_hz);
        assert!(found.iter().all(|distance| distance.is_finite()), "{found:?} at {rate_hz} Hz");
    }
}
