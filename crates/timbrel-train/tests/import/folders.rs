use timbrel_train::library::Library;

use crate::studio::*;

fn folder_of(notes: &[(&str, i32)]) -> Library {
    let studio = Studio::new();
    studio.record_tones(notes);
    studio.open("")
}

/// Chimes, whose sound alone would put them an octave below these keys.
fn keys_of_chimes(names: [&str; 3], decorate: impl Fn(&mut Vec<u8>, u8)) -> Vec<i32> {
    let studio = Studio::new();
    for (name, key) in names.into_iter().zip([70, 73, 78]) {
        let sound = struck(f32::from(key), &[(1.0, 1.0), (1.48, 1.0), (2.04, 1.0), (2.67, 1.0)]);
        let mut bytes = std::fs::read(studio.record(name, &sound)).unwrap();
        decorate(&mut bytes, key);
        studio.write(name, bytes);
    }
    let mut keys = keys(&studio.open(""));
    keys.sort_unstable();
    keys
}

#[test]
fn keys_come_from_names_of_every_style() {
    assert_eq!(keys_of_chimes(["x.wav", "y.wav", "z.wav"], |_, _| ()), [58, 61, 66]);
    for names in [
        ["A#4.wav", "C#5.wav", "F#5.wav"],
        ["Bell.ff.Bb4.stereo.wav", "Bell.ff.Db5.stereo.wav", "Bell.ff.Gb5.stereo.wav"],
        ["as4_v1.wav", "cs5_v1.wav", "fs5_v1.wav"],
        ["asharp4.wav", "c-sharp5.wav", "gflat5.wav"],
        ["bb4mp.wav", "db5mp.wav", "gb5mp.wav"],
        ["12345__bell_070.wav", "12346__bell_073.wav", "12347__bell_078.wav"],
        ["B3_BellA♯4RR1.wav", "B3_BellC♯5RR1.wav", "B3_BellF♯5RR1.wav"],
        ["bella#4.wav", "bellc#5.wav", "bellf#5.wav"],
        ["A#4/hit.wav", "C#5/hit.wav", "F#5/hit.wav"],
    ] {
        assert_eq!(keys_of_chimes(names, |_, _| ()), [70, 73, 78], "{names:?}");
    }
}

#[test]
fn a_root_key_chunk_counts_unless_it_is_only_a_default() {
    let chunk = |key: u8| [&b"smpl\x24\0\0\0"[..], &[0; 12], &[key], &[0; 23]].concat();
    let names = ["x.wav", "y.wav", "z.wav"];
    assert_eq!(keys_of_chimes(names, |bytes, key| bytes.extend(chunk(key))), [70, 73, 78]);
    assert_eq!(keys_of_chimes(names, |bytes, _| bytes.extend(chunk(60))), [58, 61, 66]);
}

#[test]
fn a_library_numbered_off_is_corrected_as_a_whole() {
    let library = folder_of(&[("a3.wav", 69), ("c3.wav", 60), ("e3.wav", 64)]);
    assert_eq!(library.notes.iter().map(|note| note.key).collect::<Vec<_>>(), [69.0, 60.0, 64.0]);
    assert_eq!(
        library.remarks,
        ["The note names are an octave below the sounding pitch, and were corrected."]
    );
    let clarinet = folder_of(&[("a4.wav", 67), ("c4.wav", 58), ("e4.wav", 62)]);
    assert!(keys(&clarinet) == [67, 58, 62] && clarinet.remarks[0].contains("2 semitones above"));
}

#[test]
fn one_misnamed_note_is_moved() {
    let library = folder_of(&[("a4.wav", 69), ("c4.wav", 60), ("d4.wav", 63), ("e4.wav", 64)]);
    assert_eq!(keys(&library), [69, 60, 63, 64]);
    assert_eq!(library.remarks, ["d4.wav is labelled D4 but sounds D#4, and was moved there."]);
}

#[test]
fn velocities_come_from_marks_and_layers() {
    for (names, expected) in [
        (["1 c4 pp.wav", "2 c4 mf.wav", "3 c4ff.wav"], [35, 80, 115]),
        (["c4_v1.wav", "c4_v2.wav", "c4_v3.wav"], [40, 77, 113]),
        (["Piano C4 Level1.wav", "Piano C4 Level2.wav", "Piano C4 Level3.wav"], [40, 77, 113]),
        (["c4_vel030.wav", "c4_vel064.wav", "c4_vel127.wav"], [30, 64, 127]),
        (["hard/c4.wav", "medium/c4.wav", "soft/c4.wav"], [100, 80, 48]),
        (["c4_forte.wav", "c4_mezzo-piano.wav", "c4_piano.wav"], [100, 64, 48]),
        (["piano_c4_rr1.wav", "piano_c4_rr2.wav", "piano_c4_rr3.wav"], [90, 90, 90]),
    ] {
        assert_eq!(velocities(&folder_of(&names.map(|name| (name, 60)))), expected, "{names:?}");
    }
}

#[test]
fn levels_give_velocities_and_the_direction_of_layers() {
    for (names, expected) in [(["x.wav", "y.wav"], [118, 59]), (["c4_v1.wav", "c4_v2.wav"], [110, 60])] {
        let studio = Studio::new();
        studio.record(names[0], &tone(60.0));
        studio.record(names[1], &scaled(&tone(60.0), 0.25));
        assert_eq!(velocities(&studio.open("")), expected);
    }
}

