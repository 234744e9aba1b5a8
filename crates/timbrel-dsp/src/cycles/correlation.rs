//! Candidate periods of one frame, from the peaks of its autocorrelation.

use std::f32::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealToComplex};

use crate::fft::{plan_fft, plan_inverse_fft};

/// Peaks at shorter lags are too narrow for a parabola unless the lags are half a sample apart.
const OVERSAMPLE_BELOW_SAMPLES: f64 = 100.0;
/// A frame whose content above the lowest pitch is 90 dB below the signal's peak is silent.
const SILENT_POWER: f32 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub period: f64,
    /// One for a signal that repeats exactly.
    pub strength: f32,
}

/// Finds the candidates within one range of periods, with a window that suits that range.
pub(super) struct Correlator {
    periods: Range<f64>,
    window: Vec<f32>,
    /// The window's own autocorrelation, which is divided out (Boersma's method).
    taper: Vec<f32>,
    lags_per_sample: f64,
    rumble_bins: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    lags: Vec<f32>,
}

impl Correlator {
    /// Whatever is slower than `rumble_period` is ignored.
    pub(super) fn new(periods: Range<f64>, window_samples: usize, rumble_period: f64) -> Self {
        let size = fast_size(window_samples + window_samples / 3 + 4);
        let oversampling = if periods.start < OVERSAMPLE_BELOW_SAMPLES { 2 } else { 1 };
        let (forward, inverse) = (plan_fft(size), plan_inverse_fft(size * oversampling));
        let hann = |index: usize| (PI * (index as f32 + 0.5) / window_samples as f32).sin().powi(2);
        let mut correlator = Self {
            periods,
            window: (0..window_samples).map(hann).collect(),
            taper: Vec::new(),
            lags_per_sample: oversampling as f64,
            rumble_bins: 0,
            frame: forward.make_input_vec(),
            spectrum: inverse.make_input_vec(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            lags: inverse.make_output_vec(),
            forward,
            inverse,
        };
        correlator.correlate(&vec![1.0; window_samples], 0.0);
        correlator.taper = correlator.lags[..window_samples * oversampling / 3 + 2].to_vec();
        correlator.rumble_bins = (size as f64 / rumble_period).ceil() as usize;
        correlator
    }

    pub(super) fn window_samples(&self) -> usize {
        self.window.len()
    }

    /// The candidates of the frame around `centre`, or of the nearest frame that fits in the signal.
    pub(super) fn candidates(&mut self, samples: &[f32], centre: usize) -> Vec<Candidate> {
        let length = self.window.len();
        let frame = &samples[centre.saturating_sub(length / 2).min(samples.len() - length)..][..length];
        self.correlate(frame, frame.iter().sum::<f32>() / length as f32);
        let power = self.lags[0] / self.taper[0];
        if power < SILENT_POWER {
            return Vec::new();
        }
        self.lags.iter_mut().zip(&self.taper).for_each(|(lag, taper)| *lag /= taper * power);
        let lag = |period: f64| (period * self.lags_per_sample).round() as usize;
        let (mut candidates, mut difference) = (Vec::new(), 0.0);
        for index in 1..=lag(self.periods.end).min(self.taper.len() - 1) {
            difference += 1.0 - self.lags[index];
            let Some(mut peak) = self.peak(index).filter(|peak| peak.period >= self.periods.start) else {
                continue;
            };
            // Rumble is much the same after any short lag, so a peak counts against the lags before it, as in YIN.
            peak.strength = 1.0 - (1.0 - peak.strength) / (difference / index as f32).clamp(1e-6, 1.0);
            if peak.strength > 0.1 && difference > 0.1 * index as f32 {
                candidates.push(self.sharpened(peak));
            }
        }
        candidates
    }

    fn correlate(&mut self, frame: &[f32], mean: f32) {
        self.frame.fill(0.0);
        for ((windowed, sample), weight) in self.frame.iter_mut().zip(frame).zip(&self.window) {
            *windowed = (sample - mean) * weight;
        }
        self.spectrum.fill(Complex32::ZERO);
        let bins = &mut self.spectrum[..self.frame.len() / 2 + 1];
        self.forward
            .process_with_scratch(&mut self.frame, bins, &mut self.scratch)
            .expect("sizes match the plan");
        for (index, bin) in bins.iter_mut().enumerate() {
            *bin = Complex32::from(if index < self.rumble_bins { 0.0 } else { bin.norm_sqr() });
        }
        let done = self.inverse.process_with_scratch(&mut self.spectrum, &mut self.lags, &mut self.scratch);
        done.expect("sizes match the plan, and powers are real");
    }

    /// The top of the parabola through a local maximum, if `lag` is one.
    fn peak(&self, lag: usize) -> Option<Candidate> {
        let &[before, top, after] = self.lags[..self.taper.len()].get(lag.checked_sub(1)?..lag + 2)? else {
            return None;
        };
        (top > before && top >= after).then(|| {
            let offset = 0.5 * (after - before) / ((top - before) + (top - after));
            let strength = (top + 0.25 * (after - before) * offset).min(1.0);
            Candidate { period: (lag as f64 + f64::from(offset)) / self.lags_per_sample, strength }
        })
    }

    /// Measures a short period again over two, four and more cycles, which divides its error.
    fn sharpened(&self, mut candidate: Candidate) -> Candidate {
        let mut cycles = 2.0;
        while cycles * candidate.period < self.window.len() as f64 / 6.0 {
            let lag = (cycles * candidate.period * self.lags_per_sample).round() as usize;
            let Some(peak) = (lag - 1..=lag + 1).find_map(|lag| self.peak(lag)) else { break };
            candidate.period = peak.period / cycles;
            cycles *= 2.0;
        }
        candidate
    }
}

/// The next power of two, or three quarters of it if that is enough.
fn fast_size(least: usize) -> usize {
    let power = least.next_power_of_two().max(8);
    if power / 4 * 3 >= least { power / 4 * 3 } else { power }
}
