//! What a host does to a plugin, whatever its format.

use std::any::Any;
use std::path::PathBuf;

use anyhow::{Context, Result};
use timbrel_engine::Param;

use crate::Message;

pub(crate) const LARGEST_BLOCK: usize = 8192;
/// The most messages in a block for which a host does not allocate.
pub(crate) const MOST_MESSAGES: usize = 16_384;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

impl Format {
    pub const ALL: [Self; 2] = [Self::Clap, Self::Vst3];
}

/// An instance as the main thread sees it. A parameter's value is its place, from 0 to 1.
pub trait Plugin: Any {
    fn select_mono(&mut self) -> Result<()>;
    /// Says whether the following blocks are a bounce, also to an active instance.
    fn set_offline(&mut self, is_offline: bool) -> Result<()>;
    fn activate(&mut self, rate_hz: f64) -> Result<Box<dyn Processor>>;
    /// The processor has been dropped.
    fn deactivate(&mut self);
    fn save(&mut self) -> Result<Vec<u8>>;
    fn restore(&mut self, state: &[u8]) -> Result<()>;
    /// Finds a parameter by its name, as a person would in a host's generic panel.
    fn param_id(&mut self, param: Param) -> Result<u32>;
    fn parse(&mut self, param: Param, text: &str) -> Result<f64>;
    /// A parameter's value as the host would show it.
    fn shown(&mut self, param: Param) -> Result<String>;
    /// Moves a parameter without a block. CLAP allows that only while inactive.
    fn set_place(&mut self, param: Param, place: f64) -> Result<()>;
    /// Makes the editor at a display's scale, and returns the size in pixels that it asks for.
    fn create_editor(&mut self, scale: f64) -> Result<[u32; 2]>;
    /// `parent` is a window of the system's, which outlives the editor.
    fn show_editor(&mut self, parent: usize) -> Result<()>;
    /// The size in pixels that the open editor has last asked its host for.
    fn size_asked_for(&mut self) -> Option<[u32; 2]>;
    fn close_editor(&mut self);
    /// Does the work that the plugin has asked to do on the main thread.
    fn idle(&mut self);
}

/// An active instance as the audio thread sees it.
pub trait Processor: Send {
    /// `messages` are in the order of their samples. It does not allocate.
    fn process(&mut self, messages: &[(u32, Message)], channels: [&mut [f32]; 2]) -> Result<()>;
    /// Stops processing and starts it again.
    fn sleep_and_wake(&mut self);
    /// CLAP's reset. The nearest that VST3 has is a sleep.
    fn reset(&mut self) {
        self.sleep_and_wake();
    }
    /// Says with each block whether the song is playing.
    fn set_rolling(&mut self, is_rolling: bool);
    /// Says with each block that the song plays at this tempo from this quarter note.
    fn set_tempo(&mut self, beats_per_minute: f64, position_beats: f64);
    fn tail_samples(&mut self) -> u32;
    /// The ids of the notes that the plugin has reported as over since the last call.
    fn take_note_ends(&mut self) -> Vec<i32> {
        Vec::new()
    }
}

/// A path in the target folder that the running program was built in.
pub fn in_target_folder(path: &str) -> Result<PathBuf> {
    let program = std::env::current_exe()?;
    let release = program.ancestors().find(|folder| folder.ends_with("release"));
    Ok(release.context("build with --release")?.with_file_name(path))
}
