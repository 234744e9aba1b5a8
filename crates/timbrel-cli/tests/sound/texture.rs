//! Trains on generated notes with one texture each, and finds it in what is played.

use std::f32::consts::TAU;

use timbrel_dsp::synth::pitch_to_hz;

use crate::generated::{Note, harmonic, learn, sampled};
use crate::{RATE_HZ, level_db, play, spectrum, stretch};

fn peak_db(samples: &[f32], frequency_hz: f32, within_hz: f32) -> f32 {
    spectrum(samples).highest_near(frequency_hz, within_hz).unwrap().level_db
}

fn crest_db(samples: &[f32]) -> f32 {
    20.0 * samples.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs())).log10() - level_db(samples)
}

#[test]
fn a_pulse_stays_a_pulse_and_a_smooth_wave_of_the_same_spectrum_stays_smooth() {
    let mut crests_db = Vec::new();
    for spread in [0.0, 1.0] {
        let wave = |time_s: f32| {
            let delay_s = |number: u8| spread * f32::from(number) / 48.0 / pitch_to_hz(57.0);
            (1..=24).map(|number| 0.2 * harmonic(57, number, 0.0, time_s + delay_s(number))).sum()
        };
        let note = Note::mono(57, sampled(1.2, wave));
        let mut renderer = learn(std::slice::from_ref(&note), false);
        let wanted_db = crest_db(stretch(&note.channels[0], 0.5, 0.6));
        for key in [57, 60] {
            let heard_db = crest_db(stretch(&play(&mut renderer, key, 90), 3.0, 3.1));
            assert!((heard_db - wanted_db).abs() < 3.0, "key {key}: {heard_db} dB, not {wanted_db}");
        }
        crests_db.push(wanted_db);
    }
    assert!(crests_db[0] > crests_db[1] + 8.0, "{crests_db:?}");
}

#[test]
fn two_reeds_beat_regularly_and_without_vibrato() {
    let reeds = |time_s: f32| {
        let pair = |number: u8| {
            harmonic(67, number, 0.0, time_s) + 0.6 * harmonic(67, number, 5.0 * f32::from(number), time_s)
        };
        (1..=6).map(|number| pair(number) / f32::from(number)).sum()
    };
    let note = play(&mut learn(&[Note::mono(67, sampled(2.0, reeds))], false), 67, 90);
    let held = spectrum(stretch(&note, 1.0, 3.8));
    for number in [1.0, 3.0] {
        let line_db =
            |side: f32| held.highest_near(number * (pitch_to_hz(67.0) + 5.0 * side), 1.5).unwrap().level_db;
        // The key is tuned to the stronger reed. A vibrato would put a line on either side of it.
        let (partner_db, mirror_db) = (line_db(1.0) - line_db(0.0), line_db(-1.0) - line_db(0.0));
        assert!(
            (partner_db + 4.4).abs() < 1.0 && mirror_db < -25.0,
            "{number}: {partner_db}, {mirror_db} dB"
        );
    }
}

#[test]
fn only_the_partial_that_beats_in_a_struck_note_beats_and_as_fast() {
    let string = |time_s: f32| {
        let partials: f32 = (1..=5).map(|number| harmonic(60, number, 0.0, time_s) / f32::from(number)).sum();
        (partials + 0.25 * harmonic(60, 2, 6.0, time_s)) * (-1.2 * time_s).exp()
    };
    let note = play(&mut learn(&[Note::mono(60, sampled(3.0, string))], false), 60, 90);
    let partner_db = |number: f32| {
        let line_db =
            |offset_hz: f32| peak_db(stretch(&note, 0.8, 2.8), number * pitch_to_hz(60.0) + offset_hz, 1.0);
        line_db(6.0).max(line_db(-6.0)) - line_db(0.0)
    };
    assert!(
        (partner_db(2.0) + 6.0).abs() < 3.0 && partner_db(3.0) < -25.0,
        "{} {}",
        partner_db(2.0),
        partner_db(3.0)
    );
}

#[test]
fn a_fluttering_note_flutters_as_much_and_a_steady_one_does_not() {
    let note = |depth: f32| {
        let (mut random, mut levels) = (fastrand::Rng::with_seed(3), [[0.0_f32; 2]; 8]);
        let wave = |time_s: f32| {
            let partial = |([rough, smooth], number): (&mut [f32; 2], u8)| {
                *rough += 0.002 * (160.0 * (random.f32() - 0.5) - *rough);
                *smooth += 0.002 * (*rough - *smooth);
                (1.0 + depth * *smooth) * harmonic(72, number, 0.0, time_s) / f32::from(number)
            };
            levels.iter_mut().zip(1..).map(partial).sum()
        };
        Note::mono(72, sampled(2.0, wave))
    };
    let (fluttering, steady) = (note(0.15), note(0.0));
    let flutter_db = |learned: &Note| {
        fluttering.scores(&mut learn(std::slice::from_ref(learned), false)).texture.flutter_db.unwrap()
    };
    let (own_db, steady_db) = (flutter_db(&fluttering), flutter_db(&steady));
    assert!(own_db.abs() < 2.0 && steady_db < -10.0, "{own_db} and {steady_db} dB");
}

