//! The small things that move a note over time.

use crate::sound::Shape;
use crate::{Param, Settings};

/// The time constant of every control. It hides the steps of 7-bit controllers and still feels immediate.
const SMOOTHING_S: f32 = 0.012;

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
        let most = self.semitones_per_s * step_s;
        self.semitones -= self.semitones.min(most).max(-most);
    }
}

/// The attack, decay and sustain parameters. The release belongs to the [`Damper`].
#[derive(Clone, Copy, Default)]
pub(super) struct Envelope {
    risen: f32,
    fallen: f32,
}

impl Envelope {
    pub(super) fn step(&mut self, settings: &Settings, step_s: f32, is_held: bool) {
        let attack_s = settings.get(Param::Attack) / 1000.0;
        if attack_s == 0.0 && step_s == 0.0 {
            self.risen = 1.0;
        } else if self.risen < 1.0 && is_held {
            self.risen = (self.risen + step_s / attack_s.max(SMOOTHING_S)).min(1.0);
        } else if self.risen == 1.0 {
            // Within a hundredth of the sustain level after the decay time.
            self.fallen = 1.0 - (1.0 - self.fallen) * (-4600.0 * step_s / settings.get(Param::Decay)).exp();
        }
    }

    /// The gain, given the sustain level.
    pub(super) fn gain(&self, sustain: f32) -> f32 {
        self.risen * self.risen * (1.0 - self.fallen * (1.0 - sustain))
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

/// A note's controls on their way to where they have been set.
#[derive(Clone, Copy, Default)]
pub(super) struct Smoothed {
    pub shape: Shape,
    pub sustain: f32,
    pub wheel: f32,
    pub vibrato_semitones: f32,
    pub tremolo: f32,
}

impl Smoothed {
    pub(super) fn approach(&mut self, target: &Self, step_s: f32) {
        let share = step_s / (step_s + SMOOTHING_S);
        let (shape, aim) = (&mut self.shape, &target.shape);
        let [first, second] = &mut shape.articulation;
        for (value, target) in [
            (&mut shape.pitch, aim.pitch),
            (&mut shape.velocity, aim.velocity),
            (first, aim.articulation[0]),
            (second, aim.articulation[1]),
            (&mut shape.gain, aim.gain),
            (&mut shape.natural, aim.natural),
            (&mut shape.brightness, aim.brightness),
            (&mut shape.noise, aim.noise),
            (&mut shape.width, aim.width),
            (&mut shape.pan, aim.pan),
            (&mut self.sustain, target.sustain),
            (&mut self.wheel, target.wheel),
            (&mut self.vibrato_semitones, target.vibrato_semitones),
            (&mut self.tremolo, target.tremolo),
        ] {
            // Arriving exactly matters: a note whose controls stand still reuses its timbre.
            *value = if (target - *value).abs() < 2e-4 { target } else { *value + share * (target - *value) };
        }
        shape.partial_limit = aim.partial_limit;
    }
}
