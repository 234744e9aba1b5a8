//! How keys, pedals, wheels and parameters become sounding notes.

mod breath;
mod channel;
mod controls;
mod drums;
mod ensemble;
mod key_tunings;
mod keyboard;
mod motion;
mod voice;
mod voices;
mod workload;

pub use controls::MidiSetup;
pub(crate) use keyboard::Keyboard;
pub(crate) use workload::{SLICE, Workload};
