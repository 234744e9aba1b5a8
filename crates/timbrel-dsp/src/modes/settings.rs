//! The choices of the analysis that suit one sound better than another.

use std::fmt;

pub(super) const DIMENSIONS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    /// The window's length over the one that the sound's ringing suggests.
    pub(super) window_factor: f64,
    /// How far a peak must start above the noise.
    pub(super) prominence_db: f64,
    pub(super) modes_per_peak: usize,
    /// How long a fit looks, in times that its peak takes to reach the noise.
    pub(super) fitted_knees: f64,
    /// The share of its energy that a fit may miss, where a peak does not fall clearly.
    pub(super) faint_peak_error: f64,
    /// What a fit leaves is worth a mode of its own from this share on.
    pub(super) remainder_share: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            window_factor: 1.0,
            // Noise does not rise this far above its own median by chance.
            prominence_db: 14.0,
            // A pair, and room for a neighbouring pair that leaks in.
            modes_per_peak: 4,
            // Beats can pull the knee forward, so the fit looks well past it.
            fitted_knees: 2.0,
            faint_peak_error: 0.03,
            remainder_share: 0.01,
        }
    }
}

/// The searched range of each setting, in the order of the fields. All are searched on logarithmic scales.
const RANGES: [[f64; 2]; DIMENSIONS] =
    [[0.25, 4.0], [6.0, 40.0], [0.8, 4.4], [0.1, 4.0], [0.01, 0.9], [0.002, 1.0]];

impl Settings {
    /// The settings at a point of the unit cube.
    pub(super) fn at(point: [f64; DIMENSIONS]) -> Self {
        let [window_factor, prominence_db, modes_per_peak, fitted_knees, faint_peak_error, remainder_share] =
            std::array::from_fn(|axis| {
                RANGES[axis][0] * (RANGES[axis][1] / RANGES[axis][0]).powf(point[axis])
            });
        let modes_per_peak = modes_per_peak.round() as usize;
        Self { window_factor, prominence_db, modes_per_peak, fitted_knees, faint_peak_error, remainder_share }
    }

    pub(super) fn point(&self) -> [f64; DIMENSIONS] {
        let Self { window_factor, prominence_db, fitted_knees, faint_peak_error, remainder_share, .. } =
            *self;
        let values = [
            window_factor,
            prominence_db,
            self.modes_per_peak as f64,
            fitted_knees,
            faint_peak_error,
            remainder_share,
        ];
        std::array::from_fn(|axis| (values[axis] / RANGES[axis][0]).log(RANGES[axis][1] / RANGES[axis][0]))
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "window {:.2}, prominence {:.0} dB, ", self.window_factor, self.prominence_db)?;
        write!(out, "modes per peak {}, fitted length {:.2}, ", self.modes_per_peak, self.fitted_knees)?;
        write!(out, "faint-peak error {:.3}, remainder {:.3}", self.faint_peak_error, self.remainder_share)
    }
}
