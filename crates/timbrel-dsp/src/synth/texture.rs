//! What a recording has below the grain of its frames: phases, skirts, beats and a place between the channels.

use serde::{Deserialize, Serialize};

use super::strays::Stray;

/// The fine texture of one note. Each list goes by partial, may stop short, and may be empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Texture {
    /// The left channel's phases: at the start of a note that beats, otherwise at any one moment.
    /// Further partials have any phase.
    pub phases_turns: Vec<f32>,
    /// The most that a note's phase strays from that. At half a turn, nothing is left of the shape.
    pub scatters_turns: Vec<f32>,
    /// The RMS amplitude of the noise close around a partial, over the partial's own. The last goes on upwards.
    pub skirts: Vec<f32>,
    /// The RMS distance of a skirt's power from its partial.
    pub skirt_hz: f32,
    /// The share of the skirts' movement in level that all partials have in common.
    pub skirt_coherence: f32,
    /// The left channel's level over the right's.
    pub balances_db: Vec<f32>,
    /// How far the left channel's phase is ahead of the right's.
    pub leads_turns: Vec<f32>,
    /// How far beats and skirts are out of step between the channels. At a quarter turn they move independently.
    pub parting_turns: f32,
    /// Not by partial: gains on the noise at the multiples of [`RIPPLE_STEP_HZ`](super::RIPPLE_STEP_HZ), from 0 Hz.
    pub ripple_db: Vec<f32>,
    /// Not by partial: how far the pitch is off at each frame. The last holds.
    pub glide_semitones: Vec<f32>,
    /// The standard deviation of a partial's level from one note to the next.
    pub variation_db: f32,
    /// How much deeper its vibrato is than its key's, as a share of that. A soft note often has less.
    pub extra_vibrato: f32,
    /// Not by partial: what a heavy string has between its harmonics.
    pub strays: Vec<Stray>,
}

impl Texture {
    /// A wider lead would cost a partial more than 1.6 dB in mono.
    pub const WIDEST_LEAD_TURNS: f32 = 0.185;
    /// With the widest lead, this costs 2.5 dB in mono.
    pub const WIDEST_BALANCE_DB: f32 = 15.0;
    pub const DEEPEST_SKIRT: f32 = 0.9;
    pub const DEEPEST_RIPPLE_DB: f32 = 15.0;
    pub const WIDEST_GLIDE: f32 = 60.0;
    pub const WIDEST_VARIATION_DB: f32 = 4.0;
    pub const MOST_EXTRA_VIBRATO: f32 = 1.0;
}

/// A weaker partner beside a partial, as from a second string or reed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Beat {
    /// The partner's frequency minus the partial's.
    pub rate_hz: f32,
    /// Its amplitude over the partial's.
    pub depth: f32,
    /// Its phase against the partial's when the note starts.
    pub phase_turns: f32,
}

impl Beat {
    /// The partials that can have a beat of their own.
    pub const MOST: usize = 32;
    /// Frames are too far apart for more.
    pub const FASTEST_HZ: f32 = 60.0;
    pub const DEEPEST: f32 = 0.95;
}
