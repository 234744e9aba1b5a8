//! The waves that move all notes together: the tremolo, the LFO, and a vibrato that keeps time.

use std::f32::consts::TAU;

use crate::tempo::beats_of;
use crate::{Param, Settings};

/// The choices of a shape parameter.
#[derive(Clone, Copy, Default)]
pub(super) enum Wave {
    #[default]
    Sine,
    Triangle,
    Saw,
    Ramp,
    Square,
    Random,
}

impl Wave {
    const CHOICES: [Self; 6] =
        [Self::Sine, Self::Triangle, Self::Saw, Self::Ramp, Self::Square, Self::Random];

    /// From -1 to 1.
    pub(super) fn at(self, turns: f64) -> f32 {
        let phase = turns - turns.floor();
        (match self {
            Self::Sine => (TAU * phase as f32).sin().into(),
            Self::Triangle => 1.0 - 4.0 * ((phase + 0.25).fract() - 0.5).abs(),
            Self::Saw => 1.0 - 2.0 * phase,
            Self::Ramp => 2.0 * phase - 1.0,
            Self::Square if phase < 0.5 => 1.0,
            Self::Square => -1.0,
            Self::Random => 2.0 * fastrand::Rng::with_seed(turns.floor() as i64 as u64).f64() - 1.0,
        }) as f32
    }

    /// The same, moved so that a rounded wave starts from its top.
    fn topped(self, turns: f64) -> f32 {
        self.at(if matches!(self, Self::Sine | Self::Triangle) { turns + 0.25 } else { turns })
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Modulation {
    /// From 0 to 1.
    pub tremolo_dip: f32,
    /// What the LFO gives each of its targets, from -1 to 1.
    pub morph: f32,
    pub cutoff: f32,
    pub vowel: f32,
    pub vibrato_wave: Wave,
    /// `None` while each player keeps a time of their own.
    pub vibrato_turns: Option<f64>,
    tremolo_turns: f64,
    lfo_turns: f64,
}

impl Modulation {
    /// Moves on by `step_s`, to where the clock reads `beats`.
    pub(super) fn step(&mut self, settings: &Settings, step_s: f32, beats: f64) {
        let wave = |param| Wave::CHOICES.get(settings.get(param) as usize).copied().unwrap_or_default();
        let synced = |param| beats_of(settings.get(param) as usize).map(|cycle| beats / cycle);
        let turned =
            |turns: f64, sync, rate| synced(sync).unwrap_or(turns + f64::from(settings.get(rate) * step_s));
        self.tremolo_turns = turned(self.tremolo_turns, Param::TremoloSync, Param::TremoloRate);
        self.lfo_turns = turned(self.lfo_turns, Param::LfoSync, Param::LfoRate);
        self.tremolo_dip = 0.5 - 0.5 * wave(Param::TremoloShape).topped(self.tremolo_turns);
        (self.vibrato_wave, self.vibrato_turns) = (wave(Param::VibratoShape), synced(Param::VibratoSync));
        let lfo = |target: f32| match settings.get(Param::LfoTarget) == target {
            true => settings.get(Param::LfoDepth) * wave(Param::LfoShape).at(self.lfo_turns),
            false => 0.0,
        };
        [self.morph, self.cutoff, self.vowel] = [1.0, 2.0, 3.0].map(lfo);
    }
}
