//! Looped samples, played for long enough to learn from.

use std::ops::Range;
use std::sync::Arc;

use super::draft::Candidate;
use super::envelope::{Envelope, FAINTEST_HOLD_DB};
use super::recording::Synthesis;
use super::{Recording, drums};
use crate::audio::{Audio, marked_loop};
use crate::numbers::{dot, largest};
use crate::spectrogram::decibels;

/// Levels are measured over this time, which is a period of the lowest notes.
const LEVEL_S: f32 = 0.025;
/// A loop with an end this far under its loudest repeats a whole hit or note, and sustains nothing.
const UNEVEN_DB: f32 = 15.0;
/// Longer loops may count on a crossfade, so they all get one of this length.
const SEAM_S: f32 = 0.01;
const SHORTEST_CROSSFADED_S: f32 = 0.1;

/// What a mapping says about a sample's loop. The file's own marks supply the rest.
#[derive(Clone, Debug, Default)]
pub(super) struct Looping {
    pub is_on: Option<bool>,
    pub start: Option<usize>,
    /// The frame after the last.
    pub end: Option<usize>,
    pub envelope: Envelope,
}

#[derive(Debug)]
pub(super) struct Looped {
    pub sample: Recording,
    pub frames: Range<usize>,
    pub envelope: Envelope,
    pub length_s: f32,
}

impl Synthesis for Looped {
    fn audio(&self) -> Result<Audio, String> {
        let mut audio = self.sample.load_untouched().map_err(|error| error.reason())?;
        let length = (self.length_s * audio.rate_hz as f32) as usize;
        unroll(&mut audio, self.frames.clone(), length);
        self.envelope.apply(&mut audio);
        Ok(audio)
    }
}

/// Repeats those of `frames` that exist until `audio` is `length` long.
pub(super) fn unroll(audio: &mut Audio, frames: Range<usize>, length: usize) {
    let Range { start, end } = frames.start..frames.end.min(audio.frames());
    if start >= end {
        return;
    }
    let [seam, shortest] =
        [SEAM_S, SHORTEST_CROSSFADED_S].map(|time_s| (time_s * audio.rate_hz as f32) as usize);
    let seam = if end - start > shortest { seam.min(start) } else { 0 };
    for channel in &mut audio.channels {
        channel.truncate(end);
        for back in 1..=seam {
            let share = 1.0 - back as f32 / seam as f32;
            channel[end - back] += share * (channel[start - back] - channel[end - back]);
        }
        while channel.len() < length {
            channel.extend_from_within(start..end);
        }
        channel.truncate(length);
    }
}

/// The frames of the file that a sampler would repeat, which may reach past its end.
pub(super) fn loop_of(candidate: &Candidate) -> Option<Range<usize>> {
    let Looping { is_on, start, end, .. } = candidate.looping;
    if is_on == Some(false) || candidate.note.made.is_some() {
        return None;
    }
    // Many programs mark a loop in whatever they save.
    let marked = marked_loop(&candidate.note.path)
        .filter(|_| is_on.is_some() || drums::key(&candidate.name).is_none());
    let is_looped = is_on.is_some() || end.is_some() || marked.is_some();
    let marked = marked.unwrap_or(0..usize::MAX);
    is_looped.then(|| start.unwrap_or(marked.start)..end.unwrap_or(marked.end))
}

/// The candidate with its loop played out, if it has one that keeps the note going.
pub(super) fn played_out(candidate: &Candidate) -> Option<Candidate> {
    let (frames, offset) = (loop_of(candidate)?, candidate.note.frames.start);
    let audio = candidate.note.load().ok()?;
    let frames = frames.start.saturating_sub(offset)..frames.end.saturating_sub(offset).min(audio.frames());
    let envelope = candidate.looping.envelope;
    let (mono, block) = (audio.mono(), (LEVEL_S * audio.rate_hz as f32) as usize);
    let looped = mono.get(frames.clone()).filter(|looped| looped.len() > 1)?;
    let level_db = |samples: &[f32]| decibels(dot(samples, samples) / samples.len() as f32);
    let loudest_db = |samples: &[f32]| largest(samples.chunks_exact(block.min(samples.len())).map(level_db));
    let ends = [&looped[..block.min(looped.len())], &looped[looped.len().saturating_sub(block)..]];
    let is_even = ends.into_iter().all(|end| level_db(end) > loudest_db(looped) - UNEVEN_DB);
    // The trainer carries a tail on better than a loop that nothing fades out.
    let is_tail = envelope.holds() && loudest_db(looped) < loudest_db(&mono) + FAINTEST_HOLD_DB;
    (is_even && !is_tail).then(|| {
        let sound =
            Looped { sample: candidate.note.clone(), frames, envelope, length_s: envelope.length_s() };
        let note = Recording {
            made: Some(Arc::new(sound)),
            frames: 0..usize::MAX,
            holds: envelope.holds(),
            ..candidate.note.clone()
        };
        Candidate { note, may_hold_several: false, ..candidate.clone() }
    })
}
