//! Follows the period through a signal: the cheapest path through each frame's candidates.

use std::ops::Range;

use super::correlation::{Candidate, Correlator};
use super::spline::Spline;

const HOP_S: f64 = 0.005;
const SHORTEST_WINDOW_S: f64 = 0.016;
const PERIODS_PER_WINDOW: f64 = 3.2;
/// Neighbouring octaves see a vibrato at different moments, so they overlap lest both miss it.
const BAND_OVERLAP: f64 = 1.15;
const CANDIDATES_PER_FRAME: usize = 8;
/// A frame counts as pitched above this strength, and sooner when the pitch is known.
const PITCHED_STRENGTH: f32 = 0.5;
const KNOWN_PITCH_STRENGTH: f32 = 0.3;
/// Every multiple of a period repeats as well as the period does, so longer ones pay this much per octave.
const OCTAVE_COST: f32 = 0.015;
/// What a period pays when a whole fraction of it repeats about as well.
const MULTIPLE_COST: f32 = 0.2;
/// Strength that a leap of an octave must gain, summed over frames, and more when the pitch is known.
const LEAP_COST: f32 = 1.5;
const KNOWN_PITCH_LEAP_COST: f32 = 8.0;
/// Strength that the start or end of a pitched stretch must gain.
const SWITCH_COST: f32 = 0.8;

pub(super) struct Search {
    /// In samples, and at most 0.3 of the signal's length.
    pub periods: Range<f64>,
    pub expected: Option<f64>,
    pub rate_hz: f64,
}

/// The period in samples at every hop, where there is one.
pub(super) struct Track {
    periods: Vec<Option<f64>>,
    hop_samples: usize,
}

/// A candidate, or the lack of a pitch, with the best path that ends in it.
struct Step {
    period: Option<f64>,
    octaves: f32,
    score: f32,
    previous: usize,
}

pub(super) fn track(samples: &[f32], search: &Search) -> Track {
    let hop_samples = ((HOP_S * search.rate_hz) as usize).max(16);
    let mut bands: Vec<_> = bands(search, samples.len()).into_iter().map(|band| (band, Vec::new())).collect();
    let mut frames: Vec<Vec<Step>> = Vec::new();
    for frame in 0..=samples.len() / hop_samples {
        for (band, candidates) in &mut bands {
            // A long window changes slowly, so its candidates serve for several frames.
            let stride = (band.window_samples() / (4 * hop_samples)).max(1);
            if frame % stride == 0 {
                *candidates = band.candidates(samples, frame * hop_samples + (stride - 1) * hop_samples / 2);
            }
        }
        let mut steps = steps(bands.iter().flat_map(|(_, candidates)| candidates), search);
        if let Some(before) = frames.last() {
            link(&mut steps, before, search);
        }
        frames.push(steps);
    }
    Track { periods: best_path(&frames), hop_samples }
}

/// One correlator per octave, so that a trill is not smeared by the window that the lowest pitch needs.
fn bands(search: &Search, length: usize) -> Vec<Correlator> {
    let shortest_window = SHORTEST_WINDOW_S * search.rate_hz;
    let mut bands = Vec::new();
    let mut longest = search.periods.end;
    while longest > search.periods.start {
        let window = (PERIODS_PER_WINDOW * longest).max(shortest_window);
        let octave_up = if window > shortest_window { longest / 2.0 } else { 0.0 };
        let shortest = octave_up.max(search.periods.start);
        bands.push(Correlator::new(
            (shortest / BAND_OVERLAP).max(search.periods.start)..longest,
            (window as usize).min(length),
            2.0 * search.periods.end,
        ));
        longest = shortest;
    }
    bands
}

fn steps<'a>(candidates: impl Iterator<Item = &'a Candidate>, search: &Search) -> Vec<Step> {
    let step = |&candidate: &Candidate| {
        let octaves = (candidate.period / search.expected.unwrap_or(search.periods.start)).log2() as f32;
        let cost = if search.expected.is_some() { 2.0 * octaves * octaves } else { OCTAVE_COST * octaves };
        (
            candidate,
            Step { period: Some(candidate.period), octaves, score: candidate.strength - cost, previous: 0 },
        )
    };
    let mut ranked: Vec<_> = candidates.map(step).collect();
    ranked.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
    ranked.truncate(CANDIDATES_PER_FRAME);
    let (kept, mut steps): (Vec<Candidate>, Vec<Step>) = ranked.into_iter().unzip();
    for (candidate, step) in kept.iter().zip(&mut steps) {
        if kept.iter().any(|shorter| is_mere_multiple(candidate, shorter)) {
            step.score -= MULTIPLE_COST;
        }
    }
    let score = if search.expected.is_some() { KNOWN_PITCH_STRENGTH } else { PITCHED_STRENGTH };
    steps.push(Step { period: None, octaves: 0.0, score, previous: 0 });
    steps.shrink_to_fit();
    steps
}

