//! The small things that move a note over time.

use timbrel_dsp::synth::db_to_power;

use super::smoothed::SMOOTHING_S;
use crate::{Param, Settings};

/// From 0 to 1, gently at both ends.
pub(super) fn smooth_step(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Moves `value` towards `target` by `most` at the most.
pub(super) fn approach(value: &mut f32, target: f32, most: f32) {
    *value += (target - *value).min(most).max(-most);
}

/// A slide towards a pitch, at an even speed in semitones.
#[derive(Clone, Copy, Default)]
pub(super) struct Glide {
    pub semitones: f32,
    semitones_per_s: f32,
}

impl Glide {
    pub(super) fn new(semitones: f32, time_s: f32) -> Self {
        if time_s > 0.0 {
            Self { semitones, semitones_per_s: semitones.abs() / time_s }
        } else {
            Self::default()
        }
    }

    pub(super) fn step(&mut self, step_s: f32) {
        approach(&mut self.semitones, 0.0, self.semitones_per_s * step_s);
    }
}

/// The attack, decay and sustain parameters. The release belongs to the [`Damper`].
#[derive(Clone, Copy)]
pub(super) struct Envelope {
    risen: f32,
    /// How far the part above the sustain level has fallen.
    fallen_db: f32,
}

impl Envelope {
    pub(super) fn new(settings: &Settings) -> Self {
        Self { risen: f32::from(settings.get(Param::Attack) == 0.0), fallen_db: 0.0 }
    }

    pub(super) fn step(&mut self, settings: &Settings, step_s: f32, is_held: bool) {
        let attack_s = settings.get(Param::Attack) / 1000.0;
        if self.risen < 1.0 && is_held {
            self.risen = (self.risen + step_s / attack_s.max(SMOOTHING_S)).min(1.0);
        } else if self.risen == 1.0 {
            // Within a hundredth of the sustain level after the decay time.
            self.fallen_db += 40.0 * step_s / (settings.get(Param::Decay) / 1000.0);
        }
    }

    /// The gain, given the sustain level.
    pub(super) fn gain(&self, sustain: f32) -> f32 {
        let above = if sustain < 1.0 { (1.0 - sustain) * db_to_power(-self.fallen_db / 2.0) } else { 0.0 };
        self.risen * self.risen * (sustain + above)
    }
}

/// The end of a note that gives way to another, or is cut off.
#[derive(Clone, Copy, Default)]
pub(super) struct Fade {
    gone: f32,
    per_s: f32,
    /// Falls fast and then lingers, as a string that the finger has left.
    rings: bool,
}

impl Fade {
    pub(super) fn start(&mut self, time_s: f32, rings: bool) {
        self.rings |= rings && !self.has_started();
        self.per_s = self.per_s.max(1.0 / time_s);
    }

    pub(super) fn has_started(&self) -> bool {
        self.per_s > 0.0
    }

    pub(super) fn is_over(&self) -> bool {
        self.gone == 1.0
    }

    pub(super) fn step(&mut self, step_s: f32) {
        self.gone = (self.gone + self.per_s * step_s).min(1.0);
    }

    pub(super) fn gain(&self) -> f32 {
        if self.rings { (1.0 - self.gone).powi(6) } else { smooth_step(1.0 - self.gone) }
    }
}

/// Adds up a note's damping from the exact moments at which it changes.
#[derive(Clone, Copy, Default)]
pub(super) struct Damper {
    pub amount: f32,
    since_s: f64,
    owed_s: f64,
}

impl Damper {
    pub(super) fn set(&mut self, amount: f32, now_s: f64) {
        self.owed_s += f64::from(self.amount) * (now_s - self.since_s);
        (self.amount, self.since_s) = (amount, now_s);
    }

    /// The seconds of full damping that are due by `time_s` if nothing changes, less what was taken before.
    pub(super) fn take(&mut self, time_s: f64) -> f32 {
        let due_s = (self.owed_s + f64::from(self.amount) * (time_s - self.since_s)).max(0.0);
        self.owed_s -= due_s;
        due_s as f32
    }
}
