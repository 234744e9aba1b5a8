//! The ear's filters: analytic fourth-order gammatones, evaluated one output sample at a time.

use std::f64::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex64;

use crate::simd::vectorised;

const LANES: usize = 16;
/// After this many time constants the response is 80 dB under its peak.
const TIME_CONSTANTS: f64 = 17.5;
/// Glasberg and Moore's equivalent rectangular bandwidth is `(frequency + ERB_CORNER_HZ) / EAR_QUALITY`.
const ERB_CORNER_HZ: f64 = 228.8;
const EAR_QUALITY: f64 = 9.265;

/// An impulse response, backwards in time.
pub(super) struct Gammatone {
    real: Vec<f32>,
    imaginary: Vec<f32>,
}

impl Gammatone {
    /// Filters evenly spaced in bandwidths. Each multiplies a sine at its centre by `gain`.
    pub(super) fn bank(centres_hz: Range<f64>, count: usize, rate_hz: f64, gain: f32) -> Vec<Self> {
        let (lowest, highest) = (centres_hz.start + ERB_CORNER_HZ, centres_hz.end + ERB_CORNER_HZ);
        let centre_hz =
            |band: usize| lowest * (highest / lowest).powf(band as f64 / (count - 1) as f64) - ERB_CORNER_HZ;
        (0..count).map(|band| Self::new(centre_hz(band), rate_hz, gain)).collect()
    }

    fn new(centre_hz: f64, rate_hz: f64, gain: f32) -> Self {
        let damping = TAU * 1.019 * (centre_hz + ERB_CORNER_HZ) / EAR_QUALITY / rate_hz;
        let length = ((TIME_CONSTANTS / damping).ceil() as usize).next_multiple_of(LANES);
        let ages = || (0..length).rev().map(|age| age as f64);
        let envelope = |age: f64| age.powi(3) * (-damping * age).exp();
        let scale = 2.0 * f64::from(gain) / ages().map(envelope).sum::<f64>();
        let taps =
            ages().map(|age| Complex64::from_polar(scale * envelope(age), TAU * centre_hz / rate_hz * age));
        let (real, imaginary) = taps.map(|tap| (tap.re as f32, tap.im as f32)).unzip();
        Self { real, imaginary }
    }

    /// The output's squared magnitude just before sample `end`.
    pub(super) fn power(&self, samples: &[f32], end: usize) -> f32 {
        let before_start = self.real.len().saturating_sub(end);
        let past = samples.get(end.saturating_sub(self.real.len())..).unwrap_or_default();
        dot(&self.real[before_start..], past).powi(2) + dot(&self.imaginary[before_start..], past).powi(2)
    }
}

/// Over the length of the shorter.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<LANES>(), b[..length].as_chunks::<LANES>());
    let sums = vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (a, b) in a.iter().zip(b) {
                for lane in 0..LANES {
                    sums[lane] += a[lane] * b[lane];
                }
            }
            sums
        },
    );
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_passes_its_centre_whole_and_is_one_erb_wide() {
        let filter = Gammatone::new(1000.0, 16_000.0, 1.0);
        let power = |frequency_hz: u16| {
            let step = TAU * f64::from(frequency_hz) / 16_000.0;
            filter
                .power(&(0..800).map(|index| (step * f64::from(index)).sin() as f32).collect::<Vec<_>>(), 800)
        };
        let width_hz = 5.0 * (200..1800).step_by(5).map(power).sum::<f32>();
        assert!((power(1000) - 1.0).abs() < 0.001 && (width_hz - 132.6).abs() < 1.0, "{width_hz}");
    }
}
