//! Cuts a score into blocks for an active instance, on any thread.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::format::MOST_MESSAGES;
use crate::{Audio, Message, Processor, Score};

/// How a score is cut into blocks and paced.
#[derive(Clone, Copy)]
pub struct Playback<'a> {
    /// Block lengths, used in turn. An empty block carries the messages of the next sample.
    pub blocks: &'a [usize],
    /// How many times faster than the clock the blocks may come: 1 is a sound card's pace.
    pub speed: f64,
}

impl Default for Playback<'_> {
    fn default() -> Self {
        Self { blocks: &[512], speed: f64::INFINITY }
    }
}

impl Playback<'_> {
    pub const LIVE: Self = Self { blocks: &[256], speed: 1.0 };
}

pub struct Player {
    pub processor: Box<dyn Processor>,
    pub rate_hz: f64,
    due: Vec<(u32, Message)>,
}

impl Player {
    pub fn new(processor: Box<dyn Processor>, rate_hz: f64) -> Self {
        Self { processor, rate_hz, due: Vec::with_capacity(MOST_MESSAGES) }
    }

    /// Fills `audio`, carrying on from whatever was played before. The host allocates nothing meanwhile.
    pub fn play_into(&mut self, score: &Score, audio: &mut Audio, playback: Playback) -> Result<()> {
        let rate_hz = self.rate_hz;
        let sample_of = |time_s: f64| (time_s * rate_hz).round() as usize;
        let mut messages = score.0.iter().map(|&(time_s, message)| (sample_of(time_s), message)).peekable();
        let began = Instant::now();
        let mut start = 0;
        for block in playback.blocks.iter().cycle() {
            if start == audio.left.len() {
                break;
            }
            let end = audio.left.len().min(start + block);
            self.due.clear();
            while let Some((sample, message)) = messages.next_if(|&(sample, _)| sample < end.max(start + 1)) {
                self.due.push(((sample - start) as u32, message));
            }
            let due = Duration::from_secs_f64(start as f64 / rate_hz / playback.speed);
            if let Some(wait) = due.checked_sub(began.elapsed()).filter(|wait| !wait.is_zero()) {
                std::thread::sleep(wait);
            }
            self.processor.process(&self.due, [&mut audio.left[start..end], &mut audio.right[start..end]])?;
            start = end;
        }
        Ok(())
    }
}
