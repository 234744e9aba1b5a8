//! MIDI files, and playing them.

use timbrel_engine::{Handle, Settings, Song, SongRenderer};

use crate::measure::{assert_clean, difference_db, level_db};
use crate::take::{RATE_HZ, Take, settings};

/// A note of one beat, at 96 ticks to the beat.
const NOTE: &[u8] = &[0, 0x90, 60, 100, 96, 0x80, 60, 0];

pub(crate) fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

pub(crate) fn file(format: u8, division: [u8; 2], tracks: &[&[u8]]) -> Vec<u8> {
    let header = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, division[0], division[1]]);
    let tracks = tracks.iter().flat_map(|events| chunk(b"MTrk", &[events, &[0, 0xFF, 0x2F, 0][..]].concat()));
    header.into_iter().chain(tracks).collect()
}

pub(crate) fn times_s(file: &[u8]) -> Vec<f64> {
    Song::from_midi(file).unwrap().messages().map(|(time_s, _)| (time_s * 1e6).round() / 1e6).collect()
}

pub(crate) fn render(events: &[u8], instrument: Option<&str>, block: usize) -> Vec<f32> {
    render_tracks(&[events], instrument, block)
}

fn render_tracks(tracks: &[&[u8]], instrument: Option<&str>, block: usize) -> Vec<f32> {
    let song = Song::from_midi(&file(1, [0, 96], tracks)).unwrap();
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

/// Events of key 60, at times in tenths of a second, with a note of another key at the very end.
fn repaired_offs(edges: &[(u16, bool)]) -> Vec<u16> {
    let mut now = 0;
    let edges =
        edges.iter().map(|&(time, is_on)| (time, 60, is_on)).chain([(300, 72, true), (301, 72, false)]);
    let event = |(time, key, is_on): (u16, u8, bool)| {
        let ticks = 10 * (time - std::mem::replace(&mut now, time));
        [0x80 | (ticks >> 7) as u8, ticks as u8 & 127, 0x90, key, 100 * u8::from(is_on)]
    };
    let song = Song::from_midi(&file(0, [0, 50], &[&edges.flat_map(event).collect::<Vec<_>>()])).unwrap();
    let offs = song.messages().filter(|(_, message)| message[1..] == [60, 0]);
    offs.map(|(time_s, _)| (10.0 * time_s).round() as u16).collect()
}

#[test]
fn an_extra_note_on_leaves_no_drone_and_slurred_repeats_stay_whole() {
    let (on, off) = (true, false);
    for (edges, offs) in [
        (&[(5, on), (5, on), (9, off), (45, on), (49, off), (50, off)][..], &[9, 49, 50][..]),
        (&[(5, on), (5, on), (9, off), (10, on), (14, off), (170, off)], &[9, 14, 170]),
        (&[(5, on), (5, on), (9, off), (170, off)], &[9, 170]),
        (&[(5, on), (5, on), (9, off), (25, off)], &[25]),
        (&[(5, on), (15, on), (15, off), (95, on), (95, off), (195, off)], &[195]),
        (&[(5, on), (15, on), (17, off), (25, on), (27, off), (37, off)], &[37]),
        (&[(5, on)], &[45]),
        (&[(5, on), (200, on), (204, off)], &[45, 204]),
    ] {
        assert_eq!(repaired_offs(edges), offs, "{edges:?}");
    }
    let missing_off = [0, 0x90, 60, 100, 96, 0x90, 64, 100, 96, 0x80, 64, 0];
    assert_eq!(times_s(&file(0, [0, 96], &[&missing_off])), [0.0, 0.5, 0.5, 1.0]);
}

#[test]
fn a_system_exclusive_message_in_packets_is_joined() {
    let song = Song::from_midi(&file(0, [0, 96], &[&[0, 0xF0, 2, 1, 2, 5, 0xF7, 2, 3, 0xF7, 0, 0xF7, 1, 4]]))
        .unwrap();
    assert_eq!(song.messages().collect::<Vec<_>>(), [(0.0, &[0xF0, 1, 2, 3, 0xF7][..])]);
}

#[test]
fn each_port_has_channels_and_resets_of_its_own() {
    let flute = |channel: u8| [0, 0xC0 + channel, 73, 0, 0x90 + channel, 72, 90, 96, 0x80 + channel, 72, 0];
    let bent =
        |channel: u8| [9, 0xE0 + channel, 127, 127, 9, 0x90 + channel, 48, 90, 9, 0x80 + channel, 48, 0];
    let expected = render_tracks(&[&flute(0), &bent(1)], None, 512);
    let reset = [0, 0xF0, 5, 0x7E, 0x7F, 9, 1, 0xF7];
    for [first, second] in
        [[[0x21, 1, 0], [0x21, 1, 1]], [[0x21, 1, 7], [0x21, 1, 90]], [[9, 1, b'A'], [9, 1, b'B']]]
    {
        let first = [&[0, 0xFF][..], &first, &flute(0)].concat();
        let second = [&[0, 0xFF][..], &second, &reset, &bent(0)].concat();
        assert!(render_tracks(&[&first, &second], None, 512) == expected);
    }
    assert!(render_tracks(&[&flute(0), &bent(0)], None, 512) != expected);
}

#[test]
fn synced_waves_follow_the_tempo_map_also_in_a_channel_alone() {
    const TREMOLO: &str = "tremolo=1 tremolo_sync=1/8";
    // A beat of 0.4 s, and then one of 0.8 s.
    let [fast, slow] = [[0, 0xFF, 0x51, 3, 0x06, 0x1A, 0x80], [96, 0xFF, 0x51, 3, 0x0C, 0x35, 0]];
    let song =
        Song::from_midi(&file(0, [0, 96], &[&[&fast, &NOTE[..4], &slow, &NOTE[4..]].concat()])).unwrap();
    let mut take = Take::new("flute", TREMOLO);
    take.engine.set_tempo(150.0, Some(0.0));
    take.on(60, 100).wait(0.4).engine.set_tempo(75.0, Some(1.0));
    take.wait(0.7);
    assert!(take.left != Take::new("flute", TREMOLO).on(60, 100).listen(1.1));

    let engine = Handle::new().start(RATE_HZ, &settings("flute", TREMOLO), 0).unwrap();
    let mut renderer = SongRenderer::new(engine, &song, false);
    for _ in 0..2 {
        let [mut left, mut right] = [take.left.clone(), take.left.clone()];
        assert_eq!(renderer.render(&mut left, &mut right), left.len());
        assert!(difference_db(&take.left, &left) < -100.0);
        renderer.restart_with_only(0);
    }
}

#[test]
fn a_long_wait_at_the_end_is_kept_while_a_key_or_the_pedal_is_down() {
    let length_s = |start: &[u8], wait: &[u8]| {
        Song::from_midi(&file(0, [0, 96], &[&[start, wait, &[0xFF, 1, 0]].concat()]))
            .unwrap()
            .length_s()
            .round()
    };
    let (minute, hour, pedalled) = ([0xDA, 0], [0xAA, 0x98, 0], [&[96, 0xB0, 64, 127], NOTE].concat());
    assert_eq!([length_s(&pedalled, &minute), length_s(&pedalled, &hour)], [61.0, 5.0]);
    assert_eq!([length_s(&NOTE[..4], &minute), length_s(&NOTE.repeat(2), &minute)], [60.0, 2.0]);
}

#[test]
fn a_pedals_noise_is_only_in_its_own_channel() {
    let events = [&[0, 0xB0, 64, 127, 96, 0x91, 64, 90][..], NOTE].concat();
    let song = Song::from_midi(&file(0, [0, 96], &[&events])).unwrap();
    let mut renderer =
        SongRenderer::new(Handle::new().start(RATE_HZ, &Settings::default(), 0).unwrap(), &song, true);
    let (mut left, mut right) = (vec![0.0; 9600], vec![0.0; 9600]);
    for (channel, is_heard) in [(0, true), (1, false)] {
        renderer.restart_with_only(channel);
        renderer.render(&mut left, &mut right);
        assert_eq!(level_db(&left) > -120.0, is_heard);
    }
}
