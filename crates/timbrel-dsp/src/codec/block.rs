//! The amplitudes and waveforms of a block of knots in one channel.
//!
//! Each harmonic's course through the block is a sum of cosines. The first cosine is the block's average
//! waveform, and each further one lets it evolve a little faster; only those that earn their bits are kept.

use std::f32::consts::PI;

use realfft::num_complex::{Complex, Complex32};

use super::Error;
use super::header::Header;
use super::range_coder::{Coder, Sizes};
use super::waveforms;
use crate::cycles::harmonics::Span;

pub(super) const BLOCK_KNOTS: usize = 64;
const MOST_HARMONICS: usize = 256;
/// Amplitudes are stored in half decibels. Level zero is silence, and this level is the file's peak.
const PEAK_LEVEL: i32 = 160;
const LOUDEST_LEVEL: i32 = 200;
/// The quantiser's step at quality zero, for a waveform of unit size at the file's peak.
const COARSEST_STEP: f32 = 0.125;
/// Rounding towards zero a little saves more bits than it adds error.
const ROUNDING: f32 = 0.38;
/// The squared error, in steps, that one bit must remove.
const BIT_PRICE: f32 = 0.12;

type Weight = Complex<i32>;

/// What the coder has learned of a channel so far.
#[derive(Default)]
pub(super) struct Models {
    level: i32,
    level_sizes: Sizes,
    harmonic_sizes: Sizes,
    length_sizes: [Sizes; 7],
    weight_sizes: [Sizes; 12],
}

pub(super) struct Block {
    levels: Vec<i32>,
    /// For each harmonic, the weights of its first cosines.
    courses: Vec<Vec<Weight>>,
    most_harmonics: usize,
}

impl Block {
    /// A silent block that starts at knot `first`.
    pub(super) fn empty(spans: &[Span], first: usize) -> Self {
        let touching = &spans[first.saturating_sub(1)..spans.len().min(first + BLOCK_KNOTS)];
        let harmonics = touching.iter().map(Span::harmonics).max().unwrap_or(0);
        Self {
            levels: vec![0; BLOCK_KNOTS.min(spans.len() + 1 - first)],
            courses: Vec::new(),
            most_harmonics: harmonics.min(MOST_HARMONICS),
        }
    }

    pub(super) fn measure(samples: &[f32], spans: &[Span], first: usize, header: &Header) -> Self {
        let mut block = Self::empty(spans, first);
        let count = block.most_harmonics;
        let mut waveforms = waveforms::measure(samples, spans, first..first + block.levels.len(), count);
        for (waveform, level) in waveforms.chunks_exact_mut(count).zip(&mut block.levels) {
            let size =
                waveform.iter().map(|harmonic| (harmonic / header.peak).norm_sqr()).sum::<f32>().sqrt();
            *level = ((PEAK_LEVEL as f32 + 40.0 * size.log10()).round() as i32).clamp(0, LOUDEST_LEVEL);
            let scale = if *level > 0 { amplitude(*level).recip() } else { 0.0 };
            waveform.iter_mut().for_each(|harmonic| *harmonic = *harmonic / header.peak * scale);
        }
        let (cosines, step) = (cosines(block.levels.len()), block.step(header));
        for harmonic in 0..count {
            let course: Vec<Complex32> = waveforms[harmonic..].iter().step_by(count).copied().collect();
            let weight =
                |cosine: &Vec<f32>| course.iter().zip(cosine).map(|(a, b)| a * b).sum::<Complex32>() / step;
            block.courses.push(quantized(&cosines.iter().map(weight).collect::<Vec<_>>()));
        }
        block
            .courses
            .truncate(block.courses.iter().rposition(|course| !course.is_empty()).map_or(0, |last| last + 1));
        block
    }

