//! Trains on generated instruments, and plays keys that were left out.

use std::f32::consts::TAU;
use std::path::Path;
use std::sync::Mutex;

use timbrel_dsp::synth::{db_to_power, pitch_to_hz};
use timbrel_engine::NoteRenderer;
use timbrel_instrument::{Instrument, Kind};
use timbrel_train::library::Library;
use timbrel_train::{Error, TrainOptions, train};

use crate::generated::{self, Note, sampled};
use crate::{RATE_HZ, level_db, play, spectrum, stretch};

/// Frequency in Hz and level in dB of a key's partial, counted from 1, at a time.
type Partial = fn(key: f32, number: f32, time_s: f32) -> (f32, f32);

fn library(folder: &Path, keys: &[u8], length_s: f32, partials: u8, partial: Partial) -> Library {
    let note = |&key: &u8| {
        let mut turns = vec![0.0_f32; partials.into()];
        let wave = |time_s: f32| {
            let sine = |(turns, number): (&mut f32, u8)| {
                let (frequency_hz, level_db) = partial(key.into(), number.into(), time_s);
                *turns = (*turns + frequency_hz / RATE_HZ).fract();
                db_to_power(level_db / 2.0) * (TAU * *turns).sin()
            };
            turns.iter_mut().zip(1..).map(sine).sum()
        };
        Note::mono(key, sampled(length_s, wave))
    };
    generated::library(folder, &keys.iter().map(note).collect::<Vec<_>>(), false)
}

fn learn(keys: &[u8], length_s: f32, partials: u8, partial: Partial) -> (Instrument, NoteRenderer) {
    let folder = tempfile::tempdir().unwrap();
    let library = library(folder.path(), keys, length_s, partials, partial);
    let instrument = train(&library, &TrainOptions::default(), &|_| true).unwrap().instrument;
    let renderer = NoteRenderer::new(instrument.bytes(), RATE_HZ).unwrap();
    (instrument, renderer)
}

/// The first `count` partials of `key` lie within 6 cents and 2.5 dB of where `partial` has them.
fn assert_partials(note: &[f32], key: f32, count: u8, partial: Partial) {
    let heard = spectrum(stretch(note, 0.1, 0.4));
    let expected = |number: u8| partial(key, number.into(), 0.15);
    let peak = |number: u8| heard.highest_near(expected(number).0, 0.02 * expected(number).0).unwrap();
    for number in 1..=count {
        let error_cents = 1200.0 * (peak(number).frequency_hz / expected(number).0).log2();
        let error_db = peak(number).level_db - peak(1).level_db - (expected(number).1 - expected(1).1);
        assert!(
            error_cents.abs() < 6.0 && error_db.abs() < 2.5,
            "partial {number}: {error_cents} cents, {error_db} dB"
        );
    }
}

fn string(key: f32, number: f32, time_s: f32) -> (f32, f32) {
    let stretch = ((1.0 + 6e-4 * number * number) / (1.0 + 6e-4)).sqrt();
    (pitch_to_hz(key) * number * stretch, -2.0 * number - (6.0 + 2.0 * number) * time_s)
}

#[test]
fn stiff_strings_keep_their_partials_and_ring_past_their_recordings() {
    let (instrument, mut renderer) = learn(&[48, 53, 60], 1.5, 12, string);
    assert_eq!((instrument.kind(), instrument.key_range()), (Kind::Decaying, 48..=60));
    let note = play(&mut renderer, 56, 90);
    assert_partials(&note, 56.0, 10, string);
    // By then the fundamental leads, and falls by 8 dB a second.
    let fall_db = level_db(stretch(&note, 2.0, 2.2)) - level_db(stretch(&note, 3.5, 3.7));
    assert!((9.0..16.0).contains(&fall_db), "{fall_db}");
}

#[test]
fn a_size_is_kept_or_refused_with_one_that_would_do() {
    let folder = tempfile::tempdir().unwrap();
    let library = library(folder.path(), &[48, 53, 60], 1.5, 12, string);
    let within = |size_kb: u32| {
        let mut options = TrainOptions::default();
        options.size_kb = Some(size_kb);
        train(&library, &options, &|_| true).map(|trained| trained.instrument.bytes().to_vec())
    };
    let small = within(11).unwrap();
    assert!((10_000..=11_000).contains(&small.len()), "{} bytes", small.len());
    assert_partials(&play(&mut NoteRenderer::new(&small, RATE_HZ).unwrap(), 56, 90), 56.0, 10, string);

    let refusal = within(1).unwrap_err().to_string();
    let least_kb: u32 = refusal.rsplit(' ').nth(1).unwrap().parse().expect(&refusal);
    assert!(least_kb < 11 && within(least_kb).unwrap().len() <= 1000 * least_kb as usize, "{refusal}");
}

