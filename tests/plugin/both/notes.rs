//! Notes that must end, and expression that must reach the right note.

use clack_host::events::Match;
use clack_host::events::event_types::NoteExpressionType;
use clack_host::prelude::Pckn;

use super::*;

/// Holds for ever unless something ends it.
const VIOLIN: (Param, &str) = (Param::Instrument, "violin");

fn chord() -> Score {
    held(60).midi(0.0, [0x90, 64, 90]).midi(0.001, [0x90, 67, 100])
}

#[track_caller]
fn assert_ends(score: &Score, context: &str) {
    let audio = bounce(&[VIOLIN], score, 4.0);
    assert!(audio.peak_db() > SILENT_DB, "{context} never sounded");
    assert!(audio.part(3.8..4.0).peak_db() < SILENT_DB, "{context} left a note sounding");
}

#[test]
fn a_held_violin_note_does_not_end_by_itself() {
    assert!(bounce(&[VIOLIN], &chord(), 4.0).part(3.8..4.0).level_db() > SOUNDING_DB);
}

#[test]
fn reset_and_the_channel_mode_messages_end_in_silence_at_any_moment() {
    for time_s in [0.01, 0.0517, 0.6] {
        assert_ends(&chord().midi(0.002, PEDAL_DOWN).midi(time_s, [0xB0, 120, 0]), "CC120");
        assert_ends(&chord().midi(time_s, [0xB0, 123, 0]), "CC123");
        assert_ends(&held(60).midi(time_s, [0x90, 60, 0]), "a velocity of 0");

        let mut host = bouncing(&[VIOLIN, (Param::Room, "50")]);
        host.play(&chord().midi(0.002, PEDAL_DOWN), time_s).unwrap();
        host.reset();
        assert!(host.play(&Score::default(), 0.2).unwrap().peak_db() < SILENT_DB);
    }
}

#[test]
fn wildcards_end_notes() {
    let note = Score::default().at(0.0, Message::NoteOn(Pckn::new(0_u16, 3_u16, 60_u16, 7_u32), 0.8));
    let by_id = Pckn::new(Match::All, Match::All, Match::All, 7_u32);
    let by_key = Pckn::new(Match::All, Match::All, 60_u16, Match::All);
    let by_channel = Pckn::new(0_u16, 3_u16, Match::All, Match::All);
    for notes in [Pckn::match_all(), by_id, by_key, by_channel] {
        assert_ends(&note.clone().at(0.3, Message::NoteOff(notes)), "a wildcard note-off");
    }
    if FORMAT == Format::Clap {
        assert_ends(&note.midi(0.1, [0xB3, 64, 127]).at(0.3, Message::Choke(by_id)), "a choke");
    }
}

#[test]
fn pedals_and_notes_on_different_channels_end_once_released() {
    let score = Score::default().midi(0.0, [0xB1, 64, 127]).note(0.0, 0.2, 60, 90).midi(0.1, [0x91, 67, 90]);
    let score = score.midi(0.15, [0xB0, 66, 127]).midi(0.3, [0x81, 67, 0]);
    assert_ends(&score.midi(0.4, [0xB0, 66, 0]).midi(0.5, [0xB1, 64, 0]), "pedalling on two channels");
}

#[test]
fn fifty_strikes_under_the_pedal_stay_bounded() {
    let strike = |score: Score, index| score.note(0.05 * f64::from(index), 0.03, 48, 100);
    let audio = bounce(&[], &(0..50).fold(Score::default().midi(0.0, PEDAL_DOWN), strike), 2.5);
    assert!(audio.part(2.0..2.5).level_db() < audio.part(0.0..0.5).level_db() + 6.0);
}

#[test]
fn all_128_keys_at_full_velocity_stay_finite_and_click_free() {
    let audio =
        bounce(&[], &(0..128).fold(Score::default(), |score, key| score.note(0.0, 0.6, key, 127)), 1.5);
    assert!((-12.0..=0.0).contains(&audio.peak_db()));
    // 128 hammers in one sample take the limiter by surprise, and are a bang in any case.
    assert_no_click(&audio.part(0.02..1.5));
}

