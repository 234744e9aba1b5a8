//! Changing instrument, and saved projects.

use timbrel_engine::{Handle, Param, Settings, Slot, Tuning, factory};

use crate::measure::{assert_clean, assert_near, difference_db, level_at_db, level_db, pitch};
use crate::take::{PURE, RATE_HZ, Take, settings};

fn built_in(name: &str) -> factory::Factory {
    factory::find(name).unwrap()
}

fn first_note(take: &mut Take) -> Vec<f32> {
    take.on(69, 100).listen(0.6)
}

/// A state whose checksum is right again after `edit`.
fn edited(state: &[u8], edit: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut body = state[..state.len() - 4].to_vec();
    edit(&mut body);
    body.extend(crc32fast::hash(&body).to_le_bytes());
    body
}

#[test]
fn a_restored_instance_plays_its_own_instrument_and_tuning_from_sample_zero() {
    let (saver, mut custom) = (Handle::new(), Settings::default());
    custom.set(Param::Instrument, Slot::CUSTOM.value());
    saver.load_custom(built_in("violin").bytes).unwrap();
    saver.set_tuning(Tuning::from_scala(Some(b"sixth tones\n1\n33.333\n"), None).unwrap());
    let restored = Handle::new();
    restored.restore(&saver.save(Slot::CUSTOM)).unwrap();
    assert_eq!(restored.save(Slot::CUSTOM), saver.save(Slot::CUSTOM));

    let mut expected = Take::new("violin", "");
    expected.handle.set_tuning(saver.tuning());
    let mut take = Take::start(restored, RATE_HZ, &custom);
    assert!(first_note(&mut take) == first_note(&mut expected));
}

#[test]
fn a_project_keeps_its_sound_when_the_factory_instrument_has_changed() {
    // The tag of the first section is its slot: this project was saved when the piano was a flute.
    let state = edited(&Handle::new().save(built_in("flute").slot), |body| body[8] = 1);
    let mut take = Take::new("piano", "");
    take.handle.restore(&state).unwrap();
    assert!(first_note(&mut take) == first_note(&mut Take::new("flute", "")));
    assert_eq!(take.handle.save(Slot::PIANO), state);
}

#[test]
fn instruments_that_automation_played_are_saved_too() {
    let mut take = Take::new("piano", "");
    take.set("instrument=violin").on(60, 90).set("instrument=flute").set("instrument=piano").wait(0.01);
    let state = take.handle.save(Slot::PIANO);
    let holds = |name| state.windows(built_in(name).bytes.len()).any(|part| part == built_in(name).bytes);
    assert_eq!(["piano", "violin", "flute"].map(holds), [true, true, false]);
}

#[test]
fn a_state_of_version_1_opens() {
    // It holds a trumpet in the place of the piano, and steps of 240 cents from 220 Hz on middle C.
    let mut take = Take::new("piano", PURE);
    take.handle.restore(include_bytes!("../fixtures/version-1.state")).unwrap();
    assert_eq!(take.handle.tuning().name(), "Five equal steps");
    assert_near(pitch(&take.on(64, 100).wait(0.2).listen(0.2)), 66.6, 0.1);
}

#[test]
fn a_state_of_version_2_opens() {
    // It holds a sine in the library's place for the clarinet, which the third channel's program asks for.
    let mut take = Take::new("piano", "multi=on");
    let state = include_bytes!("../fixtures/version-2.state");
    take.handle.restore(state).unwrap();
    let heard = take.midi(&[0x92, 57, 100]).wait(0.2).listen(0.2);
    assert_near(level_at_db(&heard, 220.0), level_db(&heard), 0.1);
    assert!(level_at_db(&heard, 660.0) < level_db(&heard) - 40.0);
}

#[test]
fn the_library_plays_in_place_of_the_instrument_and_only_what_is_used_is_saved() {
    let mut take = Take::new("violin", "library=tuba");
    assert!(first_note(&mut take) == first_note(&mut Take::new("tuba", "")));
    let state = take.handle.save_project(&settings("violin", "library=tuba"));
    assert!(state[4] == 2 && state.len() < built_in("tuba").bytes.len() + 100);
    take.set("library=off").engine.reset();
    assert!(first_note(&mut take) == first_note(&mut Take::new("violin", "")));
}

#[test]
fn the_instrument_parameter_takes_effect_at_its_sample_in_a_bounce() {
    let mut take = Take::new("piano", "");
    take.wait(0.1).set("instrument=cello");
    assert!(first_note(&mut take) == first_note(Take::new("cello", "").wait(0.1)));

    let mut unflagged = Take::new("piano", "");
    unflagged.engine.set_offline(false);
    assert!(
        unflagged.set("instrument=cello").on(69, 100).listen(0.1)
            == Take::new("cello", "").on(69, 100).listen(0.1)
    );
}

#[test]
fn a_note_held_while_its_instrument_loads_sounds_at_once_and_then_changes_over() {
    let mut take = Take::new("piano", "");
    take.engine.set_offline(false);
    take.wait(0.01);
    let stand_in =
        take.handle.clone().with_stalled_worker(|| take.set("instrument=violin").on(69, 100).listen(0.1));
    assert!(level_db(&stand_in) > -45.0);
    take.engine.set_offline(true);
    let expected_db = level_db(&Take::new("violin", "").on(69, 100).wait(5.0).listen(1.0));
    assert_near(level_db(&take.wait(5.0).listen(1.0)), expected_db, 4.0);
    assert_clean(&take.left, "change-over");
    take.off(69).assert_silent_after(3.0);
}

#[test]
fn sounding_notes_play_on_through_a_restore_and_a_change_of_instrument() {
    let mut take = Take::new("violin", "");
    take.on(69, 100).wait(0.2).handle.restore(&Handle::new().save(Slot::PIANO)).unwrap();
    take.wait(0.1).set("instrument=flute").wait(0.5);
    assert!(take.left == Take::new("violin", "").on(69, 100).listen(0.8));
}

#[test]
fn an_empty_slot_plays_the_piano() {
    for text in ["instrument=custom", "instrument=31"] {
        let mut take = Take::start(Handle::new(), RATE_HZ, &settings("violin", text));
        assert!(difference_db(&first_note(&mut Take::new("piano", "")), &first_note(&mut take)) < -200.0);
    }
}

#[test]
fn damaged_and_future_states_are_refused_and_change_nothing() {
    let saver = Handle::new();
    saver.set_tuning(Tuning::from_scala(Some(b"fifths\n1\n3/2\n"), None).unwrap());
    let (state, mut take) = (saver.save(built_in("flute").slot), Take::new("violin", ""));
    let refusal = |bytes: &[u8]| take.handle.restore(bytes).unwrap_err().to_string();
    assert!(refusal(&edited(&state, |body| body[4] = 3)).contains("newer version"));
    assert!(refusal(b"").contains("not Timbrel's"));

    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..600 {
        let mut damaged = state.clone();
        damaged[random.usize(..state.len())] ^= random.u8(1..);
        refusal(&damaged);
        refusal(&state[..random.usize(..state.len())]);
        // With a true checksum the damage reaches the sections; some of it leaves a valid state.
        let place = if round % 2 == 0 { random.usize(9..40) } else { state.len() - random.usize(5..30) };
        let _ = saver.restore(&edited(&state, |body| body[place] = random.u8(..)));
    }
    assert!(first_note(&mut take) == first_note(&mut Take::new("violin", "")));
}
