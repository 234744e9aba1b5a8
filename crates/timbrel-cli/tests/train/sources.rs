//! Kinds of source that are easily learned wrongly, each trained bare and heard through the engine.

use std::f32::consts::TAU;
use std::path::Path;

use tempfile::TempDir;
use timbrel_dsp::partials::LongSpectrum;
use timbrel_dsp::synth::{pitch_to_hz, power_to_db};
use timbrel_engine::NoteRenderer;
use timbrel_instrument::{Instrument, Kind};

use crate::timbrel;

const RATE_HZ: f32 = 44_100.0;

struct Learned {
    report: String,
    kind: Kind,
    renderer: NoteRenderer,
}

impl Learned {
    fn from(folder: &Path, args: &[&str]) -> Self {
        let run = timbrel(folder, &[&["train", "-o", "out.timbrel"], args].concat());
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        let instrument = Instrument::open(&folder.join("out.timbrel")).unwrap();
        let renderer = NoteRenderer::new(instrument.bytes(), RATE_HZ).unwrap();
        Self { report: String::from_utf8(run.stdout).unwrap(), kind: instrument.kind(), renderer }
    }

    /// Four seconds from the note-on.
    fn play(&mut self, key: u8) -> Vec<f32> {
        let [left, right] = self.renderer.render(key, 90, [0.0; 2]);
        left.iter().zip(right).map(|(left, right)| left + right).skip(frames(0.1)).take(frames(4.0)).collect()
    }
}

fn frames(time_s: f32) -> usize {
    (time_s * RATE_HZ).round() as usize
}

fn record(folder: &TempDir, name: &str, length_s: f32, mut wave: impl FnMut(f32) -> f32) {
    let sample_format = hound::SampleFormat::Float;
    let spec =
        hound::WavSpec { channels: 1, sample_rate: RATE_HZ as u32, bits_per_sample: 32, sample_format };
    let mut writer = hound::WavWriter::create(folder.path().join(name), spec).unwrap();
    (0..frames(length_s)).for_each(|index| writer.write_sample(0.2 * wave(index as f32 / RATE_HZ)).unwrap());
    writer.finalize().unwrap();
}

fn sines(hz: f32, partials: &[(f32, f32)], time_s: f32) -> f32 {
    partials.iter().map(|(ratio, level)| level * (TAU * (ratio * hz * time_s).fract()).sin()).sum()
}

fn level_db(sound: &[f32], from_s: f32, to_s: f32) -> f32 {
    let part = &sound[frames(from_s)..frames(to_s)];
    power_to_db(part.iter().map(|sample| sample * sample).sum::<f32>() / part.len() as f32)
}

/// Of the third second, against its strongest partial.
fn partial_db(sound: &[f32], hz: f32) -> f32 {
    LongSpectrum::new(&[sound[frames(2.0)..].to_vec()], RATE_HZ, 1.0)
        .highest_near(hz, 0.006 * hz)
        .unwrap()
        .level_db
}

#[test]
fn short_hits_end_as_their_files_do_and_a_swept_kick_stays_clean() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    record(&folder, "kick.wav", 0.1, |t| (TAU * 60.0 * t).sin() * ((0.1 - t) / 0.04).min(1.0).powi(2));
    record(&folder, "shaker.wav", 0.06, |t| (random.f32() - 0.5) * (TAU * t / 0.12).sin().powi(4));
    record(&folder, "snare.wav", 0.4, |t| (random.f32() - 0.5) * (-4.0 * t).exp());
    let sweep =
        |t: f32| (TAU * (35.0 * t + 125.0 / 18.0 * (1.0 - (-18.0 * t).exp()))).sin() * (-9.0 * t).exp();
    record(&folder, "floor tom.wav", 0.35, sweep);
    let mut kit = Learned::from(folder.path(), &["."]);
    assert!(kit.kind == Kind::Percussion && kit.report.contains("Every note is near"), "{}", kit.report);
    for (key, length_s) in [(36, 0.1), (70, 0.06), (38, 0.4), (43, 0.35)] {
        let hit = kit.play(key);
        let after_db = level_db(&hit, 1.4 * length_s, 2.0 * length_s) - level_db(&hit, 0.0, length_s);
        let later_db = level_db(&hit, 1.0, 4.0) - level_db(&hit, 0.0, length_s);
        assert!(after_db < -50.0 && later_db < -80.0, "key {key}: {after_db} dB, then {later_db} dB");
    }
    let heard = kit.play(43);
    let real: Vec<f32> = (0..heard.len()).map(|index| sweep(index as f32 / RATE_HZ)).collect();
    for part in [frames(0.005)..frames(0.06), frames(0.06)..frames(0.28)] {
        let [heard, real] = [&heard, &real]
            .map(|sound| sound[part.clone()].windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count());
        assert!(heard.abs_diff(real) <= 1, "{heard} crossings, not {real}");
    }
}