#[test]
fn clutter_is_ignored_and_noises_are_set_aside() {
    let studio = Studio::new();
    studio.record_tones(&[
        ("c4.wav", 60),
        ("e4.wav", 64),
        ("c4_rel.wav", 60),
        ("pedalD1.wav", 40),
        (".old/g4.wav", 67),
    ]);
    std::fs::copy(studio.path("c4.wav"), studio.path("copy.wav")).unwrap();
    for junk in ["._c4.wav", "__MACOSX/e4.wav", "cover.jpg", "README.txt", "e4.mp3", "g4.wav"] {
        studio.write(junk, "junk");
    }
    studio.record("thud.wav", &noise_hit(1));
    let library = studio.open("");
    assert_eq!((keys(&library), library.set_aside.len(), library.faults().count()), (vec![60, 64], 5, 2));
    assert!(
        reason(&library, "pedalD1.wav").contains("noise")
            && reason(&library, "thud.wav").contains("no pitch")
    );
}

#[test]
fn the_main_articulation_and_microphone_are_chosen_unless_another_is_asked_for() {
    let studio = Studio::new();
    studio.record_tones(&[
        ("Pizz/c4_close.wav", 60),
        ("Pizz/d4_close.wav", 62),
        ("Pizz/f4_close.wav", 65),
        ("Sustain/c4_close.wav", 60),
        ("Sustain/c4_room.wav", 60),
        ("Sustain/e4_close.wav", 64),
        ("Sustain/e4_room.wav", 64),
    ]);
    let library = studio.open("");
    assert!(keys(&library) == [60, 64] && library.notes[0].path.ends_with("Sustain/c4_close.wav"));
    assert!(library.remarks[0].contains("chose `sustain close`"), "{:?}", library.remarks);
    assert_eq!(keys(&studio.open_variant("", "Pizz").unwrap()), [60, 62, 65]);
    assert!(studio.open_variant("", "room").unwrap().notes[0].path.ends_with("c4_room.wav"));
    assert!(studio.open_variant("", "tremolo").unwrap_err().to_string().contains("`pizz close`"));
}

#[test]
fn folders_for_registers_are_one_instrument() {
    assert_eq!(keys(&folder_of(&[("bass/c3.wav", 48), ("treble/c5.wav", 72)])), [48, 72]);
    assert_eq!(keys(&folder_of(&[("bottom/c3.wav", 48), ("top/c5.wav", 72)])), [48, 72]);
}

#[test]
fn drum_names_make_a_kit() {
    let studio = Studio::new();
    let names = [
        "Cymbals/Ride Bell",
        "HiHat/closed",
        "HiHat/open",
        "HiHat/pedal",
        "Kick/01",
        "Snare/01",
        "Toms/Tom 1",
    ];
    (0..).zip(names).for_each(|(seed, name)| drop(studio.record(&format!("{name}.wav"), &noise_hit(seed))));
    let library = studio.open("");
    let mut keys = keys(&library);
    keys.sort_unstable();
    assert_eq!((keys, library.percussion), (vec![36, 38, 42, 44, 46, 50, 53], true));
    assert!(!folder_of(&[("cowbell c4.wav", 60), ("cowbell e4.wav", 64)]).percussion);
}

#[test]
fn a_folder_follows_its_own_list_or_sfz() {
    let studio = Studio::new();
    studio.record_tones(&[("s/x.wav", 60), ("s/y.wav", 64)]);
    studio.write("A Staccato.sfz", "<region> key=60 sample=s/x.wav");
    studio.write("A Sustain.sfz", "<region> key=64 sample=s/y.wav");
    assert_eq!(keys(&studio.open("")), [64]);
    studio.write("train.csv", "file,key,velocity\ns/x.wav,60,7");
    assert_eq!(velocities(&studio.open("")), [7]);
}

#[test]
fn an_empty_folder_says_what_it_lacks() {
    assert!(Studio::new().refusal("").contains("no WAV, AIFF"));
}

#[test]
fn releases_go_with_their_articulation() {
    let studio = Studio::new();
    studio.record_tones(&[("sus/c4.wav", 60), ("pizz/c4.wav", 60)]);
    let names = ["sus/c4_rel.wav", "pizz/c4_rel.wav", "Releases/e4.wav", "rel7.wav"];
    (0..).zip(names).for_each(|(seed, name)| _ = studio.record(name, &noise_hit(seed)));
    let library = studio.open("");
    assert!(keys(&library) == [60] && remarks(&library, "kept apart from the notes: 2."), "{library}");
    assert!(
        reason(&library, "pizz/c4_rel.wav").contains("another")
            && reason(&library, "rel7.wav").contains("without a key")
    );
}

#[test]
fn a_closed_format_is_named_with_the_way_round() {
    let studio = Studio::new();
    for (name, format) in
        [("Harp.NKI", "Kontakt"), ("harp.exs", "EXS24"), ("harp.dslibrary", "unpack"), ("a.m4a", "AAC")]
    {
        studio.write(name, "closed");
        assert!(studio.refusal(name).contains(format) && studio.refusal("").contains(format), "{name}");
    }
    studio.record_tones(&[("c4.wav", 60)]);
    assert_eq!(studio.open("").faults().count(), 1, "only the recording is missed");
}
