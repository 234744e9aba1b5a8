//! The resonances that stay put while the pitch moves.

use super::math::nearest;

/// A gain curve over absolute frequency: an instrument's body, or a vowel.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// Two points to the semitone, from MIDI note 12 (16 Hz) to 25 kHz.
    pub gains_db: [f32; Self::POINTS],
}

impl Body {
    pub const POINTS: usize = 256;
    pub const FLAT: Self = Self { gains_db: [0.0; Self::POINTS] };
    const LOWEST_PITCH: f32 = 12.0;

    /// The MIDI pitch at which a point stands.
    pub fn pitch_of(point: usize) -> f32 {
        Self::LOWEST_PITCH + point as f32 / 2.0
    }

    /// The same curve, moved up by some semitones.
    pub fn shifted(&self, semitones: f32) -> Self {
        Self { gains_db: std::array::from_fn(|point| self.gain_db(Self::pitch_of(point) - semitones)) }
    }

    /// The point below `pitch` and how far the pitch is towards the next.
    #[inline(always)]
    pub fn point_at(pitch: f32) -> (usize, f32) {
        let position = (2.0 * (pitch - Self::LOWEST_PITCH)).clamp(0.0, Self::POINTS as f32 - 1.001);
        let point = nearest(position.floor());
        (point as usize % Self::POINTS, position - point as f32)
    }

    #[inline(always)]
    pub fn gain_db(&self, pitch: f32) -> f32 {
        let (point, share) = Self::point_at(pitch);
        let (below, above) = (self.gains_db[point], self.gains_db[(point + 1) % Self::POINTS]);
        below + share * (above - below)
    }
}
