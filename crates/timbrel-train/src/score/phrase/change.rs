//! Measures one change of note, through windows that are as short as its pitches allow.

use std::f32::consts::{PI, TAU};

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::synth::{hz_to_pitch, pitch_to_hz, power_to_db};

use super::Note;
use crate::numbers::{dot, largest, mean, median};

const STEP_S: f32 = 0.002;
/// A change is looked for this far into each note, and the note itself is judged over as long again.
const REACH_S: f32 = 0.06;
/// The pitch is between two notes once it has left this share of the interval behind.
const MARGIN: f32 = 0.2;
/// A note's own partials are followed through this window, if they lie this far from the other's.
const PARTIALS_WINDOW_S: f32 = 0.02;
const APART_HZ: f32 = 100.0;
const HIGHEST_HZ: f32 = 4000.0;
/// A note is there until its partials have fallen this far.
const PRESENT_DB: f32 = -15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    /// How long the pitch is between the two notes.
    pub length_s: f32,
    /// The lowest level, against the mean of the two notes'.
    pub dip_db: f32,
    /// The most that does not repeat from period to period, against the same in the notes.
    pub noise_db: f32,
    /// How long the partials of both notes are there.
    pub overlap_s: f32,
}

/// What is heard at one time.
struct Glimpse {
    key: f32,
    level_db: f32,
    noise_db: f32,
    /// Of each note's own partials.
    partials_db: [f32; 2],
}

impl Change {
    pub(super) fn between(samples: &[f32], rate_hz: f32, notes @ [from, to]: [&Note; 2]) -> Self {
        let glimpses = |from_s: f32, to_s: f32| -> Vec<Glimpse> {
            let times_s = (0..=((to_s - from_s) / STEP_S) as usize).map(|step| from_s + step as f32 * STEP_S);
            times_s.map(|time_s| Glimpse::at(samples, rate_hz, time_s, [from.key, to.key])).collect()
        };
        let [before_s, after_s] = notes.map(|note| REACH_S.min((note.span_s.end - note.span_s.start) / 3.0));
        let (start_s, end_s) = (from.span_s.end - before_s, to.span_s.start + after_s);
        let (steady, change) = (
            [glimpses(start_s - before_s, start_s), glimpses(end_s, end_s + after_s)],
            glimpses(start_s, end_s),
        );

        let usual =
            |measure: fn(&Glimpse) -> f32| mean(steady.iter().map(|note| median(note.iter().map(measure))));
        let own_db = [0, 1].map(|side| median(steady[side].iter().map(|glimpse| glimpse.partials_db[side])));
        let time_s = |holds: &dyn Fn(&Glimpse) -> bool| {
            STEP_S * change.iter().filter(|glimpse| holds(glimpse)).count() as f32
        };
        Self {
            length_s: time_s(&|now| {
                (MARGIN..1.0 - MARGIN).contains(&((now.key - from.key) / (to.key - from.key)))
            }),
            dip_db: -largest(change.iter().map(|now| -now.level_db)) - usual(|now| now.level_db),
            noise_db: largest(change.iter().map(|now| now.noise_db)) - usual(|now| now.noise_db),
            overlap_s: time_s(&|now| (0..2).all(|side| now.partials_db[side] > own_db[side] + PRESENT_DB)),
        }
    }
}

impl Glimpse {
    fn at(samples: &[f32], rate_hz: f32, time_s: f32, keys: [f32; 2]) -> Self {
        let around = |length: usize| -> Vec<f32> {
            let first = (time_s * rate_hz) as isize - length as isize / 2;
            let sample =
                |index: isize| usize::try_from(index).ok().and_then(|index| samples.get(index)).copied();
            (first..first + length as isize).map(|index| sample(index).unwrap_or(0.0)).collect()
        };
        let period = |key: f32| rate_hz / pitch_to_hz(key);
        let (shortest, longest) =
            (period(keys[0].max(keys[1]) + 0.5) as usize, period(keys[0].min(keys[1]) - 0.5) as usize + 1);
        let length = (2 * longest).max((0.008 * rate_hz) as usize);
        let stretch = around(length + longest + 1);
        let head = &stretch[..length];
        let unlikeness = |lag: usize| {
            let lagged = &stretch[lag..][..length];
            1.0 - dot(head, lagged) / (dot(head, head) * dot(lagged, lagged)).sqrt().max(1e-20)
        };
        let lag =
            (shortest.max(1)..=longest).min_by(|&a, &b| unlikeness(a).total_cmp(&unlikeness(b))).unwrap_or(1);
        let [before, at, after] = [lag - 1, lag, lag + 1].map(unlikeness);
        let offset = (0.5 * (before - after) / (before - 2.0 * at + after).max(1e-9)).clamp(-0.5, 0.5);
        let level_db = power_to_db(mean(tapered(&around(2 * length)).iter().map(|sample| sample * sample)));
        let window = tapered(&around((PARTIALS_WINDOW_S * rate_hz) as usize));
        Self {
            key: hz_to_pitch(rate_hz / (lag as f32 + offset)),
            level_db,
            noise_db: level_db + power_to_db((at - 0.25 * (before - after) * offset).max(1e-5)),
            partials_db: [0, 1].map(|side| own_partials_db(&window, rate_hz, keys[side], keys[1 - side])),
        }
    }
}

fn tapered(samples: &[f32]) -> Vec<f32> {
    let weight = |index: usize| (PI * index as f32 / samples.len() as f32).sin().powi(2);
    samples.iter().enumerate().map(|(index, sample)| sample * weight(index)).collect()
}

/// The power at those harmonics of `key` that `other_key` has none near. A low note's lie too close for that, so
/// they need only be well apart for their spacing.
fn own_partials_db(window: &[f32], rate_hz: f32, key: f32, other_key: f32) -> f32 {
    let (own_hz, other_hz) = (pitch_to_hz(key), pitch_to_hz(other_key));
    let is_apart = |hz: &f32| (hz - other_hz * (hz / other_hz).round()).abs() > APART_HZ.min(0.35 * other_hz);
    let power = |hz: f32| {
        let turn = Complex32::cis(TAU * hz / rate_hz);
        window.iter().fold(Complex32::ZERO, |sum, sample| sum * turn + sample).norm_sqr()
    };
    let harmonics_hz = (1..=(HIGHEST_HZ / own_hz) as usize + 1).map(|number| number as f32 * own_hz);
    power_to_db(harmonics_hz.filter(is_apart).map(power).sum())
}
