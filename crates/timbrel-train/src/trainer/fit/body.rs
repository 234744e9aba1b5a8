//! Finds the part of the partials' levels that goes with absolute frequency.

use nalgebra::{DMatrix, DVector};
use timbrel_dsp::synth::{Body, PARTIALS, hz_to_pitch};
use timbrel_instrument::Kind;

use crate::cancel;
use crate::numbers::{Line, largest, mean, weighted_mean};
use crate::trainer::analysis::Take;
use crate::trainer::spans;

/// Penalties on the curve's steps, from the most detailed curve to the smoothest.
const SMOOTHNESSES: [f32; 5] = [0.5, 2.0, 8.0, 40.0, 200.0];
const FOLDS: usize = 3;
/// With fewer keys there is nothing to tell a resonance from a habit of some partial, or to validate on.
const FEWEST_KEYS: usize = 6;
/// In a few notes a deeper dip is more likely a partial that is not there, which must not appear on other keys.
const DEEPEST_UNCHECKED_DB: f32 = 24.0;

/// The typical level of one partial of one recording.
struct Point {
    partial: usize,
    pitch: f32,
    level_db: f32,
    weight: f32,
}

/// Levels are taken as body, plus a level for each partial number, plus each recording's gain and tilt.
struct Split {
    body: Body,
    source_db: [f32; PARTIALS],
}

/// As detailed a curve as still helps to predict keys that it was not fitted to. `among_others` says that it
/// is one of several articulations, which the curve alone has to tell apart.
pub(super) fn fit(takes: &[&Take], kind: Kind, among_others: bool) -> Body {
    let notes: Vec<Vec<Point>> = takes.iter().map(|take| points(take, kind)).collect();
    let mut keys: Vec<u8> = takes.iter().map(|take| take.key).collect();
    keys.sort_unstable();
    keys.dedup();
    let has_source = keys.len() >= FEWEST_KEYS;
    // With too few keys to check, a held note's peaks are taken for formants, and a struck one's for its string's.
    if !has_source && kind != Kind::Sustained {
        return Body::FLAT;
    }
    let fold_of = |take: &Take| keys.partition_point(|&key| key < take.key) % FOLDS;
    let error = |smoothness: f32| -> f32 {
        let fold_error = |fold: usize| {
            let part = |held_out: bool| -> Vec<&[Point]> {
                let chosen = takes.iter().zip(&notes).filter(|(take, _)| (fold_of(take) == fold) == held_out);
                chosen.map(|(_, note)| note.as_slice()).collect()
            };
            Split::fit(&part(false), smoothness, true).error(&part(true))
        };
        (0..FOLDS).map(fold_error).sum()
    };
    let scored =
        SMOOTHNESSES.iter().take_while(|_| has_source).map(|&smoothness| (error(smoothness), smoothness));
    let smoothness = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(SMOOTHNESSES[0], |best| best.1);
    let mut body =
        Split::fit(&notes.iter().map(Vec::as_slice).collect::<Vec<_>>(), smoothness, has_source).body;
    if !has_source && !among_others {
        body.gains_db = body.gains_db.map(|gain_db| gain_db.max(-DEEPEST_UNCHECKED_DB));
    }
    body
}

fn points(take: &Take, kind: Kind) -> Vec<Point> {
    let frames = &take.sheet.frames[if kind == Kind::Sustained { spans::HELD } else { spans::RINGING }];
    let level_db = |partial: usize| mean(frames.iter().map(|frame| frame.partials_db[partial]));
    let top_db = largest((0..PARTIALS).map(level_db));
    let point = |(partial, &partial_hz): (usize, &f32)| {
        let level_db = level_db(partial) - top_db;
        // What is lost in the noise still says that the body lets little through there.
        let weight = ((level_db + 80.0) / 20.0).clamp(0.1, 1.0);
        (partial_hz > 0.0).then(|| Point { partial, pitch: hz_to_pitch(partial_hz), level_db, weight })
    };
    take.sheet.partials_hz.iter().enumerate().filter_map(point).collect()
}

impl Split {
    fn fit(notes: &[&[Point]], smoothness: f32, has_source: bool) -> Self {
        let mut split = Self { body: Body::FLAT, source_db: [0.0; PARTIALS] };
        let mut normal = DMatrix::<f64>::identity(Body::POINTS, Body::POINTS) * 1e-6;
        let mut add_pair = |point: usize, weight: f32, shares: [f32; 2]| {
            for (row, column) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                normal[(point + row, point + column)] += f64::from(weight * shares[row] * shares[column]);
            }
        };
        (0..Body::POINTS - 1).for_each(|point| add_pair(point, smoothness, [1.0, -1.0]));
        for point in notes.iter().copied().flatten() {
            let (below, share) = Body::point_at(point.pitch);
            add_pair(below, point.weight, [1.0 - share, share]);
        }
        let Some(solver) = normal.cholesky() else { return split };
        for _ in 0..12 {
            cancel::check();
            let mut trends: Vec<Line> = notes.iter().map(|note| split.trend(note)).collect();
            // The tilt that all recordings share belongs to the body.
            let common_slope = mean(trends.iter().map(|trend| trend.slope));
            trends.iter_mut().for_each(|trend| trend.slope -= common_slope);
            let untilted = || {
                let pairs = notes
                    .iter()
                    .zip(&trends)
                    .flat_map(|(note, trend)| note.iter().map(move |point| (point, trend)));
                pairs.map(|(point, trend)| (point, point.level_db - trend.at(point.pitch)))
            };
            let mut sums = DVector::<f64>::zeros(Body::POINTS);
            for (point, level_db) in untilted() {
                let (below, share) = Body::point_at(point.pitch);
                let weighted = point.weight * (level_db - split.source_db[point.partial]);
                sums[below] += f64::from(weighted * (1.0 - share));
                sums[below + 1] += f64::from(weighted * share);
            }
            let gains_db = solver.solve(&sums);
            split.body.gains_db = std::array::from_fn(|point| gains_db[point] as f32);
            if has_source {
                let mut sums = [(0.0, 3.0); PARTIALS];
                for (point, level_db) in untilted() {
                    sums[point.partial].0 += point.weight * (level_db - split.body.gain_db(point.pitch));
                    sums[point.partial].1 += point.weight;
                }
                split.source_db = sums.map(|(sum, total)| sum / total);
            }
        }
        let top_db = largest(split.body.gains_db);
        split.body.gains_db.iter_mut().for_each(|gain_db| *gain_db -= top_db);
        split
    }

    fn left_over_db(&self, point: &Point) -> f32 {
        point.level_db - self.body.gain_db(point.pitch) - self.source_db[point.partial]
    }

    /// One recording's own gain and tilt.
    fn trend(&self, note: &[Point]) -> Line {
        Line::through(note.iter().map(|point| (point.pitch, self.left_over_db(point), point.weight)), 100.0)
    }

    fn error(&self, notes: &[&[Point]]) -> f32 {
        mean(notes.iter().map(|note| {
            let trend = self.trend(note);
            // Low partials each have a critical band to themselves.
            let weight = |point: &Point| point.weight / (point.partial as f32 + 8.0);
            weighted_mean(
                note.iter()
                    .map(|point| ((self.left_over_db(point) - trend.at(point.pitch)).abs(), weight(point))),
            )
        }))
    }
}
