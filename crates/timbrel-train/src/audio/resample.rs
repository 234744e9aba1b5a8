//! Resampling by any ratio, with a table of Kaiser-windowed sinc filters.

use std::f64::consts::PI;

use timbrel_dsp::simd::vectorised;

use crate::cancel;
use crate::numbers::dot;

/// Filters per input sample; positions between two of them are interpolated.
const PHASES: usize = 256;

/// The shape of the low-pass filter.
pub(crate) struct Kernel {
    /// Half the filter's length, in samples of the lower rate.
    half_length: f64,
    kaiser_beta: f64,
    /// As a share of the lower Nyquist frequency.
    cutoff: f64,
}

impl Kernel {
    pub(crate) const CLEAN: Self = Self { half_length: 40.0, kaiser_beta: 8.8, cutoff: 0.93 };
    /// The filter of SciPy's `resample_poly`. Its faint aliases are part of how scores are defined.
    pub(crate) const SCORING: Self = Self { half_length: 10.0, kaiser_beta: 5.0, cutoff: 1.0 };

    /// Gives `ratio` output samples for each input sample.
    pub(crate) fn resample(&self, channels: &[Vec<f32>], ratio: f64) -> Vec<Vec<f32>> {
        if ratio == 1.0 {
            return channels.iter().map(|channel| cancel::copy(channel)).collect();
        }
        let narrowing = ratio.min(1.0);
        let taps = (2 * (self.half_length / narrowing).ceil() as usize).next_multiple_of(8);
        let mut filters: Vec<_> = (0..=PHASES / 2).map(|phase| self.filter(phase, taps, narrowing)).collect();
        for phase in (0..PHASES / 2).rev() {
            filters.push(filters[phase].iter().rev().copied().collect());
        }
        channels.iter().map(|channel| convolve(channel, &filters, ratio)).collect()
    }

    fn filter(&self, phase: usize, taps: usize, narrowing: f64) -> Vec<f32> {
        let centre = (taps / 2 - 1) as f64 + phase as f64 / PHASES as f64;
        let scale = narrowing * self.cutoff / bessel_i0(self.kaiser_beta);
        let weight = |tap: usize| {
            let distance = (tap as f64 - centre) * narrowing;
            let inside = 1.0 - (distance / self.half_length).powi(2);
            if inside <= 0.0 {
                return 0.0;
            }
            let angle = PI * self.cutoff * distance;
            let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
            (scale * sinc * bessel_i0(self.kaiser_beta * inside.sqrt())) as f32
        };
        (0..taps).map(weight).collect()
    }
}

fn convolve(input: &[f32], filters: &[Vec<f32>], ratio: f64) -> Vec<f32> {
    let taps = filters[0].len();
    let mut padded = vec![0.0; input.len() + taps];
    for (to, from) in
        cancel::pieces_mut(&mut padded[taps / 2 - 1..][..input.len()]).zip(cancel::pieces(input))
    {
        to.copy_from_slice(from);
    }
    let step = PHASES as f64 / ratio;
    // The margin keeps a whole number of samples from being rounded up.
    let mut output = vec![0.0; (input.len() as f64 * ratio - 1e-6).ceil() as usize];
    let mut index = 0_i64;
    for piece in output.chunks_mut(4096) {
        cancel::check();
        vectorised(
            #[inline(always)]
            || {
                for sample in piece {
                    let position = index as f64 * step;
                    let whole = position as i64;
                    let (window, phase) = (&padded[whole as usize / PHASES..], whole as usize % PHASES);
                    let (before, after) = (dot(window, &filters[phase]), dot(window, &filters[phase + 1]));
                    *sample = before + (after - before) * (position - whole as f64) as f32;
                    index += 1;
                }
            },
        );
    }
    output
}

fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..20 {
        term *= x * x * f64::from(4 * k * k).recip();
        sum += term;
    }
    sum
}
