//! What a musician does to a note, beyond choosing its timbre.

use super::frame::PARTIALS;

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
