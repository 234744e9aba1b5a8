//! The statistics of what keeps a note from sounding like an organ.

use serde::{Deserialize, Serialize};

/// How much and how fast the notes of one key move. Depths are standard deviations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Life {
    /// Partials are pairs that beat, as on strings and bars; otherwise their levels wander.
    pub beats: bool,
    /// Movement in level of the partials at 1, 3, 9 and 27 times the fundamental.
    pub shimmer_db: [f32; 4],
    /// The typical rate of that movement.
    pub shimmer_hz: [f32; 4],
    /// The share of its variance that all partials have in common.
    pub coherence: f32,
    /// The share of the common variance that follows the vibrato.
    pub tremolo: f32,
    pub vibrato_hz: f32,
    pub vibrato_cents: f32,
    /// How long the vibrato takes to grow.
    pub vibrato_rise_s: f32,
    /// Movement in pitch that is slower than vibrato.
    pub drift_cents: f32,
    /// Movement in pitch that is faster than vibrato.
    pub jitter_cents: f32,
    /// How far from its pitch a note starts.
    pub scoop_cents: f32,
}

impl Life {
    /// Every number, in a fixed order.
    pub fn numbers_mut(&mut self) -> impl Iterator<Item = &mut f32> {
        self.shimmer_db.iter_mut().chain(&mut self.shimmer_hz).chain([
            &mut self.coherence,
            &mut self.tremolo,
            &mut self.vibrato_hz,
            &mut self.vibrato_cents,
            &mut self.vibrato_rise_s,
            &mut self.drift_cents,
            &mut self.jitter_cents,
            &mut self.scoop_cents,
        ])
    }

    /// The life a `share` of the way to `other`.
    pub fn towards(mut self, mut other: Self, share: f32) -> Self {
        if self != other {
            let pairs = self.numbers_mut().zip(other.numbers_mut());
            pairs.for_each(|(own, other)| *own += share * (*other - *own));
        }
        self
    }

    /// Where a partial `octaves` above the fundamental stands among the four shimmer values.
    #[inline(always)]
    pub fn shimmer_position(octaves: f32) -> f32 {
        (octaves / 1.585).clamp(0.0, 3.0)
    }
}
