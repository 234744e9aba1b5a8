//! The part of a recording that a tool works on.

use std::ops::Range;
use std::path::Path;

use anyhow::{Result, ensure};
use timbrel_train::audio::Audio;

use super::numbers::between;

const DAY_S: f64 = 86_400.0;

#[derive(clap::Args)]
pub(super) struct Stretch {
    /// Start this many seconds into the sound
    #[arg(long, value_name = "S", default_value_t = 0.0, value_parser = between(0.0, DAY_S))]
    #[arg(allow_negative_numbers = true)]
    start: f64,
    /// Stop this many seconds into the sound [default: its end]
    #[arg(long, value_name = "S", value_parser = between(0.0, DAY_S), allow_negative_numbers = true)]
    end: Option<f64>,
}

impl Stretch {
    /// An end beyond the sound's is the sound's.
    pub(super) fn frames(&self, audio: &Audio, path: &Path) -> Result<Range<usize>> {
        let frame = |time_s: f64| (time_s * f64::from(audio.rate_hz)).round() as usize;
        let (start, end) = (frame(self.start), self.end.map_or(usize::MAX, frame));
        let (path, duration_s) = (path.display(), audio.duration_s());
        ensure!(
            start < audio.frames(),
            "{path}: --start is beyond the end of the sound, at {duration_s:.3} s"
        );
        ensure!(start < end, "{path}: --end must come after --start");
        Ok(start..end.min(audio.frames()))
    }

    pub(super) fn cut(&self, mut audio: Audio, path: &Path) -> Result<Audio> {
        let Range { start, end } = self.frames(&audio, path)?;
        for channel in &mut audio.channels {
            channel.truncate(end);
            channel.drain(..start);
        }
        Ok(audio)
    }
}
