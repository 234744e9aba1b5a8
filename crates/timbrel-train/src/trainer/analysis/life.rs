//! Measures how a recorded note moves around its frames.

use std::f32::consts::TAU;

use timbrel_dsp::partials::Tracks;
use timbrel_dsp::synth::{FRAME_TIMES_S, Frame, Life, frame_at};

use crate::numbers::{between, largest, mean, median, rms, weighted_mean};

/// Movement before this belongs to the attack.
pub(super) const SETTLED_S: f32 = 0.12;
const LONGEST_S: f32 = 3.0;
/// More than this is a player finding the note, and would be heard as out of tune.
const MOST_DRIFT_CENTS: f32 = 7.0;
const PITCH_STEP_S: f32 = 0.01;
/// Vibrato is looked for in stretches short enough for its rate to hold.
const VIBRATO_STRETCH_S: f32 = 0.5;

/// From the pseudo-cycles: vibrato, drift, jitter and the scoop into the note.
pub(super) fn measure_pitch(life: &mut Life, boundaries: &[f64], rate_hz: f32) {
    let cycles_at = |time_s: f32| {
        let position = f64::from(time_s * rate_hz);
        let next = boundaries.partition_point(|&boundary| boundary < position).clamp(1, boundaries.len() - 1);
        next as f64 + (position - boundaries[next]) / (boundaries[next] - boundaries[next - 1])
    };
    let steps = (boundaries[boundaries.len() - 1] as f32 / rate_hz / PITCH_STEP_S) as usize;
    let cycles_in_step = |step: usize| {
        cycles_at((step as f32 + 1.5) * PITCH_STEP_S) - cycles_at((step as f32 - 0.5) * PITCH_STEP_S)
    };
    let cents: Vec<f32> =
        (0..steps.saturating_sub(1)).map(|step| 1200.0 * cycles_in_step(step).log2() as f32).collect();
    let settled = ((SETTLED_S / PITCH_STEP_S) as usize).min(cents.len() / 3);
    let centre = median(cents[settled..].iter().copied());
    let cents: Vec<f32> = cents.iter().map(|cents| (cents - centre).clamp(-150.0, 150.0)).collect();
    let (attack, body) = cents.split_at(settled);

    let swings = vibrato(body, PITCH_STEP_S);
    life.vibrato_hz = weighted_mean(swings.iter().map(|&(hz, depth)| (hz, depth * depth)));
    life.vibrato_cents = median(swings.iter().map(|swing| swing.1));
    let grown = swings.iter().position(|swing| swing.1 > 0.75 * life.vibrato_cents).unwrap_or(0);
    life.vibrato_rise_s = SETTLED_S + grown as f32 * VIBRATO_STRETCH_S / 2.0 * 1.5;
    let slow = smoothed(body, 9);
    let slow_centre = mean(slow.iter().copied());
    // Each of the other measures lets a part of the vibrato through, which is taken off again.
    let less_vibrato =
        |cents: f32, leak: f32| (cents.powi(2) - (leak * life.vibrato_cents).powi(2)).max(0.0).sqrt();
    life.drift_cents = less_vibrato(1.25 * mean(slow.iter().map(|cents| (cents - slow_centre).abs())), 0.3)
        .min(MOST_DRIFT_CENTS);
    // A median, as a slipped cycle would swamp a mean.
    let fast = median(body.iter().zip(smoothed(body, 2)).map(|(cents, smooth)| (cents - smooth).abs()));
    life.jitter_cents = less_vibrato(1.5 * fast, 0.17);
    let start_cents = median(attack.iter().skip(2).copied());
    life.scoop_cents = (2.0 * less_vibrato(start_cents, 1.0)).min(80.0).copysign(start_cents);
}

