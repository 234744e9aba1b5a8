//! MIDI messages, MIDI files and General MIDI.

mod general;
mod message;
mod overlaps;
mod song;

pub(crate) use general::{GeneralMidi, chokes_hi_hat, is_hi_hat, recorded_drum};
pub use song::Song;
