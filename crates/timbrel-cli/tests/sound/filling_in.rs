//! Trains on generated instruments with gaps, and plays the keys, velocities and articulations in them.

use timbrel_dsp::synth::{db_to_power, pitch_to_hz};
use timbrel_engine::NoteRenderer;

use crate::generated::{Note, harmonic, learn, sampled};
use crate::{spectrum, stretch};

/// A held note whose harmonics have `level_db(number, frequency_hz)`.
fn held(key: u8, level_db: impl Fn(f32, f32) -> f32) -> Note {
    let amplitude =
        |number: u8| db_to_power(level_db(number.into(), f32::from(number) * pitch_to_hz(key.into())) / 2.0);
    let amplitudes: Vec<f32> = (1..=20).map(amplitude).collect();
    let wave = |time_s| {
        amplitudes.iter().zip(1..).map(|(gain, number)| gain * harmonic(key, number, 0.0, time_s)).sum()
    };
    Note::mono(key, sampled(0.7, wave))
}

fn formant_db(centre_hz: f32, frequency_hz: f32) -> f32 {
    -22.0 + 18.0 / (1.0 + ((frequency_hz - centre_hz) / 300.0).powi(2))
}

fn harmonics_db(renderer: &mut NoteRenderer, key: u8, velocity: u8, articulation: [f32; 2]) -> Vec<f32> {
    let [left, _] = renderer.render(key, velocity, articulation);
    let heard = spectrum(stretch(&left, 0.5, 1.0));
    (1..=14_u8)
        .map(|number| heard.highest_near(f32::from(number) * pitch_to_hz(key.into()), 20.0).unwrap().level_db)
        .collect()
}

#[test]
fn a_body_stays_put_while_the_harmonics_move_under_it() {
    // A reed's weak even harmonics go with their number, and its formant with frequency.
    let level_db =
        |number: f32, hz: f32| formant_db(1400.0, hz) - if number % 2.0 == 0.0 { 9.0 } else { 0.0 };
    let mut renderer = learn(&[48, 50, 53, 55, 57, 62, 65, 67].map(|key| held(key, level_db)), false);
    for key in [52, 59, 60, 64] {
        let heard_db = harmonics_db(&mut renderer, key, 90, [0.0; 2]);
        let errors_db: Vec<f32> = (heard_db.iter().zip(1_u8..))
            .map(|(heard_db, number)| {
                heard_db - level_db(number.into(), f32::from(number) * pitch_to_hz(key.into()))
            })
            .collect();
        let centre_db = errors_db.iter().sum::<f32>() / errors_db.len() as f32;
        assert!(errors_db.iter().all(|db| (db - centre_db).abs() < 3.0), "key {key}: {errors_db:.1?}");
    }
}

#[test]
fn velocities_lie_between_their_layers_and_a_harder_one_is_never_duller() {
    // The middle layer happens to be a little duller than the softest.
    let layer =
        |(velocity, tilt_db): (u8, f32)| Note { velocity, ..held(57, |number, _| tilt_db * number.log2()) };
    let mut renderer = learn(&[(40, -9.0), (80, -9.3), (120, -3.0)].map(layer), false);
    let [soft, middle, between, hard] = [40, 80, 100, 120].map(|velocity| {
        let levels_db = harmonics_db(&mut renderer, 57, velocity, [0.0; 2]);
        (levels_db[7] - levels_db[0]) / 3.0
    });
    assert!(soft < middle && (hard + 3.0).abs() < 0.7, "{soft}, {middle} and {hard} dB per octave");
    assert!((between - (middle + hard) / 2.0).abs() < 0.5, "{between} dB per octave");
}

#[test]
fn a_vowel_that_only_one_voice_sang_is_lent_to_the_other() {
    let sung = |key: u8, articulation: [f32; 2], centre_hz: f32| Note {
        articulation,
        ..held(key, |_, hz| formant_db(centre_hz, hz))
    };
    let notes = [45, 48].map(|key| {
        [sung(key, [0.0, 0.0], 700.0), sung(key, [0.0, 1.0], 1700.0), sung(key + 5, [1.0, 0.0], 730.0)]
    });
    let mut renderer = learn(notes.as_flattened(), false);
    for (vowel, formant_hz) in [(0.0, 730.0), (1.0, 1770.0)] {
        let levels_db = harmonics_db(&mut renderer, 52, 90, [1.0, vowel]);
        let strongest = (0..levels_db.len()).max_by(|&a, &b| levels_db[a].total_cmp(&levels_db[b])).unwrap();
        let heard_hz = (strongest + 1) as f32 * pitch_to_hz(52.0);
        assert!((heard_hz - formant_hz).abs() < 170.0, "vowel {vowel} peaks at {heard_hz} Hz");
    }
}
