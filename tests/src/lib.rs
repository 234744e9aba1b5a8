//! Small CLAP and VST3 hosts that play the built plugin, for the tests, the benchmarks and the demo.

mod audio;
mod clap;
mod format;
mod host;
mod player;
mod score;
mod vst3;

pub use self::vst3::Vst3Plugin;
pub use audio::Audio;
pub use clack_host::prelude::Pckn;
pub use clap::ClapPlugin;
pub use format::{Format, Plugin, Processor, in_target_folder};
pub use host::Host;
pub use player::{Playback, Player};
pub use score::{Message, Score};
