//! Timbrel as a VST3 and CLAP plugin: the engine's parameters, state and events in a host's terms, and the
//! editor. `process` only hands events and buffers to the engine, and keeps its real-time contract.

mod editor;
mod events;
mod params;
mod plugin;
mod presets;
mod shared;
mod state;
mod training;
mod user_files;

use nice_plug::prelude::{nice_export_clap, nice_export_vst3};

#[doc(hidden)]
pub use plugin::Timbrel;

nice_export_clap!(Timbrel);
nice_export_vst3!(Timbrel);
