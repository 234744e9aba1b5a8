//! MIDI messages, MIDI files and General MIDI.

mod general;
mod message;
mod overlaps;
mod song;

pub(crate) use general::GeneralMidi;
pub use song::Song;
