//! The multi-timbral mode.

use super::*;

const MULTI: (Param, &str) = (Param::Multi, "on");

/// A flute, a slap bass, a brass section, a kit on channel 10, and another by its bank.
fn band() -> Vec<u8> {
    let setup = [0, 0xC0, 73, 0, 0xC1, 36, 0, 0xC2, 61, 0, 0xB3, 0, 120, 0, 0xC3, 0, 0, 0xB0, 91, 60];
    let notes = [(0, 72), (1, 40), (2, 60), (9, 38), (3, 45)];
    let ons = notes.into_iter().flat_map(|(channel, key)| [12, 0x90 + channel, key, 90]);
    let offs = notes.into_iter().flat_map(|(channel, key)| [12, 0x80 + channel, key, 0]);
    let events: Vec<u8> = setup.into_iter().chain(ons).chain(offs).collect();
    [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0"[..], &[events.len() as u8], &events].concat()
}

#[test]
fn a_general_midi_file_plays_as_the_command_plays_it() {
    let folder = tempfile::tempdir().unwrap();
    let midi = folder.path().join("band.mid");
    std::fs::write(&midi, band()).unwrap();
    let (expected, score) = (rendered(&midi, &[]).part(0.0..1.0), Score::from_midi(&band()).unwrap());
    assert_same(&expected, &bounce(&[MULTI], &score, 1.0));
    assert!(expected.difference_db(&bounce(&[], &score, 1.0)) > -10.0);
}

#[test]
fn a_project_keeps_the_programs_that_it_followed_and_the_channels_set_by_hand() {
    let mut host = bouncing(&[MULTI, (Param::Channel2, "guitar")]);
    host.play(&Score::default().midi(0.0, [0xC0, 73, 0]).midi(0.0, [0xC1, 73, 0]), 0.01).unwrap();
    let mut reopened = inactive(&[]);
    reopened.restore(&host.save().unwrap()).unwrap();
    let mut reopened = start_bounce(reopened);
    for (channel, instrument) in [(0, "flute"), (1, "guitar"), (9, "drums")] {
        reopened.reset();
        let score = Score::default().midi(0.0, [0x90 + channel, 60, 80]);
        assert_same(
            &bounce(&[(Param::Instrument, instrument)], &held(60), 0.2),
            &reopened.play(&score, 0.2).unwrap(),
        );
    }
}