/// From the partials' tracks: how deep, how fast and how alike their levels move.
pub(super) fn measure_levels(
    life: &mut Life,
    tracks: &Tracks,
    frames: &[Frame],
    partials_hz: &[f32],
    key_hz: f32,
) {
    let end_s = FRAME_TIMES_S[frames.len() - 1].min(LONGEST_S);
    let steps: Vec<usize> = (0..tracks.frames.len())
        .filter(|&step| (SETTLED_S.min(end_s / 3.0)..end_s).contains(&tracks.time_s(step)))
        .collect();
    let Some(middle) = steps.get(steps.len() / 3).map(|&step| &tracks.frames[step]) else { return };
    let top_db = largest(middle.partials_db);

    // Each clear partial's place among the shimmer values, its weight, and its movement.
    let mut movements: Vec<(f32, f32, Vec<f32>)> = Vec::new();
    for (partial, level_db) in middle.partials_db.into_iter().enumerate() {
        if level_db > top_db - 50.0
            && tracks.noise_under_db(middle, partial).is_some_and(|noise_db| level_db > noise_db + 10.0)
        {
            let levels_db: Vec<f32> = frames.iter().map(|frame| frame.partials_db[partial]).collect();
            let movement = |&step: &usize| {
                let (frame, share) = frame_at(tracks.time_s(step));
                tracks.frames[step].partials_db[partial] - between(&levels_db, frame as f32 + share)
            };
            let position = Life::shimmer_position((partials_hz[partial] / key_hz).log2());
            movements.push((position, level_db - top_db + 55.0, steps.iter().map(movement).collect()));
        }
    }
    let depth_db = |movement: &[f32]| 1.25 * mean(movement.iter().map(|db| db.abs()));
    for place in 0..4 {
        let near = |measure: &dyn Fn(&[f32]) -> f32| {
            let closeness = |position: f32| (-4.0 * (position - place as f32).abs()).exp();
            weighted_mean(
                movements
                    .iter()
                    .map(|(position, weight, movement)| (measure(movement), weight * closeness(*position))),
            )
        };
        life.shimmer_db[place] = near(&depth_db).min(6.0);
        life.shimmer_hz[place] = near(&|movement| typical_rate_hz(movement, tracks.step_s)).clamp(0.3, 12.0);
    }
    let scales: Vec<f32> =
        movements.iter().map(|(.., movement)| rms(movement.iter().copied()).max(1e-3)).collect();
    let common_at = |step: usize| {
        weighted_mean(
            movements
                .iter()
                .zip(&scales)
                .map(|((_, weight, movement), scale)| (movement[step] / scale, *weight)),
        )
    };
    let common: Vec<f32> = (0..steps.len()).map(common_at).collect();
    let variance = rms(common.iter().copied()).powi(2).max(1e-6);
    if !life.beats {
        life.coherence = variance.min(1.0);
        // Some sinusoid fits part of any short stretch by chance.
        let periodic = rms(vibrato(&common, tracks.step_s).iter().map(|swing| swing.1)).powi(2) / variance;
        life.tremolo = ((periodic - 0.25) / 0.75).clamp(0.0, 0.9);
    }
}

/// The rate of a sinusoid that changes as fast for its size. Changes over 90 ms leave most noise out.
fn typical_rate_hz(values: &[f32], step_s: f32) -> f32 {
    let lag = (0.09 / step_s).ceil() as usize;
    let change = rms(values.iter().zip(values.iter().skip(lag)).map(|(from, to)| to - from));
    change / rms(values.iter().copied()).max(1e-6) / (TAU * lag as f32 * step_s)
}

/// The rate and RMS depth of the strongest swing from 4 to 8 Hz, in half-overlapping stretches.
fn vibrato(values: &[f32], step_s: f32) -> Vec<(f32, f32)> {
    let length = ((VIBRATO_STRETCH_S / step_s) as usize).min(values.len()).max(2);
    let strongest = |stretch: &[f32]| {
        let taper = |index: usize| (TAU / 2.0 * (index as f32 + 0.5) / length as f32).sin();
        let centre = weighted_mean(stretch.iter().enumerate().map(|(index, &value)| (value, taper(index))));
        let depth = |rate_hz: f32| {
            let part = |shift: f32| {
                let wave = |index: usize| (TAU * (rate_hz * index as f32 * step_s + shift)).cos();
                weighted_mean(
                    stretch
                        .iter()
                        .enumerate()
                        .map(|(index, value)| ((value - centre) * wave(index), taper(index))),
                )
            };
            std::f32::consts::SQRT_2 * part(0.0).hypot(part(0.25))
        };
        (0..=20)
            .map(|step| 4.0 + 0.2 * step as f32)
            .map(|hz| (hz, depth(hz)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    };
    values.windows(length).step_by(length / 2).filter_map(strongest).collect()
}

/// The mean over `reach` values on either side.
fn smoothed(values: &[f32], reach: usize) -> Vec<f32> {
    let around = |index: usize| &values[index.saturating_sub(reach)..(index + reach + 1).min(values.len())];
    (0..values.len()).map(|index| mean(around(index).iter().copied())).collect()
}
