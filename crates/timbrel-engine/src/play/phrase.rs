//! How a sustained note is joined to the one before it.

use std::f32::consts::PI;

use timbrel_dsp::synth::{Handling, Phrasing};
use timbrel_instrument::Transition;

use super::motion::{approach, smooth_step};
use crate::sound::Note;

/// Life leaves a note's loudness alone until the first time, and has it back by the second.
const STEADY_ALONE_S: [f32; 2] = [0.12, 0.3];
const STEADY_JOINED_S: [f32; 2] = [0.3, 0.7];
/// Vibrato starts this far into a note, unless it is carried over from one of at least the second length.
const VIBRATO_DELAY_S: f32 = 0.1;
const CARRIES_VIBRATO_S: f32 = 0.17;
const VIBRATO_RISE_S: f32 = 0.15;
/// How long anything else takes to give way to a new note.
const GIVING_WAY_S: f32 = 0.04;

/// A note that slides on before its attack is over hurries through the rest this much faster.
const SLIDING_PACE: f32 = 5.0;

/// How a note comes in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Entry {
    /// From silence, as recorded.
    Alone,
    /// With a quick attack of the tongue or the bow.
    Tongued,
    /// With no attack.
    Slurred,
}

/// The course of one change of note.
#[derive(Clone, Copy, Default)]
pub(super) struct Join {
    /// For the new note to come in, or the pitch to slide.
    pub rise_s: f32,
    /// For the old note of a slur to go.
    pub fall_s: f32,
    /// How many times faster than recorded the attack is gone through.
    pace: f32,
    /// What the noise gains, and what a slide loses of its gain, half way through `mark_s`.
    puff: f32,
    dip: f32,
    mark_s: f32,
}

impl Join {
    pub(super) fn new(transition: Transition, entry: Entry, velocity: f32) -> Self {
        let join =
            |rise_s, fall_s, pace, puff| Self { rise_s, fall_s, pace, puff, dip: 0.0, mark_s: 1.5 * rise_s };
        let usual = match (entry, transition) {
            (Entry::Alone, _) => Self::default(),
            (Entry::Tongued, Transition::Bow) => join(0.045, 0.0, 5.0, 1.0),
            (Entry::Tongued, _) => join(0.032, 0.0, 7.0, 1.0),
            (Entry::Slurred, Transition::Step) => join(0.036, 0.01, f32::INFINITY, 1.0),
            (Entry::Slurred, Transition::Bow) => join(0.055, 0.16, f32::INFINITY, 0.7),
            (Entry::Slurred, Transition::Slide) => Self { dip: 0.2, ..join(0.09, 0.0, SLIDING_PACE, 0.0) },
            (Entry::Slurred, _) => join(0.015, 0.012, f32::INFINITY, 0.0),
        };
        // From about half at the softest to one and a half at the hardest.
        let force = ((velocity - 80.0) / 80.0).exp2();
        let haste = force.sqrt();
        Self {
            rise_s: usual.rise_s / haste,
            pace: usual.pace * haste,
            puff: usual.puff * force,
            dip: usual.dip * force,
            mark_s: usual.mark_s / haste,
            ..usual
        }
    }

    /// For a glide, which has no moment at which the note changes.
    pub(super) fn unmarked(self) -> Self {
        Self { pace: SLIDING_PACE, mark_s: 0.0, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Phrase {
    join: Join,
    /// That of the voice's own start, which a later slide leaves alone.
    rise_s: f32,
    age_s: f32,
    /// Since the latest change of note.
    since_s: f32,
    has_vibrato_at_once: bool,
    phrasing: Phrasing,
}

impl Phrase {
    pub(super) fn new(join: Join) -> Self {
        let skipped_s = if join.pace.is_infinite() { Note::SETTLED_S } else { 0.0 };
        let phrasing =
            Phrasing { skipped_s, levelling: f32::from(join.pace > 0.0), steadiness: 1.0, vibrato: 0.0 };
        Self { join, rise_s: join.rise_s, age_s: 0.0, since_s: 0.0, has_vibrato_at_once: false, phrasing }
    }

    /// That of a new voice that is slurred from this one.
    pub(super) fn stepped(&self, join: Join) -> Self {
        let mut next = Self { has_vibrato_at_once: self.since_s >= CARRIES_VIBRATO_S, ..Self::new(join) };
        next.phrasing.vibrato = self.phrasing.vibrato;
        next
    }

    /// For when this voice itself moves to the next note.
    pub(super) fn slide(&mut self, join: Join) {
        (self.has_vibrato_at_once, self.since_s) = (self.since_s >= CARRIES_VIBRATO_S, 0.0);
        self.join = join;
    }

    /// For the frames around the voice's first sample.
    pub(super) fn start_at(&mut self, time_s: f32) {
        (self.age_s, self.since_s) = (time_s, time_s);
    }

    pub(super) fn step(&mut self, step_s: f32) {
        let Phrasing { skipped_s, levelling, steadiness, vibrato } = &mut self.phrasing;
        let is_joined = self.join.pace > 0.0;
        if is_joined {
            *skipped_s = (skipped_s.max(self.age_s) + self.join.pace * step_s).min(Note::SETTLED_S);
            approach(levelling, 1.0, step_s / GIVING_WAY_S);
        }
        (self.age_s, self.since_s) = (self.age_s + step_s, self.since_s + step_s);
        let [from_s, to_s] = if is_joined { STEADY_JOINED_S } else { STEADY_ALONE_S };
        approach(steadiness, smooth_step((to_s - self.since_s) / (to_s - from_s)), step_s / GIVING_WAY_S);
        match self.has_vibrato_at_once || self.since_s > VIBRATO_DELAY_S {
            true => approach(vibrato, 1.0, step_s / VIBRATO_RISE_S),
            false => approach(vibrato, 0.0, step_s / GIVING_WAY_S),
        }
    }

    /// A `prompt` share of the gain does not wait for the rise.
    pub(super) fn apply(&self, handling: &mut Handling, prompt: f32) {
        handling.phrasing = self.phrasing;
        if self.rise_s > 0.0 {
            handling.gain *= prompt + (1.0 - prompt) * smooth_step(self.age_s / self.rise_s);
        }
        if (0.0..self.join.mark_s).contains(&self.since_s) {
            let mark = (PI * self.since_s / self.join.mark_s).sin().powi(2);
            handling.gain *= 1.0 - self.join.dip * mark;
            handling.noise *= 1.0 + self.join.puff * mark;
        }
    }
}
