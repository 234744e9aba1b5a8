//! Follows the partials of a stiff string, which lie ever further above the harmonics.

use serde::{Deserialize, Serialize};

use super::peaks::LongSpectrum;
use crate::synth::PARTIALS;

const STIFFNESS_GUESSES: [f32; 11] = [0.0, 1e-4, 3e-4, 6e-4, 1e-3, 1.6e-3, 2.5e-3, 4e-3, 7e-3, 1.2e-2, 2e-2];
const FOUND_PROMINENCE_DB: f32 = 12.0;

/// Partial n lies at n f sqrt((1 + B n²) / (1 + B)), for a fundamental f and a stiffness B.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stretch {
    pub fundamental_hz: f32,
    pub stiffness: f32,
}

impl Stretch {
    /// The fundamental is number 1.
    pub fn partial_hz(&self, number: usize) -> f32 {
        let number = number as f32;
        number
            * self.fundamental_hz
            * ((1.0 + self.stiffness * number * number) / (1.0 + self.stiffness)).sqrt()
    }
}

/// The series whose fundamental, somewhere in `range_hz`, best explains the spectrum.
pub fn fit_stretch(spectrum: &LongSpectrum, range_hz: std::ops::Range<f32>) -> Stretch {
    let mut stretch = best_comb(spectrum, range_hz);
    let mut found = Vec::new();
    for number in 1..=PARTIALS {
        let expected_hz = stretch.partial_hz(number);
        let reach_hz = (0.008 * expected_hz).min(0.15 * stretch.fundamental_hz).max(spectrum.resolution_hz());
        let Some(peak) = spectrum.highest_near(expected_hz, reach_hz) else { break };
        if peak.prominence_db > FOUND_PROMINENCE_DB && peak.level_db > -75.0 {
            found.push((
                number as f64,
                f64::from(peak.frequency_hz),
                f64::from(peak.level_db + 80.0).powi(2),
            ));
        }
        // The comb already fits the lowest partials, and a few of them alone say little about stiffness.
        if number >= 8 && found.len() >= 4 {
            stretch = regress(&found, stretch);
        }
    }
    regress(&found, stretch)
}

fn best_comb(spectrum: &LongSpectrum, range_hz: std::ops::Range<f32>) -> Stretch {
    let strength = |stretch: &Stretch| -> f32 {
        let partials_hz = (1..=12).map(|number| stretch.partial_hz(number));
        let peaks =
            partials_hz.filter_map(|partial_hz| spectrum.highest_near(partial_hz, 0.002 * partial_hz));
        // A compressed scale, so that the loudest partial does not decide alone.
        let sum: f32 = peaks
            .map(|peak| (peak.level_db / 20.0).exp2() * (peak.prominence_db / 20.0).clamp(0.0, 1.0))
            .sum();
        sum * (1.0 - stretch.stiffness)
    };
    std::iter::successors(Some(range_hz.start), |hz| Some(hz * 1.002).filter(|&hz| hz < range_hz.end))
        .flat_map(|fundamental_hz| STIFFNESS_GUESSES.map(|stiffness| Stretch { fundamental_hz, stiffness }))
        .map(|stretch| (strength(&stretch), stretch))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(Stretch { fundamental_hz: range_hz.start, stiffness: 0.0 }, |(_, stretch)| stretch)
}

/// Fits the line (f/n)² = a + b n² through weighted partials. `fallback` supplies what they cannot tell.
fn regress(found: &[(f64, f64, f64)], fallback: Stretch) -> Stretch {
    let points =
        || found.iter().map(|&(number, hz, weight)| (number * number, (hz / number).powi(2), weight));
    let total: f64 = points().map(|point| point.2).sum();
    if total == 0.0 {
        return fallback;
    }
    let mean_x = points().map(|(x, _, weight)| weight * x).sum::<f64>() / total;
    let mean_y = points().map(|(_, y, weight)| weight * y).sum::<f64>() / total;
    let spread: f64 = points().map(|(x, _, weight)| weight * (x - mean_x).powi(2)).sum();
    let slope = points().map(|(x, y, weight)| weight * (x - mean_x) * (y - mean_y)).sum::<f64>() / spread;
    let stiffness = if found.len() > 1 {
        (slope / (mean_y - slope * mean_x)).clamp(0.0, 0.05)
    } else {
        fallback.stiffness.into()
    };
    let fundamental_hz = (mean_y * (1.0 + stiffness) / (1.0 + stiffness * mean_x)).sqrt();
    Stretch { fundamental_hz: fundamental_hz as f32, stiffness: stiffness as f32 }
}
