//! Plays the bundled plugins as hosts do.

// The tests in `both` are compiled once for each format.
#![allow(clippy::duplicate_mod)]

mod clap;
mod released;
mod vst3;

use std::path::{Path, PathBuf};
use std::process::Command;

use timbrel_engine::Param;
use timbrel_tests::{Audio, Format, Host, Message, Playback, Score, in_target_folder};

const RATE_HZ: f64 = 48_000.0;
const SILENT_DB: f64 = -90.0;
const SOUNDING_DB: f64 = -55.0;
/// Takes that differ by less than this are the same.
const SAME_DB: f64 = -80.0;
/// Cutting off one soft note makes a step of about -35 dB. The corners in a loud hammer's noise read -60 dB.
const CLICK_DB: f64 = -50.0;
const PEDAL_DOWN: [u8; 3] = [0xB0, 64, 127];
const PEDAL_UP: [u8; 3] = [0xB0, 64, 0];

fn in_tests_folder(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(in_tests_folder("fixtures").join(name)).unwrap()
}

fn demo() -> PathBuf {
    in_tests_folder("../assets/demo.mid")
}

/// What `timbrel render` makes of a MIDI file. Paths in `flags` start from the tests' folder.
fn rendered(midi: &Path, flags: &[&str]) -> Audio {
    let folder = tempfile::tempdir().unwrap();
    let wav = folder.path().join("take.wav");
    let program = in_target_folder(&format!("release/timbrel{}", std::env::consts::EXE_SUFFIX)).unwrap();
    let mut render = Command::new(program);
    render.current_dir(env!("CARGO_MANIFEST_DIR")).arg("render").arg(midi).args(flags).arg("-o").arg(&wav);
    assert!(render.status().unwrap().success());
    Audio::open(&wav).unwrap()
}

/// `stored` is the JSON of what `Audio::band_levels_db` gave in a release.
fn assert_band_levels(heard: &[Vec<f64>], stored: &[u8]) {
    let stored: Vec<Vec<f64>> = serde_json::from_slice(stored).unwrap();
    assert_eq!(heard.len(), stored.len());
    for (heard_db, stored_db) in heard.concat().into_iter().zip(stored.concat()) {
        assert!((heard_db - stored_db).abs() < 0.2, "{heard:.1?}");
    }
}

/// One note from sample 0, never released.
fn held(key: u8) -> Score {
    Score::default().midi(0.0, [0x90, key, 80])
}

/// A second of overlapping notes with pedal and bend.
fn phrase() -> Score {
    let notes = [48, 55, 64, 67, 72].into_iter().zip(0..);
    let score = notes
        .fold(Score::default(), |score, (key, index)| score.note(0.1013 * f64::from(index), 0.3, key, 80));
    score.midi(0.15, PEDAL_DOWN).midi(0.5, [0xE0, 0, 70]).midi(1.0, PEDAL_UP)
}

#[track_caller]
fn assert_same(expected: &Audio, actual: &Audio) {
    let difference_db = expected.difference_db(actual);
    assert!(difference_db < SAME_DB, "the takes differ by {difference_db:.1} dB");
}

#[track_caller]
fn assert_no_click(audio: &Audio) {
    assert!(audio.click_db() < CLICK_DB, "a step of {:.1} dB", audio.click_db());
}

#[track_caller]
fn assert_pitch(audio: &Audio, key: f64) {
    let heard = audio.pitch_near(key);
    assert!(
        audio.level_db() > SOUNDING_DB && (heard - key).abs() < 0.1,
        "key {heard:.2} at {:.0} dB, not {key}",
        audio.level_db()
    );
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn the_plugin_is_under_32_mb() {
    let bytes = in_target_folder("bundled/Timbrel.clap").unwrap().metadata().unwrap().len();
    assert!(bytes < 32_000_000, "{bytes} bytes");
}
