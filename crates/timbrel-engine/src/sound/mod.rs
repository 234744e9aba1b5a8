//! From an instrument file to the sound of one note.

mod grid;
mod loaded;
mod network;
#[cfg(windows)]
mod no_child;
mod note;
mod notes;
mod packed;
mod stringing;
mod swell;
mod voicing;

pub(crate) use loaded::{LaterFrames, LoadedInstrument, Strike};
pub use network::infer;
pub(crate) use note::Note;
pub(crate) use notes::{Instruments, VoiceNotes};
pub(crate) use stringing::Stringing;
pub(crate) use voicing::{FULL_VELOCITY_DB, Touch};
