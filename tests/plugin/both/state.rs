//! Saving and restoring a project.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};
use timbrel_engine::{Handle, Slot, Tuning, factory};

use super::*;

const GUITAR: [(Param, &str); 3] =
    [(Param::Instrument, "guitar"), (Param::Brightness, "-30"), (Param::Room, "20")];

/// CLAP's state begins with its length.
const LENGTH_BYTES: usize = if matches!(FORMAT, Format::Clap) { 8 } else { 0 };

fn version_1_state() -> Vec<u8> {
    fixture(if FORMAT == Format::Clap { "v1.clap-state" } else { "v1.vst3-state" })
}

/// Changes Timbrel's own part of a state, which is JSON in JSON.
fn edited(state: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut outer: Value = serde_json::from_slice(&state[LENGTH_BYTES..]).unwrap();
    let mut inner = serde_json::from_str(outer["fields"]["timbrel"].as_str().unwrap()).unwrap();
    edit(&mut inner);
    outer["fields"]["timbrel"] = inner.to_string().into();
    let outer = outer.to_string();
    [&(outer.len() as u64).to_le_bytes()[..LENGTH_BYTES], outer.as_bytes()].concat()
}

fn restored(state: &[u8]) -> Host {
    let mut host = Host::new(FORMAT).unwrap();
    host.restore(state).unwrap();
    start_bounce(host)
}

/// A project that plays the user's own file, in quarter tones.
fn with_own_instrument(file: &[u8]) -> Vec<u8> {
    let handle = Handle::new();
    handle.load_custom(file).unwrap();
    handle.set_tuning(Tuning::from_scala(Some(b"Quarter tones\n1\n50.0\n"), None).unwrap());
    let sound = BASE64_STANDARD.encode(handle.save(Slot::CUSTOM));
    edited(&inactive(&[(Param::Instrument, "custom")]).save().unwrap(), |state| state["sound"] = sound.into())
}

#[test]
fn a_restored_project_plays_the_right_instrument_from_sample_0() {
    let expected = bounce(&GUITAR, &held(60), 0.5);
    assert!(expected.difference_db(&bounce(&GUITAR[1..], &held(60), 0.5)) > -20.0);
    let state = inactive(&GUITAR).save().unwrap();
    assert_same(&expected, &restored(&state).play(&held(60), 0.5).unwrap());
    assert!(restored(&state).save().unwrap() == state);

    // Some hosts restore after they activate.
    let mut host = bouncing(&[]);
    host.restore(&state).unwrap();
    host.reset();
    assert_same(&expected, &host.play(&held(60), 0.5).unwrap());
}

#[test]
fn a_project_carries_its_own_instrument_and_tuning() {
    let state = restored(&with_own_instrument(factory::find("guitar").unwrap().bytes)).save().unwrap();
    assert_same(&bounce(&GUITAR[..1], &held(62), 0.5), &restored(&state).play(&held(64), 0.5).unwrap());
}

#[test]
fn a_slow_bend_is_smooth_in_a_scala_tuning() {
    let step = |score: Score, step: u8| score.midi(f64::from(step) / 64.0, [0xE0, 0, 64 + step]);
    let audio = restored(&with_own_instrument(factory::find("piano").unwrap().bytes))
        .play(&(0..64).fold(held(60), step), 1.0)
        .unwrap();
    assert_no_click(&audio);
    let pitches: Vec<f64> = (1..9)
        .map(|tenth| audio.part(0.1 * f64::from(tenth)..0.1 * f64::from(tenth + 1)).pitch_near(61.0))
        .collect();
    assert!(pitches.windows(2).all(|pair| (0.1..0.3).contains(&(pair[1] - pair[0]))), "{pitches:?}");
}

#[test]
fn a_version_1_project_opens() {
    let mut host = restored(&version_1_state());
    assert_eq!([Param::Instrument, Param::Room].map(|param| host.shown(param).unwrap()), ["custom", "25 %"]);
    assert_pitch(&host.play(&held(63), 0.4).unwrap(), 61.5);
}