    /// Writes the block to an encoder, or fills an empty block from a decoder.
    pub(super) fn code(&mut self, coder: &mut impl Coder, models: &mut Models) -> Result<(), Error> {
        let at_most = |value: u32, most: usize| {
            Some(value as usize).filter(|&value| value <= most).ok_or(Error::Damaged)
        };
        for level in &mut self.levels {
            *level = models.level + coder.signed(&mut models.level_sizes, *level - models.level);
            at_most(*level as u32, LOUDEST_LEVEL as usize)?;
            models.level = *level;
        }
        let harmonics = coder.unsigned(&mut models.harmonic_sizes, self.courses.len() as u32);
        self.courses.resize(at_most(harmonics, self.most_harmonics)?, Vec::new());
        let mut below: &[Weight] = &[];
        for course in &mut self.courses {
            let sizes = &mut models.length_sizes[(below.len() + 1).ilog2() as usize];
            course.resize(
                at_most(coder.unsigned(sizes, course.len() as u32), self.levels.len())?,
                Weight::ZERO,
            );
            for index in 0..course.len() {
                let sizes = &mut models.weight_sizes[context(&course[..index], below, course.len())];
                course[index] =
                    Weight::new(coder.signed(sizes, course[index].re), coder.signed(sizes, course[index].im));
            }
            below = course;
        }
        coder.check()
    }

    /// The harmonics at each knot, relative to the file's peak.
    pub(super) fn waveforms(&self, header: &Header) -> impl Iterator<Item = Vec<Complex32>> {
        let (cosines, step) = (cosines(self.levels.len()), self.step(header));
        self.levels.iter().enumerate().map(move |(knot, &level)| {
            let harmonic = |course: &Vec<Weight>| {
                let terms =
                    course.iter().zip(&cosines).map(|(weight, cosine)| as_float(weight) * cosine[knot]);
                terms.sum::<Complex32>() * step * amplitude(level)
            };
            self.courses.iter().map(harmonic).collect()
        })
    }

    /// Halfway, in decibels, between an even error and an even signal-to-error ratio, so quiet tails survive.
    fn step(&self, header: &Header) -> f32 {
        let power =
            self.levels.iter().map(|&level| amplitude(level).powi(2)).sum::<f32>() / self.levels.len() as f32;
        COARSEST_STEP / (0.5 * f32::from(header.quality)).exp2() / power.max(1e-4).powf(0.25)
    }
}

fn amplitude(level: i32) -> f32 {
    if level > 0 { 10_f32.powf((level - PEAK_LEVEL) as f32 / 40.0) } else { 0.0 }
}

fn as_float(weight: &Weight) -> Complex32 {
    Complex32::new(weight.re as f32, weight.im as f32)
}

/// The orthonormal basis of the DCT-II.
fn cosines(knots: usize) -> Vec<Vec<f32>> {
    let cosine = |order: usize| {
        let scale = (if order == 0 { 1.0 } else { 2.0 } / knots as f32).sqrt();
        (0..knots)
            .map(|knot| scale * (PI * order as f32 * (knot as f32 + 0.5) / knots as f32).cos())
            .collect()
    };
    (0..knots).map(cosine).collect()
}

/// Rounds the weights, and ends them where further ones would cost more bits than they are worth.
fn quantized(weights: &[Complex32]) -> Vec<Weight> {
    let round = |value: f32| (value + ROUNDING.copysign(value)) as i32;
    let bits = |value: i32| if value == 0 { 0.6 } else { 3.5 + 2.0 * (value.abs() as f32).log2() };
    let mut rounded: Vec<Weight> =
        weights.iter().map(|weight| Weight::new(round(weight.re), round(weight.im))).collect();
    let (mut profit, mut best_profit, mut length) = (0.0, 0.0, 0);
    for (index, (weight, rounded)) in weights.iter().zip(&rounded).enumerate() {
        let removed_error = weight.norm_sqr() - (weight - as_float(rounded)).norm_sqr();
        profit += removed_error - BIT_PRICE * (bits(rounded.re) + bits(rounded.im));
        if profit > best_profit {
            (best_profit, length) = (profit, index + 1);
        }
    }
    rounded.truncate(length);
    rounded
}

/// Picks a model by the size of the two weights before, and of the same weight in the harmonic below.
fn context(before: &[Weight], below: &[Weight], length: usize) -> usize {
    if before.is_empty() {
        return 9 + (length.ilog2() / 2).min(2) as usize;
    }
    let size = |weight: Option<&Weight>| weight.map_or(0, |weight| weight.l1_norm().min(1000) as u32);
    let nearby =
        2 * size(before.last()) + size(before.iter().nth_back(1)) + size(below.get(before.len())).min(4);
    (nearby + 1).ilog2().min(8) as usize
}
