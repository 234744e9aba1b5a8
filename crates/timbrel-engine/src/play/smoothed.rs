//! Smooths a note's controls.

use timbrel_dsp::synth::Handling;

use super::shaping::Shaping;
use crate::sound::Touch;

/// The time constant of every control. It hides the steps of 7-bit controllers and still feels immediate.
pub(super) const SMOOTHING_S: f32 = 0.012;

/// A note's controls on their way to where they have been set.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Smoothed {
    pub touch: Touch,
    pub handling: Handling,
    pub shaping: Shaping,
    pub morph: f32,
    pub channel_gain: f32,
    pub sustain: f32,
    pub wheel: f32,
    pub vibrato_semitones: f32,
    pub tremolo: f32,
}

impl Smoothed {
    pub(super) fn approach(&mut self, target: &Self, step_s: f32) {
        let share = step_s / (step_s + SMOOTHING_S);
        // Arriving exactly matters: a note whose controls stand still reuses its timbre.
        let smooth = |value: &mut f32, target: f32| {
            *value = if (target - *value).abs() < 2e-4 { target } else { *value + share * (target - *value) };
        };
        if self.shaping != target.shaping {
            self.shaping.approach(&target.shaping, smooth);
        }
        let Self { touch, handling, .. } = self;
        let [first, second] = &mut touch.articulation;
        for (value, target) in [
            (&mut touch.pitch, target.touch.pitch),
            (&mut touch.velocity, target.touch.velocity),
            (&mut touch.brightness, target.touch.brightness),
            (&mut touch.formant, target.touch.formant),
            (&mut handling.noise_db_per_octave, target.handling.noise_db_per_octave),
            (&mut self.morph, target.morph),
            (&mut self.channel_gain, target.channel_gain),
            (first, target.touch.articulation[0]),
            (second, target.touch.articulation[1]),
            (&mut handling.gain, target.handling.gain),
            (&mut handling.natural, target.handling.natural),
            (&mut handling.noise, target.handling.noise),
            (&mut handling.width, target.handling.width),
            (&mut handling.pan, target.handling.pan),
            (&mut handling.send, target.handling.send),
            (&mut self.sustain, target.sustain),
            (&mut self.wheel, target.wheel),
            (&mut self.vibrato_semitones, target.vibrato_semitones),
            (&mut self.tremolo, target.tremolo),
        ] {
            smooth(value, target);
        }
        handling.partial_limit = target.handling.partial_limit;
    }
}
