//! The slow movements that all partials of a note share: vibrato, drift, jitter and swell.

use std::f32::consts::{LOG2_E, SQRT_2, TAU};

use fastrand::Rng;

use super::life::Life;
use super::math::{LANES, cos_sin, exp2, white, wrap};

const DRIFT_HZ: f32 = 0.8;
const JITTER_HZ: f32 = 14.0;
/// How fast the vibrato itself changes.
const VIBRATO_DEPTH_HZ: f32 = 0.7;
const VIBRATO_RATE_HZ: f32 = 1.0;

/// Where each movement stands in one frame, at about unit variance.
#[derive(Clone, Copy, Default)]
pub(super) struct Sway {
    pub vibrato: f32,
    pub drift: f32,
    pub jitter: f32,
    pub level: f32,
}

/// A vibrato, and smooth noises in the lanes of one vector: white noise through two equal one-pole filters.
#[derive(Default)]
pub(super) struct Swaying {
    pub vibrato_turns: f32,
    randoms: [u32; LANES],
    rough: [f32; LANES],
    smooth: [f32; LANES],
    /// As [`wander_filter`] gives them.
    coefficients: [f32; LANES],
    gains: [f32; LANES],
}

/// The filters' coefficient, and the input gain that gives unit variance.
#[inline(always)]
pub(super) fn wander_filter(rate_hz: f32, step_s: f32) -> (f32, f32) {
    let pole = exp2(-TAU * LOG2_E * rate_hz.max(0.01) * step_s);
    let coefficient = 1.0 - pole;
    (coefficient, ((1.0 + pole).powi(3) / (coefficient * (1.0 + pole * pole))).sqrt())
}

impl Swaying {
    #[inline(always)]
    pub(super) fn draw(life: &Life, step_s: f32, random: &mut Rng) -> Self {
        let mut swaying = Self { vibrato_turns: random.f32(), ..Self::default() };
        let rates_hz = [DRIFT_HZ, JITTER_HZ, VIBRATO_DEPTH_HZ, VIBRATO_RATE_HZ, life.shimmer_hz[0]];
        for (lane, rate_hz) in rates_hz.into_iter().enumerate() {
            swaying.randoms[lane] = random.u32(1..);
            swaying.rough[lane] = white(&mut swaying.randoms[lane]);
            if !life.beats {
                (swaying.coefficients[lane], swaying.gains[lane]) = wander_filter(rate_hz, step_s);
            }
        }
        Self { smooth: swaying.rough, ..swaying }
    }

    #[inline(always)]
    pub(super) fn step(&mut self, vibrato_hz: f32, step_s: f32) -> Sway {
        for lane in 0..LANES {
            let push = self.gains[lane] * white(&mut self.randoms[lane]);
            self.rough[lane] += self.coefficients[lane] * (push - self.rough[lane]);
            self.smooth[lane] += self.coefficients[lane] * (self.rough[lane] - self.smooth[lane]);
        }
        let [drift, jitter, depth, rate, level, ..] = self.smooth;
        self.vibrato_turns = wrap(self.vibrato_turns + vibrato_hz * (1.0 + 0.05 * rate) * step_s);
        Sway { vibrato: SQRT_2 * cos_sin(self.vibrato_turns).1 * (1.0 + 0.15 * depth), drift, jitter, level }
    }
}
