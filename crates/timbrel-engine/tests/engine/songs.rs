//! MIDI files, and playing them.

use timbrel_engine::{Handle, Settings, Song, SongRenderer};

use crate::measure::{assert_clean, level_db};
use crate::take::{RATE_HZ, settings};

/// A note of one beat, at 96 ticks to the beat.
const NOTE: &[u8] = &[0, 0x90, 60, 100, 96, 0x80, 60, 0];

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let header = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, division[0], division[1]]);
    let tracks = tracks.iter().flat_map(|events| chunk(b"MTrk", &[events, &[0, 0xFF, 0x2F, 0][..]].concat()));
    header.into_iter().chain(tracks).collect()
}

fn times_s(file: &[u8]) -> Vec<f64> {
    Song::from_midi(file).unwrap().messages().map(|(time_s, _)| (time_s * 1e6).round() / 1e6).collect()
}

fn render(events: &[u8], instrument: Option<&str>, block: usize) -> Vec<f32> {
    let song = Song::from_midi(&file(0, [0, 96], &[events])).unwrap();
    let settings = instrument.map_or_else(Settings::default, |name| settings(name, ""));
    let engine = Handle::new().start(RATE_HZ, &settings, 0).unwrap();
    let mut renderer = SongRenderer::new(engine, &song, instrument.is_none());
    let (mut audio, mut left, mut right) = (Vec::new(), vec![0.0; block], vec![0.0; block]);
    while let count @ 1.. = renderer.render(&mut left, &mut right) {
        audio.extend(&left[..count]);
    }
    audio
}

#[test]
fn tracks_play_together_except_in_format_2() {
    assert_eq!(times_s(&file(0, [0, 96], &[NOTE])), [0.0, 0.5]);
    assert_eq!(times_s(&file(1, [0, 96], &[NOTE, &[0, 0x90, 64, 100, 96, 64, 0]])), [0.0, 0.0, 0.5, 0.5]);
    assert_eq!(times_s(&file(2, [0, 96], &[NOTE, NOTE])), [0.0, 0.5, 0.5, 1.0]);
}

#[test]
fn a_tempo_map_reaches_every_track_and_does_not_drift() {
    let two_tempos = [1, 0xFF, 0x51, 3, 0x07, 0xA1, 0x21, 1, 0xFF, 0x51, 3, 0x0F, 0x42, 0x41];
    let late_note = [0x8C, 0x9A, 0x40, 0x90, 60, 100];
    let song = file(1, [0, 96], &[&two_tempos.repeat(100_000), &late_note]);
    let expected_s = (500_000.0 + 100_000.0 * 500_001.0 + 99_999.0 * 1_000_001.0) / 96e6;
    assert!((times_s(&song)[0] - expected_s).abs() < 2e-6);
}

#[test]
fn smpte_time_ignores_the_tempo() {
    let track = [&[0, 0xFF, 0x51, 3, 1, 0, 0], NOTE].concat();
    assert_eq!(times_s(&file(0, [-25_i8 as u8, 40], &[&track])), [0.0, 0.096]);
    assert_eq!(times_s(&file(0, [-29_i8 as u8, 32], &[&track])), [0.0, 0.1001]);
}

#[test]
fn running_status_survives_meta_and_system_events() {
    let track = [0, 0x90, 60, 100, 0, 0xFF, 1, 1, b'x', 0, 62, 100, 0, 0xF0, 2, 0x7D, 0xF7, 0, 64, 100];
    let song = Song::from_midi(&file(0, [0, 96], &[&track])).unwrap();
    let messages: Vec<_> = song.messages().map(|(_, message)| message).collect();
    assert_eq!(messages, [[0x90, 60, 100], [0x90, 62, 100], [0xF0, 0x7D, 0xF7], [0x90, 64, 100]]);
}

#[test]
fn overlapping_notes_of_one_key_last_to_the_last_note_off_unless_one_is_missing() {
    let (on, off, all_off) = ([96, 0x90, 60, 100], [96, 0x80, 60, 0], [96, 0xB0, 123, 0]);
    let times = |events: &[[u8; 4]]| times_s(&file(0, [0, 96], &[events.as_flattened()]));
    assert_eq!(times(&[on, on, off, off]), [0.5, 1.0, 2.0]);
    assert_eq!(times(&[on, on, off, on, off]).len(), 5);
    assert_eq!(times(&[on, all_off, on, off, off]).len(), 5);
}

