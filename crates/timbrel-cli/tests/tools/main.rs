//! The analysis and codec commands, run as a user runs them.

mod compare;
mod generate;
mod phrase;
mod spectrogram;

use std::path::Path;
use std::process::Command;

use tempfile::TempDir;
use timbrel_dsp::modes::Mode;
use timbrel_train::audio;

const RATE_HZ: u32 = 32_000;

fn folder_with(name: &str, channels: &[Vec<f32>]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let format = hound::SampleFormat::Float;
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: format,
    };
    let mut wav = hound::WavWriter::create(folder.path().join(name), spec).unwrap();
    for frame in 0..channels[0].len() {
        channels.iter().for_each(|channel| wav.write_sample(channel[frame]).unwrap());
    }
    wav.finalize().unwrap();
    folder
}

/// A second of one mode at 400 Hz, in two channels.
fn ring() -> [Vec<f32>; 2] {
    [0, 1].map(|channel| {
        let mut samples = vec![0.0; RATE_HZ as usize];
        Mode::new(400.0, 0.8, vec![0.6, 0.2]).add_to(&mut samples, channel, RATE_HZ.into());
        samples
    })
}

/// The error message, if the command fails.
fn timbrel(folder: &TempDir, arguments: &str) -> Result<(), String> {
    printed(folder, arguments).map(drop)
}

/// What the command prints, and then its warnings.
fn printed(folder: &TempDir, arguments: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_timbrel"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(!message.contains("panicked"), "{message}");
    if output.status.success() {
        Ok(String::from_utf8(output.stdout).unwrap() + &message)
    } else {
        Err(message)
    }
}

