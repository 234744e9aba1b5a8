//! From an instrument file to the sound of one note.

mod grid;
mod network;
#[cfg(windows)]
mod no_child;
mod note;
mod packed;
mod timbre;
mod voicing;

pub use network::infer;
pub(crate) use note::{Note, Onset, Shape};
pub(crate) use timbre::{LaterFrames, Strike, Timbre};
