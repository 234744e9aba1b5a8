//! The beats of a struck key: the most regular movement in what the network leaves of each partial.

use std::f32::consts::TAU;
use std::iter::repeat;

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
/// The start of a note, by which its loudness is heard.
const START_STEPS: u8 = 30;
const START_STEP_S: f32 = 0.01;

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

/// How much louder its beats make the start of a struck note, given the frames as they are heard. A high note has
/// spent most of its power before they set in.
pub(super) fn gain_db(beats: &[Beat], heard: impl Fn(usize) -> Frame) -> f32 {
    if beats.is_empty() {
        return 0.0;
    }
    let gains_at = |time_s: f32| {
        let (frame, share) = frame_at(time_s);
        let levels_db = heard(frame).towards(&heard(frame + 1), share).partials_db;
        let gain = move |&Beat { rate_hz, depth, phase_turns }: &Beat| {
            (1.0 + Complex32::from_polar(depth * risen(time_s), TAU * (phase_turns + rate_hz * time_s)))
                .norm_sqr()
        };
        beats.iter().map(gain).chain(repeat(1.0)).zip(levels_db.map(db_to_power))
    };
    let times_s = (0..START_STEPS).map(|step| (f32::from(step) + 0.5) * START_STEP_S);
    power_to_db(weighted_mean(times_s.flat_map(gains_at))).clamp(-MOST_GAIN_DB, MOST_GAIN_DB)
}

#[cfg(test)]
mod tests {
    use timbrel_dsp::synth::FRAME_TIMES_S;

    use super::*;

    #[test]
    fn beats_add_loudness_only_while_the_note_rings() {
        let gain_db = |fall_db_per_s: f32| {
            let heard = |frame: usize| {
                let mut levels = Frame::SILENT;
                levels.partials_db[0] = -fall_db_per_s * FRAME_TIMES_S[frame];
                levels
            };
            gain_db(&[Beat { rate_hz: 0.0, depth: 0.3, phase_turns: 0.0 }], heard)
        };
        // The mean of (1 + 0.3 risen)^2 is 1.55.
        assert!((gain_db(0.0) - 1.89).abs() < 0.05, "{}", gain_db(0.0));
        assert!(gain_db(400.0) < 0.4, "{}", gain_db(400.0));
    }
}
