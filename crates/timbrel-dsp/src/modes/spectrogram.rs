//! The short-time spectra of every channel of a hit, and their principal spectrum.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::DMatrix;
use realfft::num_complex::{Complex32, Complex64};

use crate::fft::ShortTime;
use crate::mixture::{principal_power, widened};
use crate::synth::blackman_harris;

/// With a Blackman-Harris window, a bin's trajectory then holds the window's whole main lobe without aliasing.
const HOPS_PER_WINDOW: usize = 8;
const WINDOW_S: Range<f64> = 0.008..0.09;
const AUDIBLE_HZ: Range<f64> = 20.0..20_000.0;
/// The window's side lobes end here, so nothing further below the peak is real.
const RANGE_DB: f64 = 92.0;

/// The noise is judged this far to either side of a bin.
const NOISE_BINS: usize = 48;

pub(super) struct Spectrogram {
    rate_hz: f64,
    window: Vec<f64>,
    bins: usize,
    /// For each channel, frame after frame.
    spectra: Vec<Vec<Complex32>>,
    floor_db: f64,
}

impl Spectrogram {
    /// The first frame starts at the first sample. There is none for a sound of only a few milliseconds.
    pub(super) fn new(channels: &[Vec<f32>], rate_hz: f64, window_factor: f64) -> Option<Self> {
        // Sounds that ring get a long window, which parts close modes; clicks get a short one.
        let wanted = (ringing_samples(channels) as f64 / 6.0)
            .max(WINDOW_S.start * rate_hz)
            .min(WINDOW_S.end * rate_hz);
        let size = quick_size((window_factor * wanted.log2().round().exp2()).max(64.0));
        let length = channels.first()?.len();
        if length / 2 < size {
            return None;
        }
        let window = window(size);
        let bins = (size / 2).min((AUDIBLE_HZ.end / rate_hz * size as f64) as usize + 1).max(4);
        let spectra = channels.iter().map(|channel| transform(channel, &window, bins)).collect();
        let mut spectrogram = Self { rate_hz, window, bins, spectra, floor_db: f64::MIN };
        let early = (0..HOPS_PER_WINDOW).flat_map(|frame| (0..bins).map(move |bin| (frame, bin)));
        let peak_db = early.map(|(frame, bin)| spectrogram.level_db(frame, bin)).fold(f64::MIN, f64::max);
        spectrogram.floor_db = peak_db - RANGE_DB;
        Some(spectrogram)
    }

    pub(super) fn frames(&self) -> usize {
        self.spectra[0].len() / self.bins
    }

    /// The bins that are audible, clear of their own mirror image, and have a neighbour on each side.
    pub(super) fn searched_bins(&self) -> Range<usize> {
        ((AUDIBLE_HZ.start / self.bin_hz()) as usize).max(2)..self.bins - 1
    }

    pub(super) fn bin_hz(&self) -> f64 {
        self.rate_hz / self.window.len() as f64
    }

    pub(super) fn hop_s(&self) -> f64 {
        self.hop_samples() as f64 / self.rate_hz
    }

    fn hop_samples(&self) -> usize {
        self.window.len() / HOPS_PER_WINDOW
    }

    fn value(&self, channel: usize, frame: usize, bin: usize) -> Complex64 {
        widened(self.spectra[channel][frame * self.bins + bin])
    }

    /// The principal spectrum: the level of the loudest unit-length mix of the channels, so none cancels another.
    pub(super) fn level_db(&self, frame: usize, bin: usize) -> f64 {
        let values = (0..self.spectra.len()).map(|channel| self.value(channel, frame, bin));
        (10.0 * principal_power(values).log10()).max(self.floor_db)
    }

    /// How far a bin starts above the noise, which is taken as the median around it in the last frame.
    pub(super) fn prominence_db(&self, bin: usize) -> f64 {
        let around = bin.saturating_sub(NOISE_BINS)..self.bins.min(bin + NOISE_BINS);
        let mut noise_db: Vec<f64> = around.map(|bin| self.level_db(self.frames() - 1, bin)).collect();
        noise_db.sort_by(f64::total_cmp);
        let start_db = (0..HOPS_PER_WINDOW).map(|frame| self.level_db(frame, bin)).fold(f64::MIN, f64::max);
        start_db - noise_db[noise_db.len() / 2]
    }

    /// One bin over the first frames, a column per channel, with the bin's own frequency taken out.
    pub(super) fn trajectory(&self, bin: usize, frames: usize) -> DMatrix<Complex64> {
        DMatrix::from_fn(frames, self.spectra.len(), |frame, channel| {
            let turns = (bin * frame % HOPS_PER_WINDOW) as f64 / HOPS_PER_WINDOW as f64;
            self.value(channel, frame, bin) * Complex64::cis(-TAU * turns)
        })
    }

    /// A trajectory's first frame for `exp(exponent * frame)` of unit amplitude.
    pub(super) fn response(&self, exponent: Complex64) -> Complex64 {
        let step = (exponent / self.hop_samples() as f64).exp();
        self.window.iter().rev().fold(Complex64::ZERO, |sum, weight| sum * step + weight)
    }
}

/// The nearest of eight sizes in each octave. They are whole hops, and quick to transform.
fn quick_size(samples: f64) -> usize {
    let step = (samples.log2().floor() - 3.0).exp2();
    ((samples / step).round() * step) as usize
}

/// How many samples hold 99% of the energy.
fn ringing_samples(channels: &[Vec<f32>]) -> usize {
    let length = channels.first().map_or(0, |channel| channel.len());
    let energy = |index: usize| channels.iter().map(|channel| f64::from(channel[index]).powi(2)).sum::<f64>();
    let mut left = 0.99 * (0..length).map(energy).sum::<f64>();
    let reached = (0..length).position(|index| {
        left -= energy(index);
        left <= 0.0
    });
    reached.unwrap_or(length)
}

fn window(size: usize) -> Vec<f64> {
    (0..size).map(|index| blackman_harris(index as f64 / size as f64 - 0.5)).collect()
}

/// The first `bins` of each frame that lies wholly inside the samples.
fn transform(samples: &[f32], window: &[f64], bins: usize) -> Vec<Complex32> {
    let size = window.len();
    let mut short_time = ShortTime::new(window.iter().map(|&weight| weight as f32).collect(), size);
    let mut spectra = Vec::new();
    for frame in samples.windows(size).step_by(size / HOPS_PER_WINDOW) {
        spectra.extend_from_slice(&short_time.spectrum(frame, size / 2)[..bins]);
    }
    spectra
}
