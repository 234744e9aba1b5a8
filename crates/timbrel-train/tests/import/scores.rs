use std::f32::consts::TAU;

use timbrel_train::audio::Audio;
use timbrel_train::score::{Scores, compare, score_notes};

use crate::studio::*;

#[test]
fn level_delay_rate_and_polarity_do_not_count() {
    let tremolo = |index: usize| 1.0 + 0.2 * (TAU * 5.0 * index as f32 / RATE_HZ as f32).sin();
    let sound: Vec<f32> =
        tone(60.0).iter().enumerate().map(|(index, sample)| sample * tremolo(index)).collect();
    let later = [vec![0.0; 4000], scaled(&sound, 0.1)].concat();
    let real = mono(sound);
    let test = Audio { rate_hz: RATE_HZ, channels: vec![scaled(&later, -1.0), later] }.resampled(48_000);
    let scores = compare(&real, &test);
    assert!(scores.spectrum_db < 0.2 && scores.attack_db < 0.2 && scores.noise_db.abs() < 0.2, "{scores}");
    assert!((scores.life.unwrap() - 1.0).abs() < 0.05, "{scores}");
}

#[test]
fn a_recording_without_movement_gives_no_life_to_compare_with() {
    assert_eq!(compare(&mono(tone(60.0)), &mono(tone(62.0))).life, None);
}

/// The expected values come from the same definitions written with SciPy's STFT and filters.
#[test]
fn the_measures_keep_their_values() {
    let sound = |decay: f32, tremolo: f32, stiffness: f32| {
        mono(samples(1.5, |t| {
            let partial = |n: f32| {
                (TAU * (hz(45.0) * n * (1.0 + stiffness * n) * t).fract()).sin() * (-decay * n * t).exp() / n
            };
            (1..40).map(|n| partial(n as f32)).sum::<f32>() * (1.0 + tremolo * (TAU * 5.0 * t).sin())
        }))
    };
    let scores = compare(&sound(0.3, 0.4, 0.0), &sound(0.6, 0.2, 0.001));
    let found = [scores.spectrum_db, scores.attack_db, scores.life.unwrap(), scores.noise_db];
    assert!(largest_difference(&found, &[6.120, 5.635, 0.492, 2.443]) < 0.05, "{scores}");
}

#[test]
fn silence_and_very_short_sounds_get_finite_scores() {
    for (real, test) in [(tone(60.0), vec![0.0; 100]), (tone(60.0), Vec::new()), (vec![0.5], tone(60.0))] {
        let scores = compare(&mono(real), &mono(test));
        assert!(
            scores.spectrum_db > 3.0 && (scores.spectrum_db + scores.attack_db + scores.noise_db).is_finite()
        );
    }
}

#[test]
fn the_sampler_repitches_the_nearest_other_note() {
    let studio = Studio::new();
    studio.record_tones(&[("a.wav", 60), ("b.wav", 61)]);
    studio.record("far.wav", &struck(64.0, &[(1.0, 1.0)]));
    let check = studio.write("check.csv", "file,key,velocity\na.wav,60,90");
    let sampler_db = |samples: Option<&std::path::Path>| {
        let notes = score_notes(&check, samples, |key, _, _| mono(tone(key))).unwrap();
        assert!(notes[0].render.spectrum_db < 0.1);
        Scores::summary(notes[0].sampler).map(|scores| scores.spectrum_db)
    };
    assert_eq!(sampler_db(None), None);
    studio.write("train.csv", "file,key,velocity\nfar.wav,64,90\na.wav,60,90\nb.wav,61,90");
    assert!((0.1..1.5).contains(&sampler_db(None).unwrap()));
    assert!(sampler_db(Some(&studio.write("other.csv", "file,key,velocity\nfar.wav,64,90"))).unwrap() > 10.0);
}
