//! Damaged MIDI files play as far as they can be read.

use timbrel_engine::Song;

use crate::songs::{chunk, file};

const DIVISION: [u8; 2] = [1, 224];
const END: &[u8] = &[0, 0xFF, 0x2F, 0];

/// A flute's four notes as separate events, in each way that programs write them.
fn tunes() -> Vec<Vec<Vec<u8>>> {
    let tune = |rest: &[u8], length: &[u8], has_running_status: bool| {
        let notes = [60, 64, 67, 72].into_iter().flat_map(|key| {
            let on = if has_running_status && key > 60 { vec![key, 90] } else { vec![0x90, key, 90] };
            let off = if has_running_status { vec![key, 0] } else { vec![0x80, key, 0] };
            [[rest, &on].concat(), [length, &off].concat()]
        });
        [vec![0, 0xC0, 73]].into_iter().chain(notes).collect()
    };
    vec![
        tune(&[0x60], &[0x83, 0], false),
        tune(&[0x83, 0x60], &[0x70], false),
        tune(&[0x60], &[0x83, 0], true),
    ]
}

fn notes(song: &Song) -> Vec<(f64, Vec<u8>)> {
    let notes = song.messages().filter(|(_, message)| message[0] < 0xA0);
    notes.map(|(time_s, message)| (time_s, message.to_vec())).collect()
}

#[track_caller]
fn assert_plays(damaged: &[u8], events: &[u8], warning: &str) {
    let (song, whole) =
        (Song::from_midi(damaged).unwrap(), Song::from_midi(&file(0, DIVISION, &[events])).unwrap());
    assert_eq!(whole.warnings().count(), 0);
    assert_eq!(notes(&song), notes(&whole), "{damaged:02x?}");
    assert!(song.length_s() < whole.length_s() + 2.0);
    let warnings: Vec<_> = song.warnings().collect();
    assert!(warnings.iter().any(|line| line.contains(warning)), "{warnings:?} of {damaged:02x?}");
}

#[test]
fn wrong_lengths_counts_and_padding_lose_no_note() {
    for events in tunes().iter().map(|tune| tune.concat()) {
        let whole = file(1, DIVISION, &[&[], &events, &[]]);
        let with = |at: usize, byte: u8| [&whole[..at], &[byte], &whole[at + 1..]].concat();
        let inserting = |at: usize, bytes: &[u8]| [&whole[..at], bytes, &whole[at..]].concat();
        // The first track's length ends at byte 21, and the second's at 33.
        let lengths = (0..=255).flat_map(|length| [with(21, length), with(33, length)]);
        let lengths = lengths.chain([with(18, 255), with(30, 255), with(7, 0), with(7, 99)]);
        lengths.filter(|damaged| *damaged != whole).for_each(|damaged| assert_plays(&damaged, &events, ""));
        for (damaged, warning) in [
            (with(11, 0), "counts 0"),
            (with(11, 1), "counts 1"),
            (with(11, 9), "counts 9"),
            (with(9, 7), "header is damaged"),
            (whole[14..].to_vec(), "header is damaged"),
            ([&whole[..12], &[0, 0], &whole[14..]].concat(), "time division"),
            (inserting(0, &[0x55; 128]), "before the MIDI header"),
            (inserting(14, &[0; 3]), "stray bytes"),
            (inserting(26, &[0]), "stray bytes"),
            (inserting(whole.len(), &[0x1A; 50]), "stray bytes"),
            (
                [&whole[..26], &chunk(b"MTrk", &[&events, END, &[0; 9]].concat()), &whole[14..26]].concat(),
                "stray",
            ),
            (file(0, DIVISION, &[&[END, &events].concat()]), "after its end mark"),
            (file(1, DIVISION, &[&events, &[0x84, 0xF8, 0xE8, 0, 0xFF, 1, 0]]), "long after its last note"),
            (file(1, DIVISION, &[&events, &[0x84, 0xF8, 0xE8, 0, 0xB0, 123, 0]]), "long after its last note"),
        ] {
            assert_plays(&damaged, &events, warning);
        }
    }
}

