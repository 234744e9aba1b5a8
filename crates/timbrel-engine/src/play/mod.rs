//! How keys, pedals, wheels and parameters become sounding notes.

mod breath;
mod channel;
mod controls;
mod drums;
mod ending;
mod ensemble;
mod expressions;
mod free_strings;
mod joining;
mod key_tunings;
mod keyboard;
mod modulation;
mod motion;
mod pedal_noise;
mod phrase;
mod second;
mod shaping;
mod smoothed;
mod striking;
mod stroke;
mod targets;
mod voice;
mod voices;
mod workload;

pub use controls::MidiSetup;
pub(crate) use keyboard::Keyboard;
pub(crate) use workload::{SLICE, Workload};
