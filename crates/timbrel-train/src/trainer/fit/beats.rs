//! The beats of a struck key: the most regular movement in what the network leaves of each partial.

use std::f32::consts::TAU;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::synth::{Beat, Frame, db_to_power, frame_at, power_to_db, risen};

use crate::cancel;
use crate::numbers::{between, mean, weighted_mean, without_curve};
use crate::trainer::analysis::{Sheet, course_time_s};

const RATE_STEP_HZ: f32 = 0.05;
/// In steps: from 0.35 Hz, as the frames hold what is slower, to 12 Hz.
const RATES: std::ops::RangeInclusive<u8> = 7..=240;
const LEAST_STEPS: usize = 10;
/// A partner of relative amplitude r swings the level by this many times r dB.
const DB_PER_DEPTH: f32 = 8.686;
/// Making up for more would leave the keys uneven when they are played without their beats.
const MOST_GAIN_DB: f32 = 2.7;

/// A key's strings beat alike at every velocity, so all its `notes` count: each a recording and the learned frames.
pub(super) fn beside_frames(notes: &[(&Sheet, &[Frame])]) -> Vec<Beat> {
    fit(notes, |course_db, frames, partial| {
        let levels_db: Vec<f32> = frames.iter().map(|frame| frame.partials_db[partial]).collect();
        let learned_db = |step| {
            let (frame, share) = frame_at(course_time_s(step));
            between(&levels_db, frame as f32 + share)
        };
        let rest_db: Vec<f32> =
            course_db.iter().enumerate().map(|(step, db)| db - learned_db(step)).collect();
        let centre_db = mean(rest_db.iter().copied());
        rest_db.iter().map(|db| db - centre_db).collect()
    })
}

/// For a key that was not recorded, whose blended frames have lost the slow beats too.
pub(super) fn beside_decay(notes: &[(&Sheet, &[Frame])]) -> Vec<Beat> {
    fit(notes, |course_db, _, _| without_curve(course_db))
}

fn fit(notes: &[(&Sheet, &[Frame])], rest_db: impl Fn(&[f32], &[Frame], usize) -> Vec<f32>) -> Vec<Beat> {
    let beat = |partial: usize| {
        cancel::check();
        let rest_db = |(sheet, frames): &(&Sheet, &[Frame])| {
            let course_db = sheet.courses_db.get(partial).filter(|course| course.len() >= LEAST_STEPS)?;
            Some(rest_db(course_db, frames, partial))
        };
        strongest(&notes.iter().filter_map(rest_db).collect::<Vec<_>>(), partial)
    };
    let mut beats: Vec<Beat> = (0..Beat::MOST).map(beat).collect();
    beats.truncate(beats.iter().rposition(|beat| beat.depth > 0.0).map_or(0, |last| last + 1));
    beats
}

fn strongest(rests_db: &[Vec<f32>], partial: usize) -> Beat {
    let mut sums_db = vec![0.0; rests_db.iter().map(Vec::len).max().unwrap_or(0)];
    rests_db.iter().for_each(|rest_db| sums_db.iter_mut().zip(rest_db).for_each(|(sum, db)| *sum += db));
    let count = rests_db.iter().map(Vec::len).sum::<usize>().max(1) as f32;
    let swing = |steps: u8| {
        let rate_hz = f32::from(steps) * RATE_STEP_HZ;
        let turn = |time_s: f32| Complex32::cis(-TAU * rate_hz * time_s);
        let step = turn(course_time_s(1) - course_time_s(0));
        let sum = sums_db.iter().rfold(Complex32::ZERO, |later, db| later * step + db);
        (rate_hz, sum * turn(course_time_s(0)) * 2.0 / count)
    };
    let (rate_hz, swing_db) =
        RATES.map(swing).max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr())).unwrap_or_default();
    // Levels do not show which side the partner is on. Taking turns keeps the note in tune.
    let side = if partial.is_multiple_of(2) { 1.0 } else { -1.0 };
    Beat {
        rate_hz: side * rate_hz,
        depth: (swing_db.norm() / DB_PER_DEPTH).min(Beat::DEEPEST),
        phase_turns: side * swing_db.arg() / TAU,
    }
}

/// How much louder its beats make the start of a struck note, whose partials are `levels` by then.
pub(super) fn gain_db(beats: &[Beat], levels: &Frame) -> f32 {
    let gain = |partial: usize| {
        let Some(&Beat { rate_hz, depth, phase_turns }) = beats.get(partial) else { return 1.0 };
        let partner = |time_s: f32| {
            Complex32::from_polar(depth * risen(time_s), TAU * (phase_turns + rate_hz * time_s))
        };
        mean((0..30).map(|step| (1.0 + partner(0.01 * step as f32)).norm_sqr()))
    };
    power_to_db(weighted_mean(
        levels.partials_db.iter().enumerate().map(|(partial, &db)| (gain(partial), db_to_power(db))),
    ))
    .clamp(-MOST_GAIN_DB, MOST_GAIN_DB)
}
