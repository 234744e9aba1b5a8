//! What a musician does to a note, beyond choosing its timbre.

use super::filter::{Filter, tilt_noise};
use super::frame::{NOISE_BANDS, NOISE_BANDS_HZ, PARTIALS};

/// How a note is played during one hop. All values are finite and in range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Handling {
    pub gain: f32,
    /// Scales the life; 0 is a steady tone.
    pub natural: f32,
    /// Gain of the noise part.
    pub noise: f32,
    /// From 0, mono, to 1.
    pub width: f32,
    /// From -1, left, to 1.
    pub pan: f32,
    /// The gain with which it also goes to the mixer's send.
    pub send: f32,
    pub partial_limit: usize,
    pub phrasing: Phrasing,
    pub filter: Option<Filter>,
    pub noise_db_per_octave: f32,
    /// The depth and the frequency of amplitude modulation.
    pub am_depth: f32,
    pub am_hz: f32,
}

impl Default for Handling {
    fn default() -> Self {
        Self {
            gain: 1.0,
            natural: 1.0,
            noise: 1.0,
            width: 0.5,
            pan: 0.0,
            send: 0.0,
            partial_limit: PARTIALS,
            phrasing: Phrasing::NONE,
            filter: None,
            noise_db_per_octave: 0.0,
            am_depth: 0.0,
            am_hz: 0.0,
        }
    }
}

impl Handling {
    /// Gives noise its colour, and filters it.
    #[inline(always)]
    pub(super) fn shape_noise(&self, levels_db: &mut [f32; NOISE_BANDS]) {
        if self.noise_db_per_octave != 0.0 {
            tilt_noise(levels_db, self.noise_db_per_octave);
        }
        if let Some(filter) = &self.filter {
            filter.apply(levels_db, &NOISE_BANDS_HZ, 1.0);
        }
    }
}

/// How a note gives up some of its recording's ways, to fit into a phrase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phrasing {
    /// Frames before this time are passed over, to hurry through the attack.
    pub skipped_s: f32,
    /// From 0 to 1: how far the recording's swell gives way to the held loudness.
    pub levelling: f32,
    /// From 0 to 1: how far the life leaves the loudness alone and moves only the colour.
    pub steadiness: f32,
    /// Scales the learned vibrato.
    pub vibrato: f32,
}

impl Phrasing {
    pub const NONE: Self = Self { skipped_s: 0.0, levelling: 0.0, steadiness: 0.0, vibrato: 1.0 };
}
