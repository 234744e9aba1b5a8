//! How the notes of a trained instrument end, and which transition it is given.

use timbrel_engine::NoteRenderer;
use timbrel_instrument::Transition;

use crate::generated::{Note, harmonic, instrument, learn, sampled};
use crate::{RATE_HZ, level_db, play, stretch};

fn saw(key: u8, time_s: f32) -> f32 {
    (1..=8).map(|number| harmonic(key, number, 0.0, time_s) / f32::from(number)).sum()
}

/// How long the fundamental takes to fall by 60 dB after the note-off at 4 s.
fn release_s(renderer: &mut NoteRenderer) -> f32 {
    let note = play(renderer, 69, 90);
    60.0 * 0.1 / (level_db(stretch(&note, 4.05, 4.075)) - level_db(stretch(&note, 4.15, 4.175)))
}

#[test]
fn a_release_is_learned_from_the_recording_or_from_a_release_sample() {
    let fall = |time_s: f32, release_s: f32| 10_f32.powf(-3.0 * time_s.max(0.0) / release_s);
    let ended = Note::mono(69, sampled(2.2, |time_s| saw(69, time_s) * fall(time_s - 1.5, 0.6)));
    let cut = Note::mono(69, sampled(1.5, |time_s| saw(69, time_s)));
    let tail = Note {
        is_release: true,
        ..Note::mono(69, sampled(1.2, |time_s| saw(69, time_s) * fall(time_s, 1.0)))
    };
    for (notes, wanted_s) in [(vec![ended], 0.6), (vec![cut.clone()], 0.3), (vec![cut, tail], 1.0)] {
        let measured_s = release_s(&mut learn(&notes, false));
        assert!((measured_s / wanted_s - 1.0).abs() < 0.15, "{measured_s} s, not {wanted_s}");
    }
}

#[test]
fn a_key_knocks_as_its_release_sample_does() {
    let mut random = fastrand::Rng::with_seed(3);
    let pluck = Note::mono(69, sampled(2.0, |time_s| saw(69, time_s) * (-2.0 * time_s).exp()));
    let knock = sampled(0.4, |time_s| 0.01 * (2.0 * random.f32() - 1.0) * (-20.0 * time_s).exp());
    let wanted_db = level_db(stretch(&knock, 0.0, 0.05)) - level_db(stretch(&pluck.channels[0], 0.0, 0.3));
    let note = play(&mut learn(&[pluck, Note { is_release: true, ..Note::mono(69, knock) }], false), 69, 127);
    let [before_db, knock_db, late_db] =
        [3.9, 4.005, 4.155].map(|from_s| level_db(stretch(&note, from_s, from_s + 0.05)));
    let heard_db = knock_db - level_db(stretch(&note, 0.0, 0.3));
    assert!((heard_db - wanted_db).abs() < 5.0, "{heard_db} dB, not {wanted_db}");
    assert!(
        knock_db > before_db + 10.0 && (knock_db - late_db - 26.0).abs() < 5.0,
        "{before_db} {knock_db} {late_db}"
    );
}

#[test]
fn the_transition_follows_from_how_a_note_starts() {
    let transition = |scoop_cents: f32, rise_s: f32| {
        let mut warped_s = 0.0;
        let wave = |time_s: f32| {
            warped_s += f64::from((scoop_cents * (-time_s / 0.08).exp() / 1200.0).exp2() / RATE_HZ);
            saw(62, warped_s as f32) * (time_s / rise_s).min(1.0)
        };
        instrument(&[Note::mono(62, sampled(1.2, wave))], false).about().transition.unwrap()
    };
    assert_eq!(transition(0.0, 0.01), Transition::Keyed);
    assert_eq!(transition(-15.0, 0.01), Transition::Step);
    assert_eq!(transition(-30.0, 0.35), Transition::Bow);
    assert_eq!(transition(-120.0, 0.05), Transition::Slide);
}