#[test]
fn changing_mode_during_a_bend_leaves_the_next_note_in_tune() {
    for (param, from, to) in [
        (Param::Mpe, "lower", "off"),
        (Param::Mpe, "off", "lower"),
        (Param::Mode, "poly", "legato"),
        (Param::Mode, "legato", "poly"),
    ] {
        let mut host = bouncing(&[(param, from)]);
        let bent = Score::default()
            .midi(0.0, [0x91, 52, 80])
            .midi(0.1, [0xE1, 0, 70])
            .at(0.2, host.typed(param, to).unwrap());
        let score = bent.midi(0.3, [0x81, 52, 0]).midi(1.0, [0x91, 60, 80]);
        assert_pitch(&host.play(&score, 1.5).unwrap().part(1.1..1.5), 60.0);
    }
}

#[test]
fn note_expressions_reach_only_their_note() {
    let (low, high) = (Pckn::new(0_u16, 0_u16, 57_u16, 1_u32), Pckn::new(0_u16, 0_u16, 64_u16, 2_u32));
    let both = Score::default().at(0.0, Message::NoteOn(low, 0.7)).at(0.0, Message::NoteOn(high, 0.7));
    let play = |score: Score| bounce(&[(Param::Resonance, "0")], &score, 0.7).part(0.3..0.7);
    let retuned = play(both.clone().at(0.05, Message::Expression(low, NoteExpressionType::Tuning, 1.5)));
    assert_pitch(&retuned, 58.5);
    assert_pitch(&retuned, 64.0);

    let muted = |note| Message::Expression(note, NoteExpressionType::Volume, 0.0);
    assert_pitch(&play(both.clone().at(0.05, muted(low))), 64.0);
    assert!(play(both.at(0.05, muted(low)).at(0.05, muted(high))).peak_db() < SILENT_DB);
}

#[test]
fn a_note_starts_with_its_own_tuning() {
    let note = Pckn::new(0_u16, 0_u16, 69_u16, Match::All);
    let score = Score::default().at(0.0, Message::TunedNoteOn(note, 0.7, 0.5));
    assert_pitch(&bounce(&[], &score, 0.5).part(0.1..0.5), 69.5);
}

#[test]
fn a_held_note_follows_its_expression_after_many_later_notes() {
    let note = |key: u16, id: u32| Pckn::new(0_u16, 0_u16, key, id);
    let mut score = Score::default().at(0.0, Message::NoteOn(note(60, 0), 0.7));
    for id in 1..100 {
        let time_s = 0.001 * f64::from(id);
        score =
            score.at(time_s, Message::NoteOn(note(100, id), 0.1)).at(time_s, Message::NoteOff(note(100, id)));
    }
    let score = score.at(0.2, Message::Expression(note(60, 0), NoteExpressionType::Tuning, 2.0));
    assert_pitch(&bounce(&[], &score, 0.8).part(0.4..0.8), 62.0);
}

#[test]
fn expression_softens_a_note_and_brightness_does_not() {
    let note = Pckn::new(0_u16, 0_u16, 60_u16, 1_u32);
    let level_db = |kind| {
        let score = Score::default()
            .at(0.0, Message::NoteOn(note, 0.7))
            .at(0.0, Message::Expression(note, kind, 0.1));
        bounce(&[], &score, 0.3).level_db()
    };
    assert!(level_db(NoteExpressionType::Expression) < level_db(NoteExpressionType::Brightness) - 25.0);
}

#[test]
fn a_registered_parameter_that_is_closed_on_the_same_sample_counts() {
    let messages = [(101, 0), (100, 0), (6, 12), (101, 0), (100, 2), (6, 61), (101, 127), (100, 127)];
    let score = messages
        .into_iter()
        .fold(Score::default(), |score, (number, value)| score.midi(0.0, [0xB0, number, value]));
    // The second entry comes after the closing, and must change nothing.
    let score = score.midi(0.02, [0xB0, 6, 1]).midi(0.05, [0xE0, 127, 127]).midi(0.05, [0x90, 57, 90]);
    assert_pitch(&bounce(&[], &score, 0.5).part(0.1..0.5), 57.0 + 12.0 - 3.0);
}
