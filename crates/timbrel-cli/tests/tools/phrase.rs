//! `timbrel phrase`, on lines whose changes are known.

use std::f64::consts::TAU;
use std::process::{Command, Output};

use serde_json::Value;

const RATE_HZ: u32 = 44_100;

/// Six notes of 0.4 s, a fourth up and down by turns. `shape` gives how far each change has got, and the gain,
/// at a time from its middle.
fn measure(shape: impl Fn(f64) -> (f64, f64), flags: &[&str]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("line.wav");
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let (mut writer, mut turns) = (hound::WavWriter::create(&path, format).unwrap(), 0.0);
    for sample in 0..RATE_HZ * 12 / 5 {
        let time_s = f64::from(sample) / f64::from(RATE_HZ);
        let change = (time_s / 0.4).round().clamp(1.0, 5.0);
        let (share, gain) = shape(time_s - 0.4 * change);
        let semitones = 5.0 * if change % 2.0 == 1.0 { share } else { 1.0 - share };
        turns += 440.0 * (semitones / 12.0).exp2() / f64::from(RATE_HZ);
        let wave: f64 = (1..=5).map(f64::from).map(|number| (TAU * number * turns).sin() / number).sum();
        writer.write_sample((0.2 * gain * wave) as f32).unwrap();
    }
    writer.finalize().unwrap();
    Command::new(env!("CARGO_BIN_EXE_timbrel"))
        .arg("phrase")
        .arg(path)
        .arg("--json")
        .args(flags)
        .output()
        .unwrap()
}

fn figures(output: &Output, row: &str) -> [f64; 3] {
    let json: Value = serde_json::from_slice(&output.stdout).unwrap();
    ["changes", "length_ms", "dip_db"].map(|name| json[row][name].as_f64().unwrap())
}

#[test]
fn a_slide_has_its_length_and_a_step_its_dip() {
    let [changes, length_ms, dip_db] =
        figures(&measure(|at_s| ((at_s / 0.1 + 0.5).clamp(0.0, 1.0), 1.0), &[]), "recorded");
    assert!(
        changes == 5.0 && (length_ms - 60.0).abs() < 5.0 && dip_db > -1.0,
        "{changes} {length_ms} {dip_db}"
    );

    let dipped = |at_s: f64| (f64::from(at_s > 0.0), 1.0 - 0.75 * (-(at_s / 0.03).powi(2)).exp());
    let output = measure(dipped, &["--instrument", "flute"]);
    let [changes, length_ms, dip_db] = figures(&output, "recorded");
    assert!(
        changes == 5.0 && length_ms < 8.0 && (dip_db + 12.0).abs() < 1.5,
        "{changes} {length_ms} {dip_db}"
    );
    let [_, length_ms, dip_db] = figures(&output, "render");
    assert!(length_ms < 20.0 && dip_db < -3.0, "{length_ms} {dip_db}");
}

#[test]
fn a_recording_with_no_change_is_named() {
    let output = measure(|_| (0.5, 0.0), &[]);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && message.contains("line.wav: "), "{message}");
}