fn is_mere_multiple(candidate: &Candidate, shorter: &Candidate) -> bool {
    let ratio = candidate.period / shorter.period;
    let divides = ratio > 1.5 && (ratio / ratio.round() - 1.0).abs() < 0.03;
    divides && 1.0 - shorter.strength < 1.3 * (1.0 - candidate.strength) + 0.005
}

fn link(steps: &mut [Step], before: &[Step], search: &Search) {
    let leap_cost = if search.expected.is_some() { KNOWN_PITCH_LEAP_COST } else { LEAP_COST };
    // Scores are kept relative to the leader, or they would lose their precision in a long signal.
    let leader = before.iter().map(|step| step.score).fold(f32::MIN, f32::max);
    for step in steps {
        let arrival = |from: &Step| match (from.period, step.period) {
            (Some(_), Some(_)) => from.score - leap_cost * (from.octaves - step.octaves).abs(),
            (None, None) => from.score,
            _ => from.score - SWITCH_COST,
        };
        let (previous, score) = best(before.iter().map(arrival));
        (step.previous, step.score) = (previous, step.score + score - leader);
    }
}

fn best(scores: impl Iterator<Item = f32>) -> (usize, f32) {
    scores.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

fn best_path(frames: &[Vec<Step>]) -> Vec<Option<f64>> {
    let mut chosen = best(frames.last().into_iter().flatten().map(|step| step.score)).0;
    let mut periods = vec![None; frames.len()];
    for (period, steps) in periods.iter_mut().zip(frames).rev() {
        (*period, chosen) = (steps[chosen].period, steps[chosen].previous);
    }
    periods
}

impl Track {
    /// The ranges of samples that have a pitch, without the silence that a window sees past.
    pub(super) fn pitched_stretches(&self, samples: &[f32]) -> Vec<Range<usize>> {
        let edge = |frame: usize| match frame {
            frame if frame == self.periods.len() => samples.len(),
            frame => (frame * self.hop_samples).saturating_sub(self.hop_samples / 2),
        };
        let mut stretches = Vec::new();
        let mut frame = 0;
        for run in self.periods.chunk_by(|a, b| a.is_some() == b.is_some()) {
            if run[0].is_some() {
                let sounding = super::sounding_part(&samples[edge(frame)..edge(frame + run.len())]);
                stretches.push(edge(frame) + sounding.start..edge(frame) + sounding.end);
            }
            frame += run.len();
        }
        stretches
    }

    /// Cycles against samples since the start of `stretch`. Gaps glide from one side's pitch to the other's,
    /// and `fallback` is the period if no frame has one.
    pub(super) fn phase(&self, stretch: Range<usize>, fallback: f64) -> Spline {
        let first = stretch.start / self.hop_samples;
        let frames = &self.periods[first..=stretch.end / self.hop_samples];
        let known: Vec<(usize, f64)> =
            frames.iter().enumerate().filter_map(|(frame, period)| Some((frame, (*period)?))).collect();
        let period = |frame: usize| {
            let after = known.partition_point(|&(known, _)| known < frame);
            match (known[..after].last(), known.get(after)) {
                (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (frame - a.0) as f64 / (b.0 - a.0) as f64,
                (Some(only), None) | (None, Some(only)) => only.1,
                (None, None) => fallback,
            }
        };
        let hop = self.hop_samples as f64;
        let times = (0..=frames.len()).map(|edge| ((first + edge) as f64 - 0.5) * hop - stretch.start as f64);
        let mut cycles = vec![0.0];
        for frame in 0..frames.len() {
            cycles.push(cycles[frame] + hop / period(frame));
        }
        Spline::new(times.collect(), cycles)
    }
}
