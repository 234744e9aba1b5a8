use timbrel_dsp::envelope::{carrier, envelope, frontiers};
use timbrel_dsp::fft::plan_fft;

use crate::signals::{RATE_HZ, Tone, awkward, noise, saw, vibrato};

fn tremolo(index: usize) -> f32 {
    0.6 + 0.3 * (index as f32 * 20.0 / RATE_HZ as f32).sin()
}

fn trembling(samples: &[f32]) -> Vec<f32> {
    samples.iter().enumerate().map(|(index, sample)| sample * tremolo(index)).collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().filter(|sample| sample.is_finite()).fold(0.0, |peak, sample| peak.max(sample.abs()))
}

#[test]
fn guarantee_1_the_envelope_has_the_bound_of_the_signal() {
    for signal in awkward().into_iter().chain((0..20).map(|seed| trembling(&noise(20_000, 1.0, seed)))) {
        let envelope = envelope(&signal);
        assert_eq!(envelope.len(), signal.len());
        assert_eq!(peak(&envelope), peak(&signal));
        assert!(
            signal.iter().zip(&envelope).all(|(sample, level)| !sample.is_finite() || sample.abs() <= *level)
        );
    }
}

#[test]
fn guarantee_2_the_carrier_stays_within_the_band_of_the_signal() {
    // The share of the energy that is further than `margin` bins from 441 Hz.
    let spread = |samples: &[f32], margin: usize| {
        let fft = plan_fft(samples.len());
        let hann = |index: usize| (std::f32::consts::PI * index as f32 / samples.len() as f32).sin().powi(2);
        let mut windowed: Vec<f32> =
            samples.iter().enumerate().map(|(index, sample)| sample * hann(index)).collect();
        let mut bins = fft.make_output_vec();
        fft.process(&mut windowed, &mut bins).unwrap();
        let outside = bins.iter().enumerate().filter(|(bin, _)| bin.abs_diff(441) > margin);
        outside.map(|(_, bin)| bin.norm_sqr()).sum::<f32>()
            / bins.iter().map(|bin| bin.norm_sqr()).sum::<f32>()
    };
    let signal = trembling(&Tone::new(1.0, &[1.0], |_| 441.0).samples);
    let carrier = carrier(&signal, &envelope(&signal));
    assert!(spread(&carrier, 6) < 1e-3, "{}", spread(&carrier, 6));
    assert!(spread(&carrier, 1) < 0.05 * spread(&signal, 1), "{}", spread(&carrier, 1));
}

#[test]
fn guarantee_3_a_steady_sinusoid_has_a_constant_envelope() {
    for pitch_hz in [30.0, 100.0, 441.0, 997.0] {
        let tone = Tone::new(0.5, &[1.0], |_| pitch_hz).samples;
        let envelope = envelope(&tone);
        assert!(envelope.iter().all(|level| (level - 0.3).abs() < 0.001), "{pitch_hz} Hz");
        assert!(
            carrier(&tone, &envelope)
                .iter()
                .zip(&tone)
                .all(|(unit, sample)| (unit - sample / 0.3).abs() < 0.004)
        );
    }
}

#[test]
fn guarantee_4_scaling_the_signal_scales_the_envelope() {
    let signal = trembling(&noise(20_000, 1.0, 4));
    for gain in [1e-6, 0.37, -1.0, 1000.0_f32] {
        let scaled = envelope(&signal.iter().map(|sample| sample * gain).collect::<Vec<_>>());
        assert!(
            scaled
                .iter()
                .zip(envelope(&signal))
                .all(|(scaled, level)| (scaled / gain.abs() - level).abs() < 1e-5)
        );
    }
}

#[test]
fn the_frontiers_follow_each_side_of_a_lopsided_wave() {
    let wave: Vec<f32> =
        Tone::new(1.0, &saw(220.0), vibrato(220.0, 0.5)).samples.iter().map(|s| s + 0.1).collect();
    let (top, sides) = (peak(&wave), frontiers(&trembling(&wave)));
    for index in 500..wave.len() - 500 {
        assert!((sides.upper[index] - top * tremolo(index)).abs() < 0.02, "{index}");
        assert!((sides.lower[index] + (top - 0.2) * tremolo(index)).abs() < 0.02, "{index}");
    }
}

#[test]
fn a_deep_tremolo_is_followed_on_low_and_high_notes() {
    for pitch_hz in [110.0, 440.0] {
        for levels in [vec![1.0], vec![1.0, 0.5, 0.3], vec![0.2, 1.0, 0.1, 0.8, 0.5]] {
            let wave = Tone::new(1.0, &levels, |_| pitch_hz).samples;
            let (top, envelope) = (peak(&wave), envelope(&trembling(&wave)));
            let error = |index: usize| (envelope[index] / top - tremolo(index)).abs();
            let worst = (500..wave.len() - 500).map(error).fold(0.0, f32::max);
            assert!(worst < 0.01, "{pitch_hz} Hz, {levels:?}: {worst}");
        }
    }
}

#[test]
fn silence_around_and_between_notes_has_no_envelope() {
    let note = trembling(&Tone::new(0.5, &saw(220.0), |_| 220.0).samples);
    let pause = vec![0.0; note.len()];
    let envelope = envelope(&[&pause[..], &note, &pause, &note, &pause].concat());
    let middles: Vec<bool> = envelope.chunks(note.len()).map(|part| part[part.len() / 2] > 0.0).collect();
    assert_eq!(middles, [false, true, false, true, false]);
    assert_eq!(envelope[note.len() - 1], 0.0);
}
