//! `timbrel train` and `timbrel score`, run as a user runs them.

mod sources;

use std::f32::consts::TAU;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

fn timbrel(folder: &Path, args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_timbrel")).current_dir(folder).args(args).output().unwrap()
}

fn json(folder: &Path, args: &[&str]) -> Value {
    serde_json::from_slice(&timbrel(folder, args).stdout).unwrap()
}

/// A plucked A at 220 Hz.
fn record(path: &Path) {
    let sample_format = hound::SampleFormat::Float;
    let spec = hound::WavSpec { channels: 1, sample_rate: 44_100, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for t in (0..44_100).map(|index| index as f32 / 44_100.0) {
        let partial = |n: f32| 0.3 / n * (TAU * 220.0 * n * t).sin() * (-(3.0 + n) * t).exp();
        writer.write_sample((1..9).map(|n| partial(n as f32)).sum::<f32>()).unwrap();
    }
    writer.finalize().unwrap();
}

fn entries(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_folder_becomes_an_instrument_with_a_report() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    std::fs::create_dir(folder.join("pluck")).unwrap();
    record(&folder.join("pluck/R&B a2.wav"));
    std::fs::write(folder.join("pluck/c3.wav"), "not a sound").unwrap();
    std::fs::write(folder.join("about.json"), "\u{feff}{\"name\": \"Old\", \"family\": \"Strings\"}")
        .unwrap();
    let flags = ["--report", "out.html", "--about", "about.json", "--name", "<b>Pluck"];
    let run = timbrel(folder, &[&["train", "pluck", "-o", "out.timbrel"], flags.as_slice()].concat());
    let (report, warnings) = (String::from_utf8_lossy(&run.stdout), String::from_utf8_lossy(&run.stderr));
    assert!(run.status.success() && warnings.contains("c3.wav"), "{warnings}");
    for part in ["A3 57", "R&B a2.wav", "c3.wav: not a WAV", "an octave below", "Score on the training notes"]
    {
        assert!(report.contains(part), "{part} in {report}");
    }
    assert_eq!(entries(folder), ["about.json", "out.html", "out.timbrel", "pluck"]);

    let page = std::fs::read_to_string(folder.join("out.html")).unwrap();
    assert_eq!(page.matches("data:image/png;base64,iVBOR").count(), 2);
    // Clips that differed in length or format would give the quiz away.
    let clips: Vec<&str> =
        page.split("data:audio/wav;base64,").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(clips.len() == 2 && clips[0].len() == clips[1].len() && clips[0] != clips[1]);
    assert!(clips[0].starts_with("UklGR") && clips[0][..58] == clips[1][..58] && page.contains("A is real"));
    assert!(page.contains("&lt;b&gt;Pluck") && page.contains("R&amp;B") && !page.contains("<b>"));
    let info = json(folder, &["info", "out.timbrel", "--json"]);
    assert!(info["name"] == "<b>Pluck" && info["family"] == "Strings" && info["lowest_key"] == 57, "{info}");

    std::fs::write(folder.join("notes.csv"), "file,key,velocity\npluck/R&B a2.wav,57,90\n").unwrap();
    let [own, other] = ["out.timbrel", "trumpet"]
        .map(|name| json(folder, &["score", name, "notes.csv", "--json", "--each"]));
    let error_db = |scores: &Value| scores["render"]["spectrum"].as_f64().unwrap();
    assert!(error_db(&own) < error_db(&other) / 2.0, "{own} {other}");
    assert!(own["sampler"].is_null() && own["notes"][0]["render"] == own["render"], "{own}");
}

#[test]
fn a_failure_names_its_cause_and_leaves_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    record(&folder.join("a.wav"));
    std::fs::write(folder.join("notes.csv"), "file,key,velocity\ngone.wav,60,90\n").unwrap();
    for (command, cause) in [
        ("train notes.csv -o out.timbrel", "gone.wav"),
        ("train nowhere -o out.timbrel", "nowhere"),
        ("train a.wav -o a.wav", "a.wav: it is the input"),
        ("train a.wav -o out.timbrel --report ./out.timbrel", "a file of its own"),
        ("train a.wav -o notes.csv --about notes.csv", "notes.csv: it is the input"),
        ("train a.wav -o out.timbrel --report no/such.html", "such.html"),
        ("train a.wav -o out.timbrel --about notes.csv", "notes.csv"),
        ("score piano notes.csv", "gone.wav"),
    ] {
        let run = timbrel(folder, &command.split(' ').collect::<Vec<_>>());
        let message = String::from_utf8_lossy(&run.stderr);
        assert!(!run.status.success() && message.contains(cause), "{command}: {message}");
        assert_eq!(entries(folder), ["a.wav", "notes.csv"]);
    }
}

#[test]
fn an_error_that_quotes_a_file_cannot_steer_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("notes.csv"), "file,key\na.wav,\u{1b}[31mred").unwrap();
    let error = timbrel(folder.path(), &["score", "piano", "notes.csv"]).stderr;
    let error = String::from_utf8(error).unwrap();
    assert!(error.contains("[31mred") && !error.contains('\u{1b}'), "{error:?}");
}

#[test]
fn a_whole_path_with_spaces_and_accents_trains_and_plays() {
    let scratch = tempfile::tempdir().unwrap();
    // On Windows it begins with a drive.
    let folder = scratch.path().join("Meine Flöten & Gäste");
    std::fs::create_dir_all(folder.join("prise n° 1")).unwrap();
    record(&folder.join("prise n° 1/é.wav"));
    std::fs::write(folder.join("liste à jour.csv"), "file,key\nprise n° 1\\é.wav,57\n").unwrap();
    let [list, instrument] =
        ["liste à jour.csv", "Flöte ½.timbrel"].map(|name| folder.join(name).display().to_string());
    let run = timbrel(scratch.path(), &["train", &list, "-o", &instrument]);
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    assert_eq!(entries(&folder), ["Flöte ½.timbrel", "liste à jour.csv", "prise n° 1"]);
    let demo = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/demo.mid");
    assert!(
        timbrel(&folder, &["render", demo, "--instrument", &instrument, "-o", "écoute.wav"]).status.success()
    );
}
