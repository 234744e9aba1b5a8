//! What each kind of generated instrument sounds like.

use std::f64::consts::PI;

use clap::ValueEnum;
use timbrel_dsp::generate::{Colour, Note, Pluck, Waveform, fm, noise, pad};

const PEAK: f32 = 0.5;
/// Just enough to keep the start of a note from clicking.
const ATTACK_S: f64 = 0.002;
const PAD_ATTACK_S: f64 = 0.25;
const FADE_OUT_S: f64 = 0.05;
/// An FM note's level falls by 12 dB each second, and its index faster, to a share that keeps the tail from dulling.
const FM_DAMPING_PER_S: f64 = 1.4;
const FM_INDEX_DAMPING_PER_S: f64 = 2.5;
const FM_LASTING_INDEX_SHARE: f64 = 0.3;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Kind {
    /// A sine wave
    Sine,
    /// A sawtooth: every harmonic, falling by 6 dB per octave
    Saw,
    /// A square wave: odd harmonics, falling by 6 dB per octave
    Square,
    /// A triangle wave: odd harmonics, falling by 12 dB per octave
    Triangle,
    /// A decaying FM tone that is brighter when played harder
    Fm,
    /// Three soft, detuned sawtooths with a slow attack
    Pad,
    /// A plucked string, by digital waveguide
    #[value(aliases = ["string", "waveguide"])]
    WaveguideString,
    /// A plucked string, by finite differences
    #[value(alias = "finite-differences")]
    FiniteDifferenceString,
    /// Noise with a flat spectrum
    #[value(aliases = ["white", "noise"])]
    WhiteNoise,
    /// Noise that falls by 3 dB per octave
    #[value(alias = "pink")]
    PinkNoise,
    /// Noise that falls by 6 dB per octave
    #[value(alias = "brown")]
    BrownNoise,
    /// Noise that falls by 12 dB per octave
    #[value(alias = "black")]
    BlackNoise,
    /// Noise that rises by 3 dB per octave
    #[value(alias = "blue")]
    BlueNoise,
    /// Noise that rises by 6 dB per octave
    #[value(alias = "violet")]
    VioletNoise,
    /// Noise that is about as loud to the ear at every frequency
    #[value(aliases = ["grey", "gray", "gray-noise"])]
    GreyNoise,
}

/// Everything that one note may depend on.
pub(super) struct Playing {
    pub note: Note,
    pub velocity: u8,
    pub pluck: Pluck,
    pub fm_ratio: f64,
    pub fm_index: f64,
    pub seed: u64,
}

impl Kind {
    pub(super) fn is_string(self) -> bool {
        matches!(self, Self::WaveguideString | Self::FiniteDifferenceString)
    }

    fn is_waveform(self) -> bool {
        matches!(self, Self::Sine | Self::Saw | Self::Square | Self::Triangle)
    }

    /// A noise is the same on every key, and `train` would take several for a drum kit.
    pub(super) fn keys(self) -> &'static [u8] {
        let is_pitched = self.is_waveform() || self.is_string() || matches!(self, Self::Fm | Self::Pad);
        if is_pitched { &[24, 36, 48, 60, 72, 84, 96] } else { &[60] }
    }

    /// One layer is enough where velocity changes only the level.
    pub(super) fn velocities(self) -> &'static [u8] {
        if self == Self::Fm { &[40, 85, 127] } else { &[100] }
    }

    pub(super) fn length_s(self) -> f64 {
        if self.is_waveform() { 1.5 } else { 3.0 }
    }

    /// A finished note: faded at both ends, and peaking at half of full scale.
    pub(super) fn record(self, playing: &Playing) -> Vec<f32> {
        let mut samples = self.sound(playing);
        let Note { rate_hz, samples: length, .. } = playing.note;
        let attack_s = if self == Self::Pad { PAD_ATTACK_S } else { ATTACK_S };
        let ramp = |index: usize, time_s: f64| {
            0.5 - 0.5 * (PI * (index as f64 / (time_s * rate_hz)).min(1.0)).cos() as f32
        };
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample *= ramp(index, attack_s) * ramp(length - 1 - index, FADE_OUT_S);
        }
        let peak = samples.iter().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
        samples.iter().map(|sample| PEAK * sample / peak).collect()
    }

    fn sound(self, playing: &Playing) -> Vec<f32> {
        let Playing { note, pluck, seed, .. } = *playing;
        let sloping_noise = |db_per_octave: f64| noise(note, Colour::Slope { db_per_octave }, seed);
        match self {
            Self::Sine => Waveform::Sine.play(note),
            Self::Saw => Waveform::Saw.play(note),
            Self::Square => Waveform::Square.play(note),
            Self::Triangle => Waveform::Triangle.play(note),
            Self::Fm => struck_fm(playing),
            Self::Pad => pad(note),
            Self::WaveguideString => pluck.by_waveguide(note),
            Self::FiniteDifferenceString => pluck.by_finite_differences(note),
            Self::WhiteNoise => sloping_noise(0.0),
            Self::PinkNoise => sloping_noise(-3.0),
            Self::BrownNoise => sloping_noise(-6.0),
            Self::BlackNoise => sloping_noise(-12.0),
            Self::BlueNoise => sloping_noise(3.0),
            Self::VioletNoise => sloping_noise(6.0),
            Self::GreyNoise => noise(note, Colour::Grey, seed),
        }
    }
}

fn struck_fm(&Playing { note, velocity, fm_ratio, fm_index, .. }: &Playing) -> Vec<f32> {
    let index = |time_s: f64| {
        let fading = (1.0 - FM_LASTING_INDEX_SHARE) * (-FM_INDEX_DAMPING_PER_S * time_s).exp();
        fm_index * f64::from(velocity) / 127.0 * (FM_LASTING_INDEX_SHARE + fading)
    };
    let level = |index: usize| (-FM_DAMPING_PER_S * index as f64 / note.rate_hz).exp() as f32;
    fm(note, fm_ratio, index).iter().enumerate().map(|(index, sample)| sample * level(index)).collect()
}
