//! Scala files.

use timbrel_engine::Tuning;

use crate::measure::assert_near;
use crate::take::Take;

const JUST: &str =
    "! just.scl\n!\nJust pentatonic, à la carte\n 5\n!\n 9/8\n 386.314 third\n 3 / 2 ! fifth\n 5/3\n 2\n";
const WHITE_KEYS: &str =
    "! white.kbm\n12\n0\n127\n60\n69\n432.0\n5\n! mapping\n0\nx\n1\nx\n2\nx\nx\n3\nx\n4\n";

fn scale(text: impl AsRef<[u8]>) -> Result<Tuning, String> {
    Tuning::from_scala(Some(text.as_ref()), None).map_err(|error| error.to_string())
}

fn pitches(tuning: &Tuning) -> Vec<Option<f32>> {
    (0..128).map(|key| tuning.pitch(key)).collect()
}

#[test]
fn a_scale_starts_on_middle_c_and_repeats() {
    let tuning = scale(JUST).unwrap();
    for (key, pitch) in [(60, 60.0), (61, 62.039), (62, 63.863), (63, 67.020), (65, 72.0), (59, 56.844)] {
        assert_near(tuning.pitch(key).unwrap(), pitch, 0.001);
    }
    assert_eq!(tuning.pitch(127), None, "far above hearing");
}

#[test]
fn a_keyboard_map_sets_the_reference_and_silences_keys() {
    let tuning = Tuning::from_scala(Some(JUST.as_bytes()), Some(WHITE_KEYS.as_bytes())).unwrap();
    for (key, frequency_hz) in [(69, 432.0), (60, 259.2), (67, 388.8), (48, 129.6), (74, 583.2)] {
        assert_near(timbrel_dsp::synth::pitch_to_hz(tuning.pitch(key).unwrap()), frequency_hz, 0.01);
    }
    assert_eq!([tuning.pitch(61), tuning.pitch(71)], [None; 2]);

    let mut take = Take::new("piano", "");
    take.handle.set_tuning(tuning);
    take.on(61, 100).assert_silent_after(0.0);
}

#[test]
fn a_scale_is_read_however_it_was_saved() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{JUST}").encode_utf16().flat_map(unit).collect();
    let spellings: [Vec<u8>; 9] = [
        format!("\u{FEFF}{JUST}").into(),
        JUST.replace('\n', "\r\n").into(),
        JUST.replace('\n', "\r").into(),
        JUST.replace(".314", ",314").into(),
        format!("\n{JUST}\n\n\u{1A}").into(),
        JUST.replace(" 5/3", "\n\t5/3").into(),
        JUST.chars().map(|c| c as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for file in spellings {
        let tuning = scale(&file).unwrap();
        assert_eq!(tuning.name(), "Just pentatonic, à la carte");
        assert_eq!(pitches(&tuning), pitches(&scale(JUST).unwrap()));
    }
    assert_eq!(scale("!\n\n1\n2/1\n").unwrap().name(), "1-note scale");
}

#[test]
fn a_faulty_scale_is_refused_with_its_line_and_cause() {
    for (text, cause) in [
        ("", "ends before the number of notes"),
        ("x\n0\n", "line 2"),
        ("x\n2\n3/2\n", "ends before pitch 2 of 2"),
        ("x\n1\n3/0\n", "line 3"),
        ("x\n1\n-3/2\n", "line 3"),
        ("x\n1\nfifth\n", "\"fifth\""),
        ("x\n99999999999\n2/1\n", "ends before pitch 2"),
    ] {
        assert!(scale(text).unwrap_err().contains(cause), "{text:?}");
    }
    assert!(scale(vec![b'!'; Tuning::LARGEST_FILE_BYTES + 1]).unwrap_err().contains("limit"));
    let unmapped = Tuning::from_scala(None, Some(WHITE_KEYS.replace("69", "61").as_bytes()));
    assert!(unmapped.unwrap_err().to_string().contains("reference key"));
}

#[test]
fn mangled_files_give_an_error_or_playable_pitches() {
    let words = [
        "",
        "0",
        "-1",
        "x",
        "1e308",
        "nan",
        "inf.",
        "/",
        "1/",
        "2147483647",
        "-2147483648",
        "1.e999",
        "\u{0}",
        "é",
    ];
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..5000 {
        let [scl, kbm] = [JUST, WHITE_KEYS].map(|text| {
            let lines = text.lines().map(|line| words.get(random.usize(..150)).copied().unwrap_or(line));
            let mut file = lines.collect::<Vec<_>>().join("\n").into_bytes();
            if let Some(byte) = file.get_mut(random.usize(..300)) {
                *byte = random.u8(..);
            }
            file
        });
        if let Ok(tuning) = Tuning::from_scala(Some(&scl), Some(&kbm)) {
            assert!(pitches(&tuning).iter().flatten().all(|pitch| (-12.0..=136.0).contains(pitch)));
            accepted += 1;
        }
    }
    assert!((200..4800).contains(&accepted), "{accepted} accepted");
}