#[test]
fn partials_keep_their_sides_and_survive_in_mono() {
    // The second partial leans left, the third right, and the fourth would cancel.
    let side = |gains: [f32; 5]| {
        sampled(1.2, |time_s| {
            gains.iter().zip(1..).map(|(gain, number)| gain * harmonic(60, number, 0.0, time_s)).sum()
        })
    };
    let channels = vec![side([1.0, 0.8, 0.2, 0.3, 0.2]), side([1.0, 0.2, 0.8, -0.3, 0.2])];
    let [left, right] =
        learn(&[Note { channels, ..Note::mono(60, Vec::new()) }], false).render(60, 90, [0.0; 2]);
    let mono: Vec<f32> = left.iter().zip(&right).map(|(left, right)| (left + right) / 2.0).collect();
    for (number, wanted_db) in (1_u8..).zip([0.0, 12.0, -12.0, 0.0, 0.0]) {
        let [left_db, right_db, mono_db] = [&left, &right, &mono].map(|samples| {
            let (held, frequency_hz) = (stretch(samples, 1.0, 2.0), f32::from(number) * pitch_to_hz(60.0));
            let part = |shift: f32| {
                let wave = |index: usize| (TAU * (frequency_hz * index as f32 / RATE_HZ + shift)).cos();
                held.iter().enumerate().map(|(index, sample)| sample * wave(index)).sum::<f32>()
            };
            20.0 * part(0.0).hypot(part(0.25)).log10()
        });
        assert!(
            (left_db - right_db - wanted_db).abs() < 2.5,
            "partial {number}: {left_db} and {right_db} dB"
        );
        let both_db = 10.0 * ((10_f32.powf(left_db / 10.0) + 10_f32.powf(right_db / 10.0)) / 2.0).log10();
        assert!(mono_db > both_db - 2.6, "partial {number} loses {} dB in mono", both_db - mono_db);
    }
}

#[test]
fn a_kit_keeps_its_drums_apart_and_a_kick_falls_in_pitch() {
    let kick = sampled(0.4, |time_s| {
        (TAU * (40.0 * time_s + 12.0 * (1.0 - (-10.0 * time_s).exp()))).sin() * (-5.0 * time_s).exp()
    });
    let block = sampled(0.4, |time_s| {
        ((TAU * 830.0 * time_s).sin() + (TAU * 2170.0 * time_s).sin()) * (-14.0 * time_s).exp()
    });
    let mut renderer = learn(&[Note::mono(36, kick.clone()), Note::mono(76, block)], true);
    let heard = play(&mut renderer, 36, 90);
    for (from_s, to_s) in [(0.01, 0.08), (0.08, 0.18), (0.18, 0.33)] {
        let [heard, real] = [&heard, &kick].map(|samples| {
            stretch(samples, from_s, to_s).windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count()
        });
        assert!(heard.abs_diff(real) <= 1, "from {from_s} s: {heard} crossings, not {real}");
    }
    let block = play(&mut renderer, 76, 90);
    let level_db = |frequency_hz: f32| peak_db(stretch(&block, 0.0, 0.2), frequency_hz, 15.0);
    assert!(level_db(830.0).min(level_db(2170.0)) > level_db(100.0).max(level_db(1400.0)) + 30.0);
}

#[test]
fn a_bass_strings_partials_between_its_harmonics_stay_partials() {
    let partial_hz = |number: f32| 55.0 * number * ((1.0 + 1e-4 * number * number) / 1.0001).sqrt();
    let strays = [14.45, 20.5, 27.4];
    let wave = |time_s: f32| {
        let partial = |number: f32| {
            let turns = (f64::from(partial_hz(number)) * f64::from(time_s)).fract() as f32;
            (TAU * turns).sin() / number
        };
        ((1..=50_u8).map(|number| partial(number.into())).sum::<f32>()
            + 0.5 * strays.map(partial).iter().sum::<f32>())
            * (-time_s).exp()
    };
    let note = play(&mut learn(&[Note::mono(33, sampled(3.0, wave))], false), 33, 90);
    let ringing = spectrum(stretch(&note, 0.3, 1.5));
    for number in strays {
        let [stray, harmonic] =
            [number, number.floor()].map(|number| ringing.highest_near(partial_hz(number), 5.0).unwrap());
        assert!((stray.level_db - harmonic.level_db + 6.0).abs() < 2.5, "{stray:?} beside {harmonic:?}");
        assert!(stray.prominence_db > 25.0, "{stray:?} stands in hiss");
    }
}

#[test]
fn a_cymbals_dense_modes_stay_modes() {
    let mut random = fastrand::Rng::with_seed(5);
    let modes_hz: Vec<f32> =
        (0..90_u8).map(|mode| 500.0 + 110.0 * f32::from(mode) + 40.0 * random.f32()).collect();
    let wave = |time_s: f32| {
        let mode = |hz: &f32| (TAU * (f64::from(*hz) * (f64::from(time_s) + 1.0)).fract() as f32).sin();
        0.1 * modes_hz.iter().map(mode).sum::<f32>() * (-2.0 * time_s).exp()
    };
    let note = play(&mut learn(&[Note::mono(49, sampled(2.5, wave))], true), 49, 90);
    let ringing = spectrum(stretch(&note, 0.1, 1.1));
    let stands_out = |hz: &&f32| ringing.highest_near(**hz, 6.0).unwrap().prominence_db > 25.0;
    assert!(modes_hz.iter().filter(stands_out).count() > 85);
}