#[test]
fn a_bad_event_anywhere_loses_no_note() {
    let bad: [(&[u8], &str); 14] = [
        (&[0, 0xB0, 10, 128], "over 127"),
        (&[0, 0xB0, 7, 255], "over 127"),
        (&[0, 0xB0, 7, 0xF8], ""),
        (&[0, 0xE0, 0, 128], "over 127"),
        (&[0, 0xC0, 128], "over 127"),
        (&[0, 0x90, 200, 90], "over 127"),
        (&[0, 0xF8], "real-time"),
        (&[0, 0xF2, 1, 2], "stray"),
        (&[0, 0xF4], "stray"),
        (&[0, 0xFF, 0x51, 2, 7, 7], "meta"),
        (&[0, 0xFF, 0x51, 3, 0, 0, 0], "meta"),
        (&[0, 0xFF, 0x59, 2, 40, 255], "meta"),
        (&[0, 0xFF, 1, 0xFF, 0x7F], "meta"),
        (&[0, 0xF0, 0xFF, 0x7F], ""),
    ];
    for tune in &tunes()[..2] {
        for (at, (event, warning)) in (0..tune.len()).flat_map(|at| bad.map(|bad| (at, bad))) {
            let events = [&tune[..at].concat(), event, &tune[at..].concat()].concat();
            assert_plays(&file(0, DIVISION, &[&events]), &tune.concat(), warning);
        }
    }
}

#[test]
fn real_time_and_padding_bytes_inside_the_events_lose_no_note() {
    for (tune, paddings) in tunes().iter().zip([&[0xFE, 0][..], &[0xFE], &[0xF8]]) {
        for (at, &byte) in (2..tune.len()).flat_map(|at| paddings.iter().map(move |byte| (at, byte))) {
            let delta_bytes = 1 + usize::from(tune[at][0] > 127);
            for place in if byte == 0 { delta_bytes..delta_bytes + 1 } else { delta_bytes..tune[at].len() } {
                let mut damaged = tune.clone();
                damaged[at].insert(place, byte);
                assert_plays(&file(0, DIVISION, &[&damaged.concat()]), &tune.concat(), "");
            }
        }
    }
}

#[test]
fn velocities_over_127_play_at_127() {
    for events in tunes().iter().map(|tune| tune.concat()) {
        let at = |velocity| {
            events.iter().map(|&byte| if byte == 90 { velocity } else { byte }).collect::<Vec<_>>()
        };
        for velocity in [128, 200] {
            assert_plays(&file(0, DIVISION, &[&at(velocity)]), &at(127), "over 127 (4 times)");
        }
    }
}

#[test]
fn a_file_cut_anywhere_plays_the_notes_before_the_cut_or_is_refused() {
    let whole = file(0, DIVISION, &[&tunes()[0].concat()]);
    let all = notes(&Song::from_midi(&whole).unwrap());
    for length in 0..whole.len() {
        match Song::from_midi(&whole[..length]) {
            Ok(song) => {
                assert!(length >= 29 && all.starts_with(&notes(&song)) && song.warnings().count() > 0)
            }
            Err(_) => assert!(length < 29, "cut at {length}"),
        }
    }
}

#[test]
fn mangled_files_never_panic_and_keep_their_order() {
    let setup = [0, 0xFF, 0x21, 1, 1, 0, 0xFF, 0x51, 3, 1, 2, 3, 0, 0xF0, 2, 0x7E, 0xF7, 5, 0xE0, 1, 2];
    let whole = file(1, DIVISION, &[&tunes()[2].concat(), &[&setup[..], &tunes()[0].concat()].concat()]);
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..20_000 {
        let mut mangled = whole.clone();
        for _ in 0..random.u8(1..6) {
            let at = random.usize(..mangled.len());
            mangled.splice(at..at + random.usize(..2), (0..random.u8(..3)).map(|_| random.u8(..)));
        }
        if let Ok(song) = Song::from_midi(&mangled) {
            assert!(song.messages().map(|(time_s, _)| time_s).chain([song.length_s()]).is_sorted());
        }
    }
}