#[test]
fn an_organ_keeps_its_keys_and_its_16_foot_stop() {
    let folder = tempfile::tempdir().unwrap();
    let ranks = [(0.5, 0.32), (1.0, 1.0), (1.5, 0.1), (2.0, 0.25), (3.0, 0.1)];
    for key in [54.0, 66.0] {
        record(&folder, &format!("{key}.wav"), 1.2, |t| sines(pitch_to_hz(key), &ranks, t));
    }
    std::fs::write(
        folder.path().join("a.sfz"),
        "<region> sample=54.wav key=54 <region> sample=66.wav key=66",
    )
    .unwrap();
    let note = Learned::from(folder.path(), &["a.sfz"]).play(60);
    for (ratio, level) in ranks {
        let error_db = partial_db(&note, ratio * 261.63) - 20.0 * f32::log10(level);
        assert!(error_db.abs() < 3.0, "rank {ratio}: {error_db} dB");
    }
}

#[test]
fn a_short_loop_sustains() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder, "a.wav", 0.1, |t| sines(220.0, &[(1.0, 1.0), (2.0, 0.5), (3.0, 0.3)], t));
    let sfz = "<region> sample=a.wav pitch_keycenter=57 loop_mode=loop_continuous loop_start=0 loop_end=4409";
    std::fs::write(folder.path().join("a.sfz"), sfz).unwrap();
    let mut organ = Learned::from(folder.path(), &["a.sfz"]);
    let note = organ.play(57);
    assert!(
        organ.kind == Kind::Sustained && (level_db(&note, 0.3, 0.8) - level_db(&note, 3.5, 4.0)).abs() < 1.0
    );
}

#[test]
fn a_single_cycle_is_the_same_wave_on_every_key() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder, "saw.wav", 600.0 / RATE_HZ, |t| 1.0 - 2.0 * t * RATE_HZ / 600.0);
    std::fs::write(
        folder.path().join("a.sfz"),
        "<region> sample=saw.wav pitch_keycenter=38 loop_mode=loop_continuous",
    )
    .unwrap();
    let mut saw = Learned::from(folder.path(), &["a.sfz"]);
    assert_eq!(saw.kind, Kind::Sustained);
    for key in [33, 45, 60, 77, 91] {
        let note = saw.play(key);
        for number in [1.0_f32, 2.0, 3.0, 5.0, 8.0] {
            let error_db = partial_db(&note, number * pitch_to_hz(key.into())) + 20.0 * number.log10();
            assert!(error_db.abs() < 2.5, "key {key}, harmonic {number}: {error_db} dB");
        }
    }
}

#[test]
fn two_reeds_beat_as_deeply_and_as_fast() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder, "G4.wav", 2.0, |t| {
        let reed = |hz| sines(hz, &[(1.0, 1.0), (2.0, 0.3), (3.0, 0.2)], t);
        reed(392.0) + 0.6 * reed(397.0)
    });
    let note = Learned::from(folder.path(), &["."]).play(67);
    let spectrum = LongSpectrum::new(&[note[frames(1.0)..].to_vec()], RATE_HZ, 2.8);
    // A partner at -4.4 dB makes a beat of 12 dB. A vibrato would put a line on the other side too.
    let [partner_db, mirror_db] = [397.0, 387.0].map(|hz| spectrum.highest_near(hz, 1.0).unwrap().level_db);
    assert!((partner_db + 4.4).abs() < 1.0 && mirror_db < -25.0, "{partner_db} and {mirror_db} dB");
}

#[test]
fn a_slow_attack_comes_back_through_modes_and_train() {
    let folder = tempfile::tempdir().unwrap();
    record(&folder, "bar.wav", 2.0, |t| (TAU * 440.0 * t).cos() * ((-3.0 * t).exp() - (-25.0 * t).exp()));
    assert!(timbrel(folder.path(), &["modes", "bar.wav", "-o", "bar.json"]).status.success());
    let note = Learned::from(folder.path(), &["bar.json"]).play(69);
    // In the recording it is 10 dB.
    let swell_db = level_db(&note, 0.08, 0.12) - level_db(&note, 0.0, 0.02);
    assert!((6.0..13.0).contains(&swell_db), "{swell_db} dB");
}

#[test]
fn the_report_says_which_notes_came_out_badly_and_what_to_try() {
    let folder = tempfile::tempdir().unwrap();
    let pluck =
        |t: f32| sines(220.0, &[(1.0, 1.0), (2.0, 0.5), (3.0, 0.3), (4.0, 0.2)], t) * (-6.0 * t).exp();
    record(&folder, "a.wav", 1.0, pluck);
    std::fs::write(folder.path().join("notes.csv"), "file,key\na.wav,60\n").unwrap();
    let listing =
        String::from_utf8(timbrel(folder.path(), &["train", "notes.csv", "--dry-run"]).stdout).unwrap();
    assert!(listing.contains("A3 57") && listing.contains("--keep-keys"), "{listing}");
    for (args, parts) in [
        (
            ["a.wav", "--sustained"].as_slice(),
            ["A3 57 (a.wav) holds, but its recording dies away", "as decaying"],
        ),
        (
            &["notes.csv", "--sustained", "--keep-keys"],
            ["C4 60 (a.wav) comes from a recording 3.0 semitones below its key", "check the note's key"],
        ),
    ] {
        let report = Learned::from(folder.path(), args).report;
        assert!(
            parts.iter().all(|part| report.contains(part)) && report.contains("came out badly"),
            "{report}"
        );
    }
}
