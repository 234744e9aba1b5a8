//! One timed message of a song.

use std::ops::Range;

use crate::event::{PORT_CHANNELS, SUSTAIN};

/// Stands for the sustain pedal among the keys.
const PEDAL_KEY: u8 = 128;

#[derive(Clone, Debug)]
pub(super) struct Message {
    pub time_s: f64,
    pub port: u8,
    /// A channel message, or the status of a system exclusive one.
    pub short: [u8; 3],
    /// Where a system exclusive one is among the song's bytes.
    pub exclusive: Range<u32>,
}

impl Message {
    /// Counted through the ports.
    pub(super) fn channel(&self) -> Option<u8> {
        (self.short[0] < 0xF0).then(|| self.port * PORT_CHANNELS as u8 + (self.short[0] & 15))
    }

    /// A key, and whether it goes down.
    pub(super) fn note(&self) -> Option<(u8, bool)> {
        let [status, key, velocity] = self.short;
        (status < 0xA0).then_some((key, status >= 0x90 && velocity > 0))
    }

    /// The same, with the sustain pedal as a key beyond the last.
    pub(super) fn hold(&self) -> Option<(u8, bool)> {
        match self.short {
            [0xB0..=0xBF, SUSTAIN, value] => Some((PEDAL_KEY, value >= 64)),
            _ => self.note(),
        }
    }

    pub(super) fn is_note_on(&self) -> bool {
        matches!(self.note(), Some((_, true)))
    }
}
