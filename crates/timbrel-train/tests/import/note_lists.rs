use timbrel_train::library::{ImportOptions, Library};

use crate::studio::*;

const PLAIN: &str = "file,key,velocity,g1\nété.wav,60,40,0.25\nsub/b.wav,63,100,1\n";

fn studio() -> Studio {
    let studio = Studio::new();
    studio.record_tones(&[("e\u{301}te\u{301}.wav", 60), ("sub/b.wav", 63)]);
    studio
}

#[test]
fn reads_a_list_however_it_was_saved() {
    let studio = studio();
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let lists = [
        PLAIN.into(),
        format!("\u{feff}{}", PLAIN.replace('\n', "\r\n")).into(),
        PLAIN.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", PLAIN.replace(',', "\t")), u16::to_le_bytes),
        utf16(PLAIN, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(PLAIN).0.into(),
        encoding_rs::MACINTOSH.encode(PLAIN).0.into(),
        encoding_rs::GBK.encode(PLAIN).0.into(),
        "sep=;\nMy notes, 2 takes;;\n;;\nFile name;MIDI note;Velocity;G1\n\nété.wav;60;40,0;0,25\n;;\nsub/b.wav;63;100;1\n".into(),
        "Velocity, Note, Sample, g1\n40, C4, \"ÉTÉ.WAV\", 25%\nf, Eb4, Sub\\B.wav, 1\n".into(),
        "été.wav,６０,40,0,0.25\nC:\\Users\\me\\sub\\b.flac,d#4,100,0,1\n".into(),
    ];
    for (index, list) in lists.iter().enumerate() {
        studio.write("notes.csv", list);
        let library = studio.open("notes.csv");
        assert_eq!((keys(&library), velocities(&library)), (vec![60, 63], vec![40, 100]), "list {index}");
        assert_eq!(library.notes[0].articulation, [0.0, 0.25], "list {index}");
        assert_eq!(library.set_aside, [], "list {index}");
    }
}

#[test]
fn a_bad_row_is_set_aside_with_its_line() {
    let studio = studio();
    studio.write("text.wav", "not a sound");
    studio.record("quiet.wav", &[0.0; 9000]);
    studio.write(
        "notes.csv",
        format!("{PLAIN}\nc.wav,200,40\nd.wav,60,0\ngone.wav,60,9\ntext.wav,60,9\nquiet.wav,60,9"),
    );
    let library = studio.open("notes.csv");
    assert_eq!((keys(&library), library.faults().count()), (vec![60, 63], 5));
    assert!(reason(&library, "c.wav").starts_with("line 5 of the list: the key `200`"));
    assert!(reason(&library, "d.wav").contains("velocity `0`"));
    assert_eq!(reason(&library, "quiet.wav"), "silent");
}

#[test]
fn nothing_usable_is_an_error_that_says_why() {
    let studio = studio();
    studio.write("notes.csv", "file,key\ngone.wav,60\n");
    let message = studio.refusal("notes.csv");
    assert!(
        message.contains("notes.csv: nothing to learn from") && message.contains("gone.wav"),
        "{message}"
    );
    studio.write("other.csv", "date,price\n1,2\n");
    assert!(studio.refusal("other.csv").contains("file,key,velocity"));
}

#[test]
fn keys_are_trusted_for_sounds_without_a_harmonic_series() {
    let studio = Studio::new();
    studio
        .record("bell.wav", &struck(60.0, &[(1.22, 0.3), (2.0, 0.5), (2.96, 0.8), (4.08, 1.0), (5.35, 1.0)]));
    studio.record("bar.wav", &struck(53.0, &[(1.0, 0.02), (10.9, 1.0)]));
    studio.record("gong.wav", &struck(45.0, &[(1.0, 0.1), (1.7, 1.0), (2.3, 1.0)]));
    studio.write("notes.csv", "file,key\nbell.wav,60\nbar.wav,53\ngong.wav,45\n");
    let library = studio.open("notes.csv");
    assert_eq!((keys(&library), library.percussion), (vec![60, 53, 45], false));
}

#[test]
fn drum_keys_on_unpitched_sounds_make_a_kit() {
    let studio = Studio::new();
    (0..3).for_each(|seed| drop(studio.record(&format!("{seed}.wav"), &noise_hit(seed))));
    let list = studio.write("notes.csv", "file,key\n0.wav,36\n1.wav,snare\n2.wav,open hi-hat\n");
    let library = studio.open("notes.csv");
    assert_eq!((keys(&library), library.percussion), (vec![36, 38, 46], true));
    let mut options = ImportOptions::default();
    options.percussion = Some(false);
    assert!(!Library::open(&list, &options).unwrap().percussion);
}

#[test]
fn a_fingerprint_follows_the_sound_and_not_the_name() {
    let studio = Studio::new();
    for (name, gain) in [("a.wav", 1.0), ("b.wav", 1.0), ("c.wav", 0.9)] {
        studio.record(name, &scaled(&tone(60.0), gain));
    }
    studio.write("notes.csv", "file\na.wav\nb.wav\nc.wav\n");
    let prints: Vec<u64> = studio.open("notes.csv").notes.iter().map(|note| note.fingerprint()).collect();
    assert!(prints[0] == prints[1] && prints[1] != prints[2]);
}

#[test]
fn a_damaged_list_or_sfz_gives_an_error_or_notes_in_range() {
    let (studio, mut random) = (studio(), fastrand::Rng::with_seed(3));
    let sfz = "#define $K 60\n<group> hivel=90 /* a */ <region> key=$K sample=été.wav offset=9 end=9000 // b\n#include \"x\"";
    for (name, text) in [("notes.csv", PLAIN), ("notes.sfz", sfz)] {
        survives_damage(&studio, name, 150, || damaged(text.as_bytes(), &mut random));
    }
}

#[test]
fn releases_are_kept_apart_from_the_notes() {
    let studio = studio();
    studio.record("off.wav", &noise_hit(1));
    studio.write("notes.csv", "file,key,trigger\nsub/b.wav,63,\noff.wav,63,Release\nsub/b.wav,63,pedal\n");
    let library = studio.open("notes.csv");
    assert!(keys(&library) == [63] && remarks(&library, "Release samples, kept apart from the notes: 1."));
    assert!(reason(&library, "b.wav").contains("line 4 of the list: the trigger `pedal`"));
}

#[test]
fn too_many_notes_are_refused_before_any_work() {
    let studio = Studio::new();
    studio.record_tones(&[("low.wav", 28), ("high.wav", 100)]);
    let row = |index: u8| {
        let (file, key) = [("low.wav", 28), ("high.wav", 100)][usize::from(index % 2)];
        format!("{file},{key},{},{},{}\n", 20 + 20 * (index % 6), index / 6 % 2, f32::from(index / 12) / 5.0)
    };
    studio.write("notes.csv", format!("file,key,velocity,g0,g1\n{}", (0..72).map(row).collect::<String>()));
    let refusal =
        timbrel_train::train(&studio.open("notes.csv"), &Default::default(), &|_| panic!("work began"));
    assert!(refusal.unwrap_err().to_string().contains("make 5256 notes, and the limit is 4096"));
}
