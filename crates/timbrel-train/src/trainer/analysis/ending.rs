//! How notes end: in a recording that goes on past the release, and in a library's release samples.

use timbrel_dsp::partials::track_levels;
use timbrel_dsp::synth::{FRAME_TIMES_S, NOISE_BANDS, db_to_power, pitch_to_hz, power_to_db};
use timbrel_instrument::EndNoise;

use crate::audio::Audio;
use crate::cancel;
use crate::library::Recording;
use crate::numbers::{between, dot, largest, mean, median};

const STEP_S: f32 = 0.005;
/// A release is timed over a fall of this size, between these depths under the held level.
const FALL_DB: f32 = 15.0;
const DEPTHS_DB: [f32; 2] = [6.0, 36.0];
/// A fall that ends nearer to the end of its file is an editor's fade.
const CLEAR_OF_END_S: f32 = 0.02;
const NOISE_WINDOW_S: f32 = 0.02;
const LONGEST_SAMPLE_S: f32 = 3.0;
/// A sound is a tone if this much of its first moments repeats after a period of its key.
const TONAL_SHARE: f32 = 0.6;

/// One release sample.
pub(in crate::trainer) struct Release {
    pub key: u8,
    pub peak_db: f32,
    /// The time that its tone takes to fall by 60 dB. `None` for a mere knock, and for a tone that is cut short.
    pub fall_s: Option<f32>,
    pub is_tonal: bool,
    /// By frame and band.
    pub noise_powers: [[f32; NOISE_BANDS]; EndNoise::FRAMES],
}

impl Release {
    /// `None` if it cannot be read or is silent. It is no note, so nothing is missed.
    pub(super) fn of(recording: &Recording) -> Option<Self> {
        cancel::check();
        let audio = recording.load().ok()?;
        let (rate_hz, peak, mono) = (audio.rate_hz as f32, audio.peak(), audio.mono());
        let onset = mono.iter().position(|sample| sample.abs() > 0.04 * peak)?;
        let mut samples: Vec<f32> =
            mono[onset..].iter().copied().take((LONGEST_SAMPLE_S * rate_hz) as usize).collect();
        let levels_db = levels_db(&samples, rate_hz, recording.key);
        let is_tonal = repeats(&samples, rate_hz, recording.key) > TONAL_SHARE;
        let fall_s = fall_s(&levels_db, largest(levels_db.iter().copied())).filter(|_| is_tonal);

        samples.resize(((FRAME_TIMES_S[EndNoise::FRAMES - 1] + NOISE_WINDOW_S) * rate_hz) as usize, 0.0);
        let tracks = track_levels(&[samples], rate_hz, &[], NOISE_WINDOW_S);
        let bands_db: [Vec<f32>; NOISE_BANDS] =
            std::array::from_fn(|band| tracks.frames.iter().map(|frame| frame.noise_db[band]).collect());
        let powers = |frame: usize| {
            let step = (FRAME_TIMES_S[frame] - tracks.time_s(0)) / tracks.step_s;
            bands_db.each_ref().map(|levels_db| db_to_power(between(levels_db, step)))
        };
        let (key, peak_db) = (recording.key.round() as u8, power_to_db(peak * peak));
        Some(Self { key, peak_db, fall_s, is_tonal, noise_powers: std::array::from_fn(powers) })
    }
}

/// The time that a sustained note takes to fall by 60 dB once the player ends it, after `holds_s`.
pub(super) fn release_s(audio: &Audio, holds_s: f32, key: f32) -> Option<f32> {
    let levels_db = levels_db(&audio.mono(), audio.rate_hz as f32, key);
    let (held_db, ending_db) = levels_db.split_at_checked((holds_s / STEP_S) as usize)?;
    fall_s(ending_db, median(held_db[held_db.len() / 2..].iter().copied()))
}

/// Through a window of whole periods, so that the waveform leaves no ripple.
fn levels_db(samples: &[f32], rate_hz: f32, key: f32) -> Vec<f32> {
    let periods = (2.0 * STEP_S * pitch_to_hz(key)).ceil();
    let windows = samples.windows(((periods * rate_hz / pitch_to_hz(key)) as usize).max(1));
    let level_db = |window: &[f32]| power_to_db(dot(window, window) / window.len() as f32);
    windows.step_by(((STEP_S * rate_hz) as usize).max(1)).map(level_db).collect()
}

/// From the steepest fall, as a player's own diminuendo comes before it and the room's tail after.
fn fall_s(levels_db: &[f32], held_db: f32) -> Option<f32> {
    let clear = levels_db.len().checked_sub((CLEAR_OF_END_S / STEP_S) as usize)?;
    let passes = |depth_db: f32| {
        levels_db.iter().rposition(|&db| db > held_db - depth_db).filter(|&step| step < clear)
    };
    let steps = |depth_db: f32| Some(passes(depth_db + FALL_DB)? - passes(depth_db)?);
    let depths_db = (DEPTHS_DB[0] as u8..=(DEPTHS_DB[1] - FALL_DB) as u8).step_by(3);
    Some(depths_db.filter_map(|db| steps(db.into())).min()? as f32 * STEP_S * 60.0 / FALL_DB)
}

/// How much more the start of a sound resembles itself after a period of `key` than it does on average.
fn repeats(samples: &[f32], rate_hz: f32, key: f32) -> f32 {
    let period = rate_hz / pitch_to_hz(key);
    let length = ((0.15 * rate_hz) as usize).min(samples.len() / 2);
    let likeness = |lag: usize| {
        let (head, lagged) = (&samples[..length], samples.get(lag..lag + length).unwrap_or_default());
        dot(head, lagged) / (dot(head, head) * dot(lagged, lagged)).sqrt().max(1e-20)
    };
    let near_period = (0.97 * period) as usize..=(1.03 * period).ceil() as usize;
    // A dull knock resembles itself at any short lag.
    largest(near_period.map(likeness))
        - mean((1..=8).map(|eighths| likeness((period * eighths as f32 / 8.0) as usize))).max(0.0)
}