#[test]
fn bars_are_found_to_be_inharmonic() {
    let bar: Partial = |key, number, time_s| {
        (
            pitch_to_hz(key) * [1.0, 2.756, 5.404, 8.933][number as usize - 1],
            -4.0 * number - 9.0 * number * time_s,
        )
    };
    let (instrument, mut renderer) = learn(&[60, 67, 72], 1.2, 4, bar);
    assert!(instrument.kind() == Kind::Decaying && !instrument.model().has_strings());
    let note = play(&mut renderer, 64, 90);
    assert_partials(&note, 64.0, 4, bar);
    let octave = spectrum(stretch(&note, 0.1, 0.6)).highest_near(pitch_to_hz(76.0), 5.0).unwrap();
    assert!(octave.level_db < -50.0, "{octave:?}");
}

#[test]
fn a_short_sharp_sung_note_holds_in_tune_with_its_vibrato_and_formant() {
    let voice: Partial = |key, number, time_s| {
        let frequency_hz = number * pitch_to_hz(key + 0.25 + 0.3 * (TAU * 5.5 * time_s).sin());
        (frequency_hz, -20.0 + 20.0 / (1.0 + ((frequency_hz - 1500.0) / 250.0).powi(2)))
    };
    let (instrument, mut renderer) = learn(&[50, 52], 0.7, 24, voice);
    assert_eq!(instrument.kind(), Kind::Sustained);
    for key in [44, 51, 60] {
        let note = play(&mut renderer, key, 90);
        assert!(
            (level_db(stretch(&note, 0.3, 0.9)) - level_db(stretch(&note, 3.2, 3.8))).abs() < 2.0,
            "key {key}"
        );
        let loudest = spectrum(stretch(&note, 1.0, 1.05)).highest_near(2000.0, 1900.0).unwrap();
        assert!((1350.0..1650.0).contains(&loudest.frequency_hz), "key {key}: {loudest:?}");

        let period = f64::from(RATE_HZ / pitch_to_hz(key.into()));
        let boundaries = timbrel_dsp::cycles::boundaries_near(stretch(&note, 0.8, 3.8), period);
        let cents: Vec<f64> =
            boundaries.windows(2).map(|pair| 1200.0 * (period / (pair[1] - pair[0])).log2()).collect();
        let mean = cents.iter().sum::<f64>() / cents.len() as f64;
        let depth =
            (cents.iter().map(|cents| (cents - mean).powi(2)).sum::<f64>() / cents.len() as f64).sqrt();
        assert!(
            mean.abs() < 5.0 && (14.0..28.0).contains(&depth),
            "key {key}: {mean} cents off, {depth} deep"
        );
    }
}

#[test]
fn a_lone_sine_stays_a_sine_on_other_keys_and_starts_without_a_burst() {
    let (_, mut renderer) = learn(&[69], 0.8, 1, |key, _, _| (pitch_to_hz(key), 0.0));
    for key in [40, 57, 69, 96] {
        let note = play(&mut renderer, key, 90);
        let overshoot_db = level_db(stretch(&note, 0.0, 0.025)) - level_db(stretch(&note, 1.0, 2.0));
        let second =
            spectrum(stretch(&note, 1.0, 2.0)).highest_near(pitch_to_hz(f32::from(key + 12)), 3.0).unwrap();
        assert!(overshoot_db < 3.0 && second.level_db < -30.0, "key {key}: {overshoot_db} dB, {second:?}");
    }
}

#[test]
fn a_seed_repeats_and_a_cancelled_run_resumes() {
    let folder = tempfile::tempdir().unwrap();
    let library = library(folder.path(), &[60], 0.6, 6, string);
    let mut options = TrainOptions::default();
    let [first, second] = [0; 2].map(|_| train(&library, &options, &|_| true).unwrap().instrument);
    assert!(first == second, "the same seed gave two instruments");

    options.work_dir = Some(folder.path().join("work"));
    assert!(matches!(train(&library, &options, &|progress| progress.fraction < 0.7), Err(Error::Cancelled)));
    let fractions = Mutex::new(Vec::new());
    let note_fraction = |progress: timbrel_train::Progress| {
        fractions.lock().unwrap().push(progress.fraction);
        true
    };
    let resumed = train(&library, &options, &note_fraction).unwrap().instrument;
    assert!(!fractions.lock().unwrap().iter().any(|fraction| (0.3..0.55).contains(fraction)));
    assert_partials(
        &play(&mut NoteRenderer::new(resumed.bytes(), RATE_HZ).unwrap(), 60, 90),
        60.0,
        6,
        string,
    );
}