#[test]
fn unknown_chunks_and_a_riff_wrapper_are_passed_over() {
    let plain = file(0, [0, 96], &[NOTE]);
    assert_eq!(times_s(&[&plain[..14], &chunk(b"Junk", b"abc"), &plain[14..], b"end"].concat()), [0.0, 0.5]);
    let length = (plain.len() as u32).to_le_bytes();
    assert_eq!(
        times_s(&[&b"RIFF\0\0\0\0RMIDDISP\x01\0\0\0x\0data"[..], &length, &plain].concat()),
        [0.0, 0.5]
    );
}

#[test]
fn damaged_files_are_refused_and_never_panic() {
    let whole =
        file(1, [0, 96], &[NOTE, &[0, 0xFF, 0x51, 3, 1, 2, 3, 0, 0xF0, 2, 0x7E, 0xF7, 5, 0xE0, 1, 2]]);
    for length in 0..whole.len() {
        assert!(Song::from_midi(&whole[..length]).is_err(), "cut at {length}");
    }
    for (file, cause) in [
        (file(0, [0, 0], &[NOTE]), "time division"),
        (file(3, [0, 96], &[NOTE]), "format 3"),
        (file(0, [0, 96], &[&[0, 60, 100]]), "track 1 is damaged"),
    ] {
        assert!(Song::from_midi(&file).unwrap_err().to_string().contains(cause));
    }
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..20_000 {
        let mut mangled = whole.clone();
        (0..random.u8(1..4)).for_each(|_| mangled[random.usize(..whole.len())] = random.u8(..));
        if let Ok(song) = Song::from_midi(&mangled) {
            assert!(song.messages().map(|(time_s, _)| time_s).chain([song.length_s()]).is_sorted());
        }
    }
}

#[test]
fn a_song_without_note_off_or_pedal_up_ends_in_silence_at_any_block_size() {
    let hung = [0, 0xB0, 64, 127, 0, 0x90, 60, 100, 96, 0x90, 64, 100];
    let audio = render(&hung, Some("violin"), 4096);
    assert!((24_000..200_000).contains(&audio.len()));
    assert!(level_db(&audio[audio.len() - 480..]) < -100.0);
    assert_clean(&audio, "tail");
    assert!(audio == render(&hung, Some("violin"), 33));
}

#[test]
fn silence_lasts_to_the_end_of_its_track() {
    assert_eq!(render(&[96, 0xFF, 1, 0], None, 512), [0.0; 24_000]);
    assert_eq!(render(&[], None, 512), [0.0; 0]);
}

#[test]
fn programs_and_the_drum_channel_choose_factory_instruments() {
    let note = |channel: u8| [0, 0x90 + channel, 50, 100, 24, 0x80 + channel, 50, 0];
    let gs_drums = [0, 0xF0, 10, 0x41, 0x7F, 0x42, 0x12, 0x40, 0x11, 0x15, 2, 0x18, 0xF7];
    let cases: [(&[u8], u8, &str); 7] = [
        (&[], 0, "piano"),
        (&[0, 0xC0, 42], 0, "cello"),
        (&[0, 0xC9, 42], 9, "drums"),
        (&[0, 0xB0, 0, 120, 0, 0xC0, 0], 0, "drums"),
        (&[0, 0xB9, 0, 121, 0, 0xC9, 73], 9, "flute"),
        (&gs_drums, 0, "drums"),
        (&[0, 0xC0, 42, 0, 0xF0, 5, 0x7E, 0x7F, 9, 1, 0xF7], 0, "piano"),
    ];
    for (setup, channel, instrument) in cases {
        let events = [setup, &note(channel)].concat();
        assert!(render(&events, None, 512) == render(&note(0), Some(instrument), 512), "{setup:x?}");
        assert!(render(&events, Some("violin"), 512) == render(&note(0), Some("violin"), 512));
    }
}