fn text(folder: &TempDir, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

fn rows(csv: &str, header: &str) -> Vec<Vec<f64>> {
    assert_eq!(csv.lines().next(), Some(header));
    csv.lines().skip(1).map(|line| line.split(',').map(|value| value.parse().unwrap()).collect()).collect()
}

fn file_count(folder: &Path) -> usize {
    folder.read_dir().unwrap().count()
}

#[test]
fn envelope_writes_a_row_per_sample_and_the_columns_asked_for() {
    let folder = folder_with("in.wav", &ring());
    timbrel(&folder, "envelope in.wav -o out.csv").unwrap();
    assert_eq!(rows(&text(&folder, "out.csv"), "sample,envelope").len(), RATE_HZ as usize);
    timbrel(&folder, "envelope in.wav -o out.csv --frontiers --carrier").unwrap();
    let row = &rows(&text(&folder, "out.csv"), "sample,envelope,upper,lower,carrier")[12_800];
    let level = 0.4 / std::f64::consts::E;
    assert!(
        row.iter().zip([12_800.0, level, level, -level, 1.0]).all(|(a, b)| (a - b).abs() < 0.002),
        "{row:?}"
    );
}

#[test]
fn cycles_writes_starts_and_lengths_in_samples() {
    let folder = folder_with("in.wav", &ring());
    timbrel(&folder, "cycles in.wav -o out.csv").unwrap();
    let rows = rows(&text(&folder, "out.csv"), "start,length,amplitude");
    assert!(rows.len() > 395);
    assert!(
        rows.iter()
            .all(|row| (row[0] % 80.0 - 60.0).abs() < 0.1 && (row[1] - 80.0).abs() < 0.05 && row[2] > 0.03)
    );
}

#[test]
fn modes_writes_a_resonator_with_a_row_of_gains_per_pickup() {
    let folder = folder_with("in.wav", &ring());
    timbrel(&folder, "modes in.wav -o out.json").unwrap();
    let json: serde_json::Value = serde_json::from_str(&text(&folder, "out.json")).unwrap();
    let counts = [("/nModes", 1.0), ("/nPickups", 2.0), ("/activeModes", 1.0), ("/fragmentSize", 1.0)];
    let mode = [
        ("/freqs/0", 400.0),
        ("/decays/0", 0.8),
        ("/weights/0", 1.0),
        ("/gains/0/0", 0.6),
        ("/gains/1/0", 0.2),
    ];
    for (pointer, value) in counts.into_iter().chain(mode) {
        assert!(
            (json.pointer(pointer).unwrap().as_f64().unwrap() - value).abs() < 0.005,
            "{pointer} in {json}"
        );
    }
}

#[test]
fn modes_analyses_the_stretch_asked_for_and_rebuilds_it_in_line() {
    let mut take = [ring()[0].clone(), vec![0.0; 48_000]].concat();
    Mode::new(1500.0, 0.1, vec![0.3]).add_to(&mut take[40_000..], 0, RATE_HZ.into());
    let folder = folder_with("in.wav", std::slice::from_ref(&take));
    for tuning in ["", " --tune --trials 9"] {
        timbrel(&folder, &format!("modes in.wav -o out.json --start 1.1 --end 2 --resynth out.wav{tuning}"))
            .unwrap();
        let rebuilt = audio::read(&folder.path().join("out.wav")).unwrap().mono();
        assert_eq!(rebuilt.len(), 28_800);
        assert!(rebuilt.iter().zip(&take[35_200..]).all(|(a, b)| (a - b).abs() < 0.003), "{tuning}");
    }
}

#[test]
fn cycles_writes_a_wavetable_that_names_its_frame_length() {
    let folder = folder_with("in.wav", &ring());
    for (flag, frames) in [("", 256), (" --frames 1", 1)] {
        timbrel(&folder, &format!("cycles in.wav -o out.csv --wavetable table.wav{flag}")).unwrap();
        let path = folder.path().join("table.wav");
        assert!(std::fs::read(&path).unwrap().windows(15).any(|bytes| bytes == b"clm $\0\0\0<!>2048"));
        let table: Vec<f32> = hound::WavReader::open(path).unwrap().samples().map(Result::unwrap).collect();
        assert_eq!(table.len(), frames * 2048);
        let sine = |index: usize| (std::f32::consts::TAU * (index % 2048) as f32 / 2048.0).sin();
        assert!(table.iter().enumerate().all(|(index, sample)| (sample - sine(index)).abs() < 0.02));
    }
}

#[test]
fn encode_warns_of_noise_and_not_of_a_note() {
    let folder = folder_with("in.wav", &ring());
    assert_eq!(printed(&folder, "encode in.wav -o out.thc").unwrap(), "");
    timbrel(&folder, "generate pink-noise -o . --keys 60").unwrap();
    let warning = printed(&folder, "encode 060-vel100.wav -o out.thc").unwrap();
    assert!(warning.starts_with("warning: 060-vel100.wav is too inharmonic"), "{warning}");
    timbrel(&folder, "decode out.thc -o out.wav").unwrap();
}

#[test]
fn decode_restores_the_rate_length_and_channels() {
    let folder = folder_with("in.wav", &ring());
    timbrel(&folder, "encode in.wav -o out.thc").unwrap();
    timbrel(&folder, "decode out.thc -o out.wav").unwrap();
    let decoded = audio::read(&folder.path().join("out.wav")).unwrap();
    assert_eq!((decoded.rate_hz, decoded.channels.len(), decoded.frames()), (RATE_HZ, 2, RATE_HZ as usize));
    let error: f32 =
        decoded.channels.concat().iter().zip(ring().concat()).map(|(a, b)| (a - b).powi(2)).sum();
    assert!(error / 64_000.0 < 0.0005, "{error}");
}

#[test]
fn a_plot_keeps_the_file_name_as_text() {
    let folder = folder_with("R&B.wav", &ring());
    for command in ["envelope", "cycles", "modes"] {
        timbrel(&folder, &format!("{command} R&B.wav -o out --plot plot.svg")).unwrap();
        let svg = text(&folder, "plot.svg");
        assert!(
            svg.contains(">R&amp;B.wav<") && svg.ends_with("</svg>\n") && !svg.contains("NaN"),
            "{command}"
        );
    }
}

#[test]
fn silence_offsets_and_tiny_files_get_a_result_or_a_message() {
    for signal in [vec![0.0; 5000], vec![0.25; 5000], vec![0.5], vec![0.5, -0.5, 0.1]] {
        let folder = folder_with("in.wav", &[signal]);
        assert!(timbrel(&folder, "cycles in.wav -o out").unwrap_err().contains("in.wav: no cycles"));
        assert!(timbrel(&folder, "modes in.wav -o out").unwrap_err().contains("in.wav: no modes"));
        assert!(timbrel(&folder, "modes in.wav -o out --tune").unwrap_err().contains("in.wav: no modes"));
        assert_eq!(file_count(folder.path()), 1);
        timbrel(&folder, "spectrogram in.wav -o out.png --colour position").unwrap();
        match printed(&folder, "compare in.wav in.wav") {
            Ok(text) => assert!(text.contains("multi-scale 0.000") && !text.contains("NaN"), "{text}"),
            Err(error) => assert!(error.contains("in.wav: silent")),
        }
        timbrel(&folder, "envelope in.wav -o out --frontiers --carrier --plot plot.svg").unwrap();
        assert!(!(text(&folder, "out") + &text(&folder, "plot.svg")).contains("NaN"));
        timbrel(&folder, "encode in.wav -o out.thc").unwrap();
        timbrel(&folder, "decode out.thc -o out.wav").unwrap();
    }
}

#[test]
fn a_refusal_names_the_file_and_writes_nothing() {
    let folder = folder_with("in.wav", &ring());
    for (arguments, message) in [
        ("decode in.wav -o out.wav", "in.wav: it is not a Harmonic Compression"),
        ("envelope missing.wav -o out.csv", "missing.wav"),
        ("envelope in.wav -o ./in.wav", "in.wav: it is the input"),
        ("cycles in.wav -o out.csv --plot missing/plot.svg", "plot.svg: its folder does not exist"),
        ("modes in.wav -o out --plot out", "out: the plot needs a file of its own"),
        ("modes in.wav -o out --resynth in.wav", "in.wav: it is the input"),
        ("modes in.wav -o out --plot p --resynth p", "p: the resynthesis needs a file of its own"),
        ("modes in.wav -o out --start 2", "in.wav: --start is beyond the end of the sound, at 1.000 s"),
        ("modes in.wav -o out --start 0.5 --end 0.2", "--end must come after --start"),
        ("modes in.wav -o out --start -1", "expected a number from 0"),
        ("cycles in.wav -o out --wavetable out", "out: the wavetable needs a file of its own"),
        ("spectrogram in.wav -o in.wav", "in.wav: it is the input"),
        ("compare in.wav missing.wav", "missing.wav"),
        ("encode in.wav -o .", "it is a folder"),
    ] {
        let error = timbrel(&folder, arguments).unwrap_err();
        assert!(error.contains(message), "{error}");
        assert_eq!(file_count(folder.path()), 1);
    }
}
