//! The Generalized Mixture Space of chapter 5 of Marco Tiraboschi's 2023 thesis: how loud a frequency is over all
//! channels, where it lies between them, and how well they agree on it.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::{Complex32, Complex64};

use crate::fft::ShortTime;
use crate::synth::blackman_harris;

/// What the channels' values at one frequency have in common.
#[derive(Clone, Debug, Default)]
pub struct Principal {
    /// The principal spectrum: the value of the loudest unit-length mix of the channels.
    pub value: Complex32,
    /// That mix, with either sign.
    pub mix: Vec<f32>,
    /// Equation 178: 1 where the channels are in phase or opposed, and 0 where equal ones are in quadrature.
    pub correlation: f32,
}

impl Principal {
    pub fn of(values: &[Complex32]) -> Self {
        let values = || values.iter().copied().map(widened);
        // The real and the imaginary parts span the correlation matrix of Theorem 3. Its first eigenvector is
        // therefore the real parts, once all values are turned to lie as near to the real axis as they can.
        let turn = Complex64::cis(-0.5 * values().map(|value| value * value).sum::<Complex64>().arg());
        let length = principal_power(values()).sqrt().max(f64::MIN_POSITIVE);
        let mix: Vec<f32> = values().map(|value| ((value * turn).re / length) as f32).collect();
        let value: Complex64 = values().zip(&mix).map(|(value, &weight)| value * f64::from(weight)).sum();

        let magnitude = |value: Complex64| value.norm_sqr().sqrt().max(f64::MIN_POSITIVE);
        let doubled: Complex64 = values().map(|value| value * value / magnitude(value)).sum();
        let correlation = (doubled.norm() / values().map(magnitude).sum::<f64>()) as f32;
        Self { value: Complex32::new(value.re as f32, value.im as f32), mix, correlation }
    }
}

pub(crate) fn widened(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}

/// The power of the principal spectrum: the largest eigenvalue of a matrix of rank two, in closed form.
pub(crate) fn principal_power(values: impl Iterator<Item = Complex64>) -> f64 {
    let (power, square) = values
        .fold((0.0, Complex64::ZERO), |sums, value| (sums.0 + value.norm_sqr(), sums.1 + value * value));
    0.5 * (power + square.norm_sqr().sqrt())
}

/// The mix that carries most of the sound (Equation 185).
pub fn main_mix(cells: &[Principal]) -> Vec<f32> {
    let channels = cells.first().map_or(1, |cell| cell.mix.len());
    let mut spread = DMatrix::<f64>::zeros(channels, channels);
    for cell in cells {
        let mix = DVector::from_iterator(channels, cell.mix.iter().copied().map(f64::from));
        spread.syger(widened(cell.value).norm_sqr(), &mix, &mix, 1.0);
    }
    let eigen = spread.symmetric_eigen();
    eigen.eigenvectors.column(eigen.eigenvalues.imax()).iter().map(|&weight| weight as f32).collect()
}

/// A spectrogram of a fixed size, column after column. Each cell is the strongest point of the short-time
/// spectrum within it, so that neither a thin partial nor a click is lost. A sine has its amplitude as the value.
///
/// `rows` are ranges of frequency, in turns per sample. Windows reach beyond `shown`, so its ends are no clicks.
pub fn spectrogram(
    channels: &[Vec<f32>],
    shown: Range<usize>,
    window: usize,
    columns: usize,
    rows: &[Range<f64>],
) -> Vec<Principal> {
    let shape = || (0..window).map(|index| blackman_harris(index as f64 / window as f64 - 0.5));
    let scale = 2.0 / shape().sum::<f64>();
    // The padding smooths the rows that are narrower than a bin.
    let size = (2 * window).next_power_of_two();
    let mut transform = ShortTime::new(shape().map(|weight| (scale * weight) as f32).collect(), size);
    let bin = |turns: f64| ((turns * size as f64).round() as usize).min(size / 2);
    let rows: Vec<_> = rows.iter().map(|row| bin(row.start)..bin(row.end).max(bin(row.start) + 1)).collect();
    let column_samples = shown.len() as f64 / columns as f64;
    let frames = (4.0 * column_samples / window as f64).ceil() as usize;

    let mut spectra = vec![Vec::new(); channels.len()];
    let mut cells = Vec::with_capacity(columns * rows.len());
    for column in 0..columns {
        let mut strongest = vec![(0.0, vec![Complex32::ZERO; channels.len()]); rows.len()];
        for frame in 0..frames {
            let centre = (column as f64 + (frame as f64 + 0.5) / frames as f64) * column_samples;
            for (spectrum, channel) in spectra.iter_mut().zip(channels) {
                transform.spectrum(channel, shown.start + centre as usize).clone_into(spectrum);
            }
            for ((most_power, values), bins) in strongest.iter_mut().zip(&rows) {
                for bin in bins.clone() {
                    let power = principal_power(spectra.iter().map(|spectrum| widened(spectrum[bin])));
                    if power > *most_power {
                        *most_power = power;
                        values.iter_mut().zip(&spectra).for_each(|(value, spectrum)| *value = spectrum[bin]);
                    }
                }
            }
        }
        cells.extend(strongest.iter().map(|(_, values)| Principal::of(values)));
    }
    cells
}
