//! Modal analysis: the decaying sinusoids of one struck sound.
//!
//! The steps are those of Marco Tiraboschi's 2023 thesis. Peaks of the principal spectrum are tracked backwards
//! in time and a hinge is fitted to each track's level (SAMPLE). The swings of a track's amplitude and frequency
//! then tell a beating pair from a single mode (BeatsDROP).

mod beats;
mod hinge;
mod hit;
mod resynthesis;
mod search;
mod settings;
mod spectrogram;
mod tracks;
mod tuning;

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;

use beats::Component;
use hinge::Hinge;
pub use hit::first_hit;
use spectrogram::Spectrogram;
#[doc(hidden)]
pub use {
    resynthesis::resynthesize,
    search::Search,
    settings::Settings,
    tuning::{Tuned, tune},
};

/// Modes with less than this share of the strongest one's energy are left out: 60 dB.
const WEAKEST_ENERGY: f64 = 1e-6;
/// Anything slower is a steady tone, such as mains hum.
const LONGEST_DECAY_S: f64 = 200.0;
/// Further from its bin than this, a mode is so far down the window's slope that its gain is a guess.
const REACH_BINS: f64 = 2.5;
/// A fit sees at least this many frames, so that a chance bump of noise does not pass for a mode.
const FEWEST_FRAMES: usize = 32;

/// One mode: in each channel, `gain * exp(-2 t / decay_s) * cos(2 pi frequency_hz t)`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    pub frequency_hz: f64,
    /// The time it takes to fall by 17.4 dB, as the Sound Design Toolkit counts it.
    pub decay_s: f64,
    /// The amplitude at the onset in each channel; negative where it opposes the strongest channel,
    /// or a stronger mode at nearly the same frequency.
    pub gains: Vec<f64>,
}

impl Mode {
    /// A mode with one gain per channel.
    pub fn new(frequency_hz: f64, decay_s: f64, gains: Vec<f64>) -> Self {
        Self { frequency_hz, decay_s, gains }
    }

    /// The integral of its square, over all channels.
    pub fn energy(&self) -> f64 {
        self.gains.iter().map(|gain| gain * gain).sum::<f64>() * self.decay_s / 8.0
    }

    /// Adds the mode, struck at the first sample, to one channel. A mode above Nyquist adds nothing.
    pub fn add_to(&self, samples: &mut [f32], channel: usize, rate_hz: f64) {
        let Some(&gain) = self.gains.get(channel).filter(|_| self.frequency_hz < 0.5 * rate_hz) else {
            return;
        };
        let step = (Complex64::new(-2.0 / self.decay_s, TAU * self.frequency_hz) / rate_hz).exp();
        let mut value = Complex64::from(gain);
        // Ten decay times are 174 dB.
        for sample in samples.iter_mut().take((10.0 * self.decay_s * rate_hz).ceil() as usize) {
            *sample += value.re as f32;
            value *= step;
        }
    }
}

/// The modes of the first hit in a recording, strongest in energy first. Silence and noise have none.
///
/// Time counts from the hit's onset. The analysis ends at the next hit, or after 20 seconds.
pub fn modes(channels: &[impl AsRef<[f32]>], rate_hz: f64) -> Vec<Mode> {
    modes_of_hit(&first_hit(channels, rate_hz), rate_hz, &Settings::default())
}

fn modes_of_hit(hit: &[Vec<f32>], rate_hz: f64, settings: &Settings) -> Vec<Mode> {
    let Some(spectrogram) = Spectrogram::new(hit, rate_hz, settings.window_factor) else {
        return Vec::new();
    };
    let mut bins = tracks::bins(&spectrogram);
    bins.retain(|&bin| spectrogram.prominence_db(bin) > settings.prominence_db);
    let mut modes = Vec::new();
    for &bin in &bins {
        // A fit also sees its neighbours' modes through the window's slopes; each is kept by the nearest track.
        let is_own = |mode: &Mode| {
            let distance = |bin: usize| (mode.frequency_hz / spectrogram.bin_hz() - bin as f64).abs();
            distance(bin) < REACH_BINS && bins.iter().all(|&other| distance(other) >= distance(bin))
        };
        modes.extend(modes_at(&spectrogram, bin, settings).into_iter().filter(is_own));
    }
    modes.sort_by(|a, b| b.energy().total_cmp(&a.energy()));
    let floor = modes.first().map_or(0.0, |strongest| WEAKEST_ENERGY * strongest.energy());
    modes.retain(|mode| mode.energy() > floor);
    modes
}

fn modes_at(spectrogram: &Spectrogram, bin: usize, settings: &Settings) -> Vec<Mode> {
    let levels_db: Vec<f64> =
        (0..spectrogram.frames()).map(|frame| spectrogram.level_db(frame, bin)).collect();
    let hinge = Hinge::fit(&levels_db);
    let frames =
        ((settings.fitted_knees * hinge.knee as f64) as usize).max(FEWEST_FRAMES).min(levels_db.len());

    let fit = beats::fit(&spectrogram.trajectory(bin, frames), hinge.damping(), settings);
    // The shallower the fall to the noise floor, the more of the trajectory a fit must explain.
    let tolerated = if hinge.falls_clearly() { 0.8 } else { settings.faint_peak_error };
    if fit.unexplained > tolerated {
        return Vec::new();
    }
    let mut modes: Vec<Phased> =
        fit.components.iter().map(|component| Phased::new(component, spectrogram, bin)).collect();
    modes.retain(|Phased { mode, .. }| {
        mode.decay_s > 0.0 && mode.decay_s < LONGEST_DECAY_S && mode.energy().is_finite()
    });
    let main = modes.iter().max_by(|a, b| a.mode.energy().total_cmp(&b.mode.energy()));
    modes.iter().map(|mode| mode.signed_against(main.unwrap_or(mode))).collect()
}

/// A mode that still has its phase in each channel.
struct Phased {
    mode: Mode,
    amplitudes: Vec<Complex64>,
}

impl Phased {
    fn new(component: &Component, spectrogram: &Spectrogram, bin: usize) -> Self {
        let per_second = component.exponent / spectrogram.hop_s();
        let scale = 2.0 / spectrogram.response(component.exponent);
        let amplitudes: Vec<Complex64> =
            component.amplitudes.iter().map(|amplitude| amplitude * scale).collect();
        let strongest =
            amplitudes.iter().max_by(|a, b| a.norm().total_cmp(&b.norm())).copied().unwrap_or_default();
        let gains =
            amplitudes.iter().map(|amplitude| amplitude.norm().copysign((amplitude * strongest.conj()).re));
        let frequency_hz = bin as f64 * spectrogram.bin_hz() + per_second.im / TAU;
        Self { mode: Mode::new(frequency_hz, -2.0 / per_second.re, gains.collect()), amplitudes }
    }

    /// A mode that dies before it can beat with the main one only shapes its attack, and whether it adds or
    /// takes away is heard. The sign of the gain keeps that much of its phase.
    fn signed_against(&self, main: &Self) -> Mode {
        let mut mode = self.mode.clone();
        if TAU * (mode.frequency_hz - main.mode.frequency_hz).abs()
            < 2.0 / mode.decay_s + 2.0 / main.mode.decay_s
        {
            for (channel, gain) in mode.gains.iter_mut().enumerate() {
                let agreement = (self.amplitudes[channel] * main.amplitudes[channel].conj()).re;
                *gain = gain.copysign(agreement * main.mode.gains[channel]);
            }
        }
        mode
    }
}