#[test]
fn a_version_1_project_sounds_as_it_did_under_its_automation() {
    let changes = [(Param::Brightness, 0.2), (Param::Gain, 0.7), (Param::Unison, 0.3), (Param::Width, 0.9)];
    let automate =
        |score: Score, ((param, place), step)| score.at(0.13 * f64::from(step), Message::Param(param, place));
    let score = changes.into_iter().zip(1..).fold(phrase(), automate);
    let heard = restored(&version_1_state()).play(&score, 1.5).unwrap().band_levels_db();
    assert_band_levels(&heard, &fixture("v1-levels.json"));
}

#[test]
fn a_version_1_project_ignores_programs_the_drum_channel_and_the_room_send() {
    let mut host = inactive(&[(Param::Multi, "on"), (Param::Library, "clarinet")]);
    host.restore(&version_1_state()).unwrap();
    let score =
        Score::default().midi(0.0, [0xC9, 73, 0]).midi(0.0, [0xB9, 91, 127]).midi(0.0, [0x99, 60, 80]);
    let expected = restored(&version_1_state()).play(&held(60), 0.3).unwrap();
    assert_same(&expected, &start_bounce(host).play(&score, 0.3).unwrap());
}

#[test]
fn restoring_during_playback_gives_no_click_or_dropout() {
    let state = inactive(&GUITAR).save().unwrap();
    let mut host = bouncing(&[]);
    let before = host.play(&held(48), 0.3).unwrap();
    host.restore(&state).unwrap();
    let audio = before.then(host.play(&Score::default(), 0.3).unwrap());
    assert_no_click(&audio);
    let undisturbed = bounce(&[], &held(48), 0.6);
    for start_s in (28..58).map(|hundredth| 0.01 * f64::from(hundredth)) {
        let level_db = |audio: &Audio| audio.part(start_s..start_s + 0.015).level_db();
        assert!(level_db(&audio) > level_db(&undisturbed) - 6.0, "at {start_s} s");
    }
}

#[test]
fn damaged_or_future_state_changes_nothing() {
    let good = inactive(&[(Param::Instrument, "flute"), (Param::Gain, "-20")]).save().unwrap();
    let flip_a_letter = |state: &mut Value| {
        let mut sound = state["sound"].as_str().unwrap().to_owned();
        sound.replace_range(500..501, if &sound[500..501] == "A" { "B" } else { "A" });
        state["sound"] = sound.into();
    };
    let bad = [
        Vec::new(),
        vec![0xFF; 100],
        good[..good.len() / 2].to_vec(),
        edited(&good, |state| state["version"] = json!(9)),
        edited(&good, |state| *state = json!({ "version": 9, "shape": "unknown" })),
        edited(&good, |state| state["places"]["room"] = json!(1e30)),
        edited(&good, |state| state["sound"] = json!("not base 64")),
        edited(&good, flip_a_letter),
    ];
    let mut host = bouncing(&GUITAR);
    let before = host.save().unwrap();
    let first = host.play(&held(60), 0.2).unwrap();
    for state in bad {
        let _ = host.restore(&state);
        assert!(host.save().unwrap() == before);
    }
    assert_same(&bounce(&GUITAR, &held(60), 0.5), &first.then(host.play(&Score::default(), 0.3).unwrap()));
}

#[test]
fn fuzzed_state_does_no_harm() {
    let good = version_1_state();
    let mut random = fastrand::Rng::with_seed(7);
    let mut host = bouncing(&[]);
    for _ in 0..400 {
        let mut state = good.clone();
        for _ in 0..random.usize(1..4) {
            // The structure is at the two ends, around the instrument.
            let place =
                [random.usize(..1500), state.len() - random.usize(1..100), random.usize(..state.len())];
            state[place[random.usize(..3)]] = *random.choice(b"0123456789-e.\"\\{}[],:A\0\xFF").unwrap();
        }
        let _ = host.restore(&state);
        assert!(host.play(&Score::default().note(0.0, 0.002, 60, 90), 0.005).unwrap().peak_db() <= 0.0);
    }
    host.restore(&good).unwrap();
    host.reset();
    assert_pitch(&host.play(&held(63), 0.4).unwrap(), 61.5);
}
