//! Power spectra of short stretches of sound.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::RealToComplex;
use realfft::num_complex::Complex32;

use crate::fft::plan_fft;

/// Half the width of the Blackman window's main lobe.
pub(super) const LOBE_BINS: f32 = 3.0;
const BLACKMAN: [f32; 3] = [0.42, 0.5, 0.08];

pub(super) struct Window {
    fft: Arc<dyn RealToComplex<f32>>,
    weights: Vec<f32>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
    pub bin_hz: f32,
}

impl Window {
    /// A Blackman window of at least `length_s`, lengthened to a size that transforms quickly.
    pub(super) fn new(length_s: f32, rate_hz: f32) -> Self {
        let wanted = ((length_s * rate_hz) as usize).max(64);
        let size = wanted.next_multiple_of(wanted.next_power_of_two() / 8);
        let angle = |index: usize| TAU * index as f32 / size as f32;
        let weights = (0..size)
            .map(|i| BLACKMAN[0] - BLACKMAN[1] * angle(i).cos() + BLACKMAN[2] * (2.0 * angle(i)).cos());
        Self::with_weights(weights.collect(), rate_hz)
    }

    pub(super) fn with_weights(mut weights: Vec<f32>, rate_hz: f32) -> Self {
        let size = weights.len();
        // Scaled so that the bins sum to the signal's mean square.
        let scale = (2.0 / (size as f32 * weights.iter().map(|weight| weight * weight).sum::<f32>())).sqrt();
        weights.iter_mut().for_each(|weight| *weight *= scale);
        let fft = plan_fft(size);
        let (samples, bins, scratch) = (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
        Self { fft, weights, samples, bins, scratch, bin_hz: rate_hz / size as f32 }
    }

    pub(super) fn size(&self) -> usize {
        self.weights.len()
    }

    /// Power per bin from sample `start` on, averaged over the channels, which are silent outside their ends.
    pub(super) fn power(&mut self, channels: &[Vec<f32>], start: isize) -> Vec<f32> {
        let mut power = vec![0.0; self.bins.len()];
        for channel in channels {
            self.samples.fill(0.0);
            let skipped = (-start).clamp(0, self.weights.len() as isize) as usize;
            let source = channel.get(start.max(0) as usize..).unwrap_or_default();
            for ((target, weight), sample) in
                self.samples[skipped..].iter_mut().zip(&self.weights[skipped..]).zip(source)
            {
                *target = weight * sample;
            }
            self.fft
                .process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch)
                .expect("the buffers are the transform's own");
            power
                .iter_mut()
                .zip(&self.bins)
                .for_each(|(sum, bin)| *sum += bin.norm_sqr() / channels.len() as f32);
        }
        power
    }
}

/// The share of a sinusoid's power that falls in a bin `distance` bins away.
pub(super) fn lobe_share(distance: f32) -> f32 {
    let sinc = |x: f32| if x.abs() < 1e-4 { 1.0 } else { (x * TAU / 2.0).sin() / (x * TAU / 2.0) };
    let pair =
        |term: usize| BLACKMAN[term] * (sinc(distance - term as f32) + sinc(distance + term as f32)) / 2.0;
    let mean_square = BLACKMAN[0].powi(2) + (BLACKMAN[1].powi(2) + BLACKMAN[2].powi(2)) / 2.0;
    (pair(0) + pair(1) + pair(2)).powi(2) / mean_square
}
