//! Pitch over time, and the notes of a legato phrase.

use std::ops::Range;

use timbrel_dsp::simd::vectorised;
use timbrel_dsp::synth::hz_to_pitch;

use super::FRAMES_PER_S;
use crate::audio::Audio;
use crate::cancel;
use crate::numbers::dot;

const RATE_HZ: u32 = 16_000;
/// The samples compared, and the longest period: 50 Hz.
const SPAN: usize = 320;
/// The normalised difference under which a lag counts as the period.
const PERIODIC_BELOW: f32 = 0.2;
/// Longer than a cycle of vibrato.
const SHORTEST_NOTE_FRAMES: usize = 24;
const LONGEST_PIECE_FRAMES: usize = 300;
/// In semitones squared times frames: more than half a cycle of wide vibrato gains, less than a semitone step does.
const COST_OF_A_NOTE: f64 = 9.0;

/// The key in each frame that is periodic.
pub(super) struct Melody(pub(super) Vec<Option<f32>>);

impl Melody {
    /// Follows the pitch with de Cheveigné and Kawahara's YIN.
    pub(super) fn of(samples: &[f32], rate_hz: u32) -> Self {
        let audio = Audio { rate_hz, channels: vec![cancel::copy(samples)] }.resampled(RATE_HZ);
        let hop = RATE_HZ as usize / FRAMES_PER_S;
        let mut padded = vec![0.0; SPAN - hop];
        cancel::pieces(&audio.channels[0]).for_each(|piece| padded.extend(piece));
        Self(padded.windows(2 * SPAN).step_by(hop).map(periodic_key).collect())
    }

    /// The centre key and the width in semitones of a vibrato, which smears the partials in a long spectrum.
    pub(super) fn vibrato(&self) -> Option<(f32, f32)> {
        let mut keys: Vec<f32> = self.0.iter().flatten().copied().collect();
        if keys.len() < (self.0.len() * 3 / 4).max(15) {
            return None;
        }
        keys.sort_by(f32::total_cmp);
        let middle = &keys[keys.len() / 8..keys.len() * 7 / 8];
        let spread = middle[middle.len() - 1] - middle[0];
        (0.3..3.5).contains(&spread).then(|| (middle.iter().sum::<f32>() / middle.len() as f32, spread))
    }

    /// The frames of each note, if this is a phrase of several.
    pub(super) fn notes(&self) -> Option<Vec<Range<usize>>> {
        let (frames, keys): (Vec<usize>, Vec<f32>) =
            self.0.iter().enumerate().filter_map(|(frame, key)| Some((frame, (*key)?))).unzip();
        let keys = without_slips(&keys);
        let mean = |piece: &Range<usize>| keys[piece.clone()].iter().sum::<f32>() / piece.len() as f32;
        let mut notes: Vec<Range<usize>> = Vec::new();
        for piece in level_pieces(&keys) {
            match notes.last_mut() {
                Some(last) if (mean(last) - mean(&piece)).abs() < 0.6 => last.end = piece.end,
                _ => notes.push(piece),
            }
        }
        // A tracker that slips from one partial of a single note to another leaps a fifth or more.
        let steps = notes.windows(2).filter(|pair| (mean(&pair[0]) - mean(&pair[1])).abs() < 6.5).count();
        let in_frames = notes.iter().map(|note| frames[note.start]..frames[note.end - 1] + 1);
        (steps > 0 && 2 * steps >= notes.len()).then(|| in_frames.collect())
    }
}

fn periodic_key(frame: &[f32]) -> Option<f32> {
    cancel::check();
    let head = &frame[..SPAN];
    let energy = dot(head, head);
    let (mut lagged_energy, mut total) = (energy, 0.0);
    let mut differences = [1.0; SPAN];
    let mut products = [0.0; SPAN];
    vectorised(
        #[inline(always)]
        || {
            for (lag, product) in products.iter_mut().enumerate() {
                *product = dot(head, &frame[lag..]);
            }
        },
    );
    for lag in 1..SPAN {
        lagged_energy += frame[lag + SPAN - 1].powi(2) - frame[lag - 1].powi(2);
        let difference = energy + lagged_energy - 2.0 * products[lag];
        total += difference;
        differences[lag] = difference * lag as f32 / total;
    }
    let dips = || differences.windows(3).enumerate().filter_map(|(lag, around)| dip(lag + 1, around));
    let deepest =
        dips().map(|(_, depth)| depth).min_by(f32::total_cmp).filter(|&depth| depth < PERIODIC_BELOW)?;
    // Multiples of the period dip as deep; a harmonic that a formant lifts dips earlier, but less.
    let (period, _) = dips().find(|(_, depth)| *depth < 1.5 * deepest + 0.03)?;
    Some(hz_to_pitch(RATE_HZ as f32 / period))
}

/// The place and depth of a minimum at `lag`, from the parabola through it and its neighbours.
fn dip(lag: usize, around: &[f32]) -> Option<(f32, f32)> {
    let &[before, at, after] = around else { return None };
    let offset = 0.5 * (before - after) / (before - 2.0 * at + after);
    (at < before && at < after)
        .then(|| (lag as f32 + offset, (at - 0.25 * (before - after) * offset).max(0.0)))
}

/// Replaces brief leaps, which are the tracker's mistakes, with the median around them.
fn without_slips(keys: &[f32]) -> Vec<f32> {
    let steady = |index: usize| {
        cancel::check();
        let mut around = keys[index.saturating_sub(15)..(index + 16).min(keys.len())].to_vec();
        around.sort_by(f32::total_cmp);
        let median = around[around.len() / 2];
        if (keys[index] - median).abs() > 3.0 { median } else { keys[index] }
    };
    (0..keys.len()).map(steady).collect()
}

/// The staircase that fits `keys` best by least squares, at a price for each step.
fn level_pieces(keys: &[f32]) -> Vec<Range<usize>> {
    let mut sums = vec![(0.0, 0.0)];
    for key in keys.iter().map(|&key| f64::from(key)) {
        let (sum, squares) = sums[sums.len() - 1];
        sums.push((sum + key, squares + key * key));
    }
    // For each end, the least cost so far and where the last piece starts.
    let mut best = vec![(f64::INFINITY, 0); keys.len() + 1];
    best[0].0 = 0.0;
    for end in SHORTEST_NOTE_FRAMES..=keys.len() {
        cancel::check();
        for start in end.saturating_sub(LONGEST_PIECE_FRAMES)..=end - SHORTEST_NOTE_FRAMES {
            let (sum, squares) = (sums[end].0 - sums[start].0, sums[end].1 - sums[start].1);
            let cost = best[start].0 + squares - sum * sum / (end - start) as f64 + COST_OF_A_NOTE;
            if cost < best[end].0 {
                best[end] = (cost, start);
            }
        }
    }
    let mut pieces = Vec::new();
    let mut end = keys.len();
    while end > 0 {
        pieces.push(best[end].1..end);
        end = best[end].1;
    }
    pieces.reverse();
    pieces
}
