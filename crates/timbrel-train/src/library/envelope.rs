//! The envelope that a sampler puts on a held note.

use crate::audio::Audio;
use crate::cancel;

const SILENT_DB: f32 = -80.0;
/// Enough of a note that holds, and of one that dies away slowly.
const HELD_S: f32 = 5.0;
const LONGEST_S: f32 = 8.0;
/// A note that settles further down than this has died away, for all that it loops.
pub(super) const FAINTEST_HOLD_DB: f32 = -15.0;

/// The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Envelope {
    pub attack_s: f32,
    pub hold_s: f32,
    pub fall_db_per_s: f32,
    pub sustain_db: f32,
}

impl Envelope {
    /// As SFZ players and Decent Sampler take it: the decay is the time to all but silence, and `sustain` a gain.
    pub(super) fn from_times(attack_s: f32, hold_s: f32, decay_s: f32, sustain: f32) -> Self {
        Self {
            attack_s: attack_s.max(0.0),
            hold_s: hold_s.max(0.0),
            fall_db_per_s: -SILENT_DB / decay_s.max(0.001),
            sustain_db: 20.0 * sustain.clamp(1e-6, 1.0).log10(),
        }
    }

    pub(super) fn holds(&self) -> bool {
        self.sustain_db > FAINTEST_HOLD_DB
    }

    /// How much of an endless sound is worth playing.
    pub(super) fn length_s(&self) -> f32 {
        match self.sustain_db {
            _ if self.holds() => HELD_S,
            SILENT_DB.. => LONGEST_S,
            _ => (self.attack_s + self.hold_s - SILENT_DB / self.fall_db_per_s).min(LONGEST_S),
        }
    }

    /// How much of the attack has passed, and the level after it.
    pub(super) fn at(&self, time_s: f32) -> (f32, f32) {
        let fallen_db = self.fall_db_per_s * (time_s - self.attack_s - self.hold_s).max(0.0);
        (if time_s < self.attack_s { time_s / self.attack_s } else { 1.0 }, (-fallen_db).max(self.sustain_db))
    }

    pub(super) fn apply(&self, audio: &mut Audio) {
        for channel in &mut audio.channels {
            for (index, sample) in cancel::pieces_mut(channel).flatten().enumerate() {
                let (risen, level_db) = self.at(index as f32 / audio.rate_hz as f32);
                *sample *= risen * (level_db * std::f32::consts::LN_10 / 20.0).exp();
            }
        }
    }
}
