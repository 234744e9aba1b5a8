//! MIDI messages, MIDI files and General MIDI.

mod drum_map;
mod exclusive;
mod general;
mod message;
mod patch;
mod programs;
mod song;

pub use drum_map::drum_name;
pub(crate) use general::{GeneralMidi, Programs};
pub use patch::Patch;
pub(crate) use patch::Variation;
pub use song::Song;
