//! Where sounds start and stop in a recording, by level alone.

use std::ops::Range;

use super::FRAMES_PER_S;
use crate::cancel;
use crate::numbers::{dot, largest};
use crate::spectrogram::decibels;

/// A new attack exceeds the previous 150 ms by this much. Beats and tremolo only return to where they just were.
const ATTACK_RISE_DB: f32 = 10.0;
/// A slow start counts as a new sound after a dip this deep.
const PAUSE_DEPTH_DB: f32 = 28.0;
/// Sounds this far below the loudest are breaths, dampers and chairs.
const FAINTEST_DB: f32 = -32.0;
const SHORTEST_FRAMES: usize = 15;

/// dB in each frame.
pub(super) struct Levels {
    db: Vec<f32>,
    pub hop: usize,
}

impl Levels {
    pub(super) fn of(samples: &[f32], rate_hz: u32) -> Self {
        let hop = rate_hz as usize / FRAMES_PER_S;
        let powers: Vec<f32> = samples
            .chunks(hop)
            .inspect(|_| cancel::check())
            .map(|frame| dot(frame, frame) / hop as f32)
            .collect();
        // Held for 30 ms, or the level of a low note would follow its waveform.
        let held = |frame: usize| powers[frame.saturating_sub(2)..=frame].iter().copied().fold(0.0, f32::max);
        Self { db: (0..powers.len()).map(|frame| decibels(held(frame))).collect(), hop }
    }

    pub(super) fn peak_db(&self) -> f32 {
        highest(&self.db)
    }

    pub(super) fn peak_in(&self, frames: Range<usize>) -> f32 {
        highest(&self.db[frames])
    }

    /// The level of the last half second.
    pub(super) fn end_db(&self) -> f32 {
        highest(&self.db[self.db.len().saturating_sub(FRAMES_PER_S / 2)..])
    }

    /// Whether the sound is well under its start for the later part of its first three seconds.
    pub(super) fn dies_away(&self) -> bool {
        let body = &self.db[self.body(0..self.db.len())];
        let body = &body[..body.len().min(3 * FRAMES_PER_S)];
        highest(&body[body.len() * 3 / 5..]) < highest(&body[..body.len().div_ceil(5)]) - 6.0
    }

    /// The first frame within 20 dB of the peak.
    pub(super) fn onset(&self) -> usize {
        let threshold = self.peak_db() - 20.0;
        self.db.iter().position(|&level| level > threshold).unwrap_or(0)
    }

    /// The frames of each separate sound, without the silence around it.
    pub(super) fn events(&self) -> Vec<Range<usize>> {
        let mut sorted = self.db.clone();
        sorted.sort_by(f32::total_cmp);
        let floor_db = sorted[sorted.len() / 20];
        let mut starts = self.starts();
        starts.push(self.db.len());
        let faintest_db = self.peak_db() + FAINTEST_DB;
        let stretches = starts.windows(2).map(|pair| pair[0]..pair[1]);
        let loud = stretches.filter(|frames| highest(&self.db[frames.clone()]) > faintest_db);
        loud.map(|frames| self.trimmed(frames, floor_db)).collect()
    }

    /// The stretch of `frames` that is within 30 dB of their peak.
    pub(super) fn body(&self, frames: Range<usize>) -> Range<usize> {
        let levels = &self.db[frames.clone()];
        let threshold = highest(levels) - 30.0;
        let first = levels.iter().position(|&level| level > threshold).unwrap_or(0);
        frames.start + first
            ..frames.start + levels.iter().rposition(|&level| level > threshold).unwrap_or(0) + 1
    }

    fn starts(&self) -> Vec<usize> {
        let mut starts = vec![0];
        let (mut peak_db, mut valley) = (self.db[0], 0);
        for (frame, &level) in self.db.iter().enumerate() {
            cancel::check();
            let valley_db = self.db[valley];
            let recent = frame.saturating_sub(20)..frame.saturating_sub(5);
            let attacked = frame >= starts[starts.len() - 1] + 20
                && level > highest(&self.db[recent]) + ATTACK_RISE_DB
                && valley_db < peak_db - ATTACK_RISE_DB;
            let paused = valley_db < peak_db.min(level) - PAUSE_DEPTH_DB && self.lingers_at(valley);
            if attacked || paused {
                starts.push(self.foot(frame, valley));
            }
            if attacked || paused || level > peak_db {
                (peak_db, valley) = (level, frame);
            } else if level <= valley_db {
                valley = frame;
            }
        }
        starts.dedup();
        starts
    }

    /// Whether a dip lasts, as a pause does and the null of a beat does not.
    fn lingers_at(&self, valley: usize) -> bool {
        let around = &self.db[valley.saturating_sub(10)..(valley + 10).min(self.db.len())];
        let quiet_db = (self.db[valley] + 10.0).max(self.peak_near(valley) - 45.0);
        around.iter().filter(|&&level| level < quiet_db).count() >= 4
    }

    fn peak_near(&self, frame: usize) -> f32 {
        highest(&self.db[frame.saturating_sub(FRAMES_PER_S)..(frame + FRAMES_PER_S).min(self.db.len())])
    }

    /// Where the rise that reaches `frame` begins, no earlier than `earliest`.
    fn foot(&self, frame: usize, earliest: usize) -> usize {
        let rising = |at: &usize| self.db[*at] > self.db[at.saturating_sub(4)] + 1.5;
        (earliest..=frame).rev().find(|at| !rising(at)).unwrap_or(earliest)
    }

    fn trimmed(&self, frames: Range<usize>, floor_db: f32) -> Range<usize> {
        let body = self.body(frames.clone());
        let peak_db = highest(&self.db[body.clone()]);
        let silence_db = (floor_db + 4.0).clamp(peak_db - 80.0, peak_db - 20.0);
        let sounding = |frame: &usize| self.db[*frame] > silence_db;
        let first = body.clone().find(sounding).unwrap_or(body.start);
        let last = frames.clone().rfind(sounding).unwrap_or(body.end);
        let start = self.foot(first, frames.start).saturating_sub(1).max(frames.start);
        start..(last + 5).max(start + SHORTEST_FRAMES).min(frames.end)
    }
}

fn highest(levels: &[f32]) -> f32 {
    largest(levels.iter().copied())
}
