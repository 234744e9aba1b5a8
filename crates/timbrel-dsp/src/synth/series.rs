//! The frequencies of a note's partials.

use super::body::Body;
use super::frame::PARTIALS;
use super::math::{log2, pitch_to_hz};
use crate::simd::vectorised;

/// Where the partials of a note stand, relative to its fundamental.
#[derive(Clone, Debug)]
#[repr(align(32))]
pub struct Series {
    pub(super) ratios: [f32; PARTIALS],
    pub(super) octaves: [f32; PARTIALS],
}

impl Series {
    /// The partials of a string with this inharmonicity coefficient; 0 gives exact harmonics.
    pub fn stretched(stiffness: f32) -> Self {
        vectorised(
            #[inline(always)]
            || {
                let mut ratios = [0.0; PARTIALS];
                for (index, ratio) in ratios.iter_mut().enumerate() {
                    let number = (index as i32 + 1) as f32;
                    *ratio = number * ((1.0 + stiffness * number * number) / (1.0 + stiffness)).sqrt();
                }
                Self::from_ratios(ratios)
            },
        )
    }

    /// Partials at any distance from the fundamental. Those not listed lie far above hearing.
    pub fn free(cents: impl IntoIterator<Item = f32>) -> Self {
        let mut ratios = [16_384.0; PARTIALS];
        ratios.iter_mut().zip(cents).for_each(|(ratio, cents)| *ratio = (cents / 1200.0).exp2());
        Self::from_ratios(ratios)
    }

    #[inline(always)]
    fn from_ratios(ratios: [f32; PARTIALS]) -> Self {
        let mut octaves = ratios;
        octaves.iter_mut().for_each(|ratio| *ratio = log2(*ratio));
        Self { ratios, octaves }
    }

    pub fn octaves(&self) -> &[f32; PARTIALS] {
        &self.octaves
    }

    #[inline(always)]
    pub fn frequencies_hz(&self, pitch: f32) -> [f32; PARTIALS] {
        let fundamental_hz = pitch_to_hz(pitch);
        let mut frequencies_hz = self.ratios;
        frequencies_hz.iter_mut().for_each(|ratio| *ratio *= fundamental_hz);
        frequencies_hz
    }

    /// What `body` does to each partial of a note at `pitch`.
    pub fn gains_db(&self, pitch: f32, body: &Body) -> [f32; PARTIALS] {
        vectorised(
            #[inline(always)]
            || {
                let mut gains_db = self.octaves;
                gains_db.iter_mut().for_each(|octaves| *octaves = body.gain_db(pitch + 12.0 * *octaves));
                gains_db
            },
        )
    }
}
