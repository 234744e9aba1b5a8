//! The filter and the amplitude modulation of one note.

use timbrel_dsp::synth::{Filter, Handling, Pass};

use crate::{Param, Settings};

const MIDDLE_C: f32 = 60.0;
const LFO_OCTAVES: f32 = 4.0;

/// What is smoothed of them. It stays at its default while they are off, and so costs nothing.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Shaping {
    /// With its poles.
    pass: Option<(Pass, f32)>,
    /// Octaves above 1 Hz.
    cutoff_octaves: f32,
    resonance: f32,
    am_depth: f32,
    am_hz: f32,
}

impl Shaping {
    /// For a note at `pitch`, whose line began `age_s` ago.
    pub(super) fn new(settings: &Settings, pitch: f32, age_s: f32, lfo: f32) -> Self {
        let (get, mut shaping) = (|param| settings.get(param), Self::default());
        let octaves = (pitch - MIDDLE_C) / 12.0;
        let passes = [None, Some(Pass::Low), Some(Pass::High), Some(Pass::Band), Some(Pass::Notch)];
        if let Some(&Some(pass)) = passes.get(get(Param::Filter) as usize) {
            let (attack_s, decay_s) = (get(Param::FilterAttack) / 1000.0, get(Param::FilterDecay) / 1000.0);
            // Within a hundredth of the cutoff after the decay time.
            let envelope =
                if age_s < attack_s { age_s / attack_s } else { (4.6 * (attack_s - age_s) / decay_s).exp() };
            shaping.pass = Some((pass, get(Param::FilterSlope).exp2()));
            shaping.resonance = get(Param::FilterResonance);
            shaping.cutoff_octaves = get(Param::Cutoff).log2()
                + get(Param::FilterTracking) * octaves
                + get(Param::FilterEnvelope) * envelope
                + LFO_OCTAVES * lfo;
        }
        if get(Param::AmDepth) > 0.0 {
            shaping.am_depth = get(Param::AmDepth);
            shaping.am_hz = get(Param::AmRate) * (get(Param::AmTracking) * octaves).exp2();
        }
        shaping
    }

    /// Moves towards `target` by `smooth`. What has just been switched on starts where it is set.
    pub(super) fn approach(&mut self, target: &Self, smooth: impl Fn(&mut f32, f32)) {
        if self.pass.is_none() || target.pass.is_none() {
            (self.cutoff_octaves, self.resonance) = (target.cutoff_octaves, target.resonance);
        }
        smooth(&mut self.cutoff_octaves, target.cutoff_octaves);
        smooth(&mut self.resonance, target.resonance);
        smooth(&mut self.am_depth, target.am_depth);
        self.pass = target.pass;
        // Sidebands that are fading out stay where they were.
        if target.am_depth > 0.0 || self.am_depth == 0.0 {
            self.am_hz = target.am_hz;
        }
    }

    pub(super) fn apply(&self, handling: &mut Handling) {
        let (resonance, octaves) = (self.resonance, self.cutoff_octaves);
        handling.filter =
            self.pass.map(|(pass, poles)| Filter { pass, cutoff_hz: octaves.exp2(), resonance, poles });
        (handling.am_depth, handling.am_hz) = (self.am_depth, self.am_hz);
    }
}
