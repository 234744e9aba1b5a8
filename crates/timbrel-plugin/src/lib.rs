//! Timbrel as a VST3 and CLAP plugin: the engine's parameters, state and events in a host's terms, and the
//! editor. Every format plays through `instance`, which keeps the engine's real-time contract.

mod audition;
mod block;
mod clap;
mod controllers;
mod editor;
mod history;
mod instance;
#[cfg(any(test, feature = "standalone"))]
#[doc(hidden)]
pub mod last_sound;
mod locks;
#[cfg(any(test, feature = "standalone"))]
#[doc(hidden)]
pub mod osc;
mod params;
mod plugin;
mod presets;
mod repaint;
mod shared;
mod state;
mod training;
mod user_files;
mod vst3;

#[doc(hidden)]
pub use {clap::clap_entry, plugin::Timbrel, vst3::GetPluginFactory};
