//! A small CLAP host that plays the built plugin, for the tests and the demo.

mod audio;
mod callbacks;
mod host;
mod score;

pub use audio::Audio;
pub use host::{Host, Playback, bundled_clap, in_target_folder};
pub use score::{Message, Score};
