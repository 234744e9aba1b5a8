//! A first look at one recording: where the note is, how it goes on, and where its partials are.

use serde::{Deserialize, Serialize};
use timbrel_dsp::partials::{LongSpectrum, Peak, Stretch, fit_stretch};
use timbrel_dsp::synth::{FRAME_TIMES_S, pitch_to_hz, power_to_db};
use timbrel_dsp::{cycles, effects, envelope};

use crate::Error;
use crate::audio::{Audio, without_rumble};
use crate::cancel;
use crate::library::Recording;
use crate::numbers::{largest, mean, median};

/// More of a note than this adds nothing: the rest is extrapolated.
const LONGEST_S: f32 = 12.0;
const SHORTEST_S: f32 = 0.03;
const HIGHEST_RATE_HZ: u32 = 48_000;
/// The note starts where it first reaches this share of its peak.
const ONSET_SHARE: f32 = 0.04;
const SHARP_ATTACK_S: f32 = 0.01;
const LEVEL_STEP_S: f32 = 0.01;
/// Enough for the dense modes of a cymbal.
const MOST_PEAKS: usize = 160;
/// Modes closer than this count as one that beats.
pub(super) const MODE_SPACING_HZ: f32 = 36.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Survey {
    onset_s: f32,
    /// From the onset until the sound has died away or the recording fades out.
    pub rings_s: f32,
    /// From the onset to the last sound of the recording.
    pub lasts_s: f32,
    /// The highest level from each frame's time on, against the peak, as far as the recording lasts.
    pub ceilings_db: Vec<f32>,
    /// The same from the end of `rings_s`.
    pub late_db: f32,
    /// From the onset until a player starts to end the note.
    pub holds_s: f32,
    /// How much quieter the middle of the note is than its start.
    pub fall_db: f32,
    pub peak_db: f32,
    pub stretch: Stretch,
    /// Strongest first.
    pub peaks: Vec<Peak>,
}

impl Survey {
    pub(super) fn of(recording: &Recording) -> Result<Self, Error> {
        let mut audio = load(recording)?;
        let rate_hz = audio.rate_hz as f32;
        let mono = without_rumble(audio.mono(), rate_hz, recording.key);
        cancel::check();
        let envelope = envelope::envelope(&mono);
        cancel::check();
        let peak = largest(envelope.iter().copied());
        let onset = onset(&mono, &envelope, peak, rate_hz)
            .ok_or_else(|| Error::invalid(&recording.path, "it is silent"))?;
        let step = (LEVEL_STEP_S * rate_hz) as usize;
        let levels_db: Vec<f32> = envelope[onset..]
            .chunks(step)
            .map(|block| power_to_db((mean(block.iter().copied()) / peak).powi(2)))
            .collect();
        let last_above =
            |floor_db: f32| levels_db.iter().rposition(|&db| db > floor_db).map_or(0, |last| last + 1);
        let sounding = last_above(-70.0);
        if sounding as f32 * LEVEL_STEP_S < SHORTEST_S {
            return Err(Error::invalid(&recording.path, "the sound lasts under 30 ms"));
        }
        let span = last_above(-40.0).clamp(1, 300);
        let middle_db = median(levels_db[span * 3 / 10..=span * 7 / 10].iter().copied());
        let held_s = last_above(middle_db - 6.0) as f32 * LEVEL_STEP_S;
        let rings_s = 0.88 * sounding as f32 * LEVEL_STEP_S;

        let ceiling_db = |time_s: f32| {
            largest(levels_db[((time_s / LEVEL_STEP_S) as usize).min(sounding - 1)..].iter().copied())
        };

        audio.channels.iter_mut().for_each(|channel| drop(channel.drain(..onset)));
        let spectrum = LongSpectrum::new(&audio.channels, rate_hz, rings_s.clamp(0.1, 0.9));
        let mut peaks = spectrum.peaks(MODE_SPACING_HZ.min(0.6 * pitch_to_hz(recording.key)), 13.0);
        peaks.truncate(MOST_PEAKS);
        cancel::check();
        Ok(Self {
            onset_s: onset as f32 / rate_hz,
            rings_s,
            lasts_s: sounding as f32 * LEVEL_STEP_S,
            ceilings_db: FRAME_TIMES_S.map(ceiling_db).into(),
            late_db: ceiling_db(rings_s),
            holds_s: (held_s - 0.15).max(0.85 * held_s).min(held_s - 0.04).max(SHORTEST_S),
            fall_db: median(levels_db.iter().take(10).copied().take(span.div_ceil(4))) - middle_db,
            peak_db: power_to_db(peak * peak),
            stretch: fit_stretch(&spectrum, pitch_range_hz(&mono[onset..], rate_hz, recording.key)),
            peaks,
        })
    }

    /// The recording from its onset, for `length_s`.
    pub(super) fn note(&self, recording: &Recording, length_s: f32) -> Result<Audio, Error> {
        let mut audio = load(recording)?;
        let [onset, length] =
            [self.onset_s, length_s].map(|time_s| (time_s * audio.rate_hz as f32).round() as usize);
        for channel in &mut audio.channels {
            channel.drain(..onset.min(channel.len()));
            channel.truncate(length);
        }
        Ok(audio)
    }
}

/// A millisecond before the first sound, leaving out any handling noise ahead of a sharp attack.
fn onset(samples: &[f32], envelope: &[f32], peak: f32, rate_hz: f32) -> Option<usize> {
    let rise = envelope.iter().position(|&level| level > ONSET_SHARE * peak).filter(|_| peak > 1e-5)?;
    // The envelope rises on a straight line to the first peak, ahead of the sound itself.
    let first_above = |share: f32| {
        samples[rise..].iter().position(|sample| sample.abs() > share * peak).map(|at| rise + at)
    };
    let (first_sound, strike, loud) = (first_above(ONSET_SHARE)?, first_above(0.25)?, first_above(0.6)?);
    let sharp = (SHARP_ATTACK_S * rate_hz) as usize;
    let start =
        if loud - strike < sharp { first_sound.max(strike.saturating_sub(sharp)) } else { first_sound };
    Some(start.saturating_sub((0.001 * rate_hz) as usize))
}

fn load(recording: &Recording) -> Result<Audio, Error> {
    let mut audio = recording.load()?;
    // A long silence may come first, so the limit counts from the first sound.
    let limit = (LONGEST_S * audio.rate_hz as f32) as usize;
    let mono = audio.mono();
    let peak = largest(cancel::pieces(&mono).map(effects::peak));
    let start =
        cancel::pieces(&mono).flatten().position(|sample| sample.abs() > ONSET_SHARE * peak).unwrap_or(0);
    if audio.channels.len() > 2 {
        audio.channels = vec![mono];
    }
    for channel in &mut audio.channels {
        channel.truncate(start + limit);
        channel.drain(..start.saturating_sub(audio.rate_hz as usize / 10));
    }
    Ok(if audio.rate_hz > HIGHEST_RATE_HZ { audio.resampled(HIGHEST_RATE_HZ) } else { audio })
}

/// Where to look for the fundamental: near the key, and near what the pseudo-cycles say.
fn pitch_range_hz(mono: &[f32], rate_hz: f32, key: f32) -> std::ops::Range<f32> {
    let key_hz = pitch_to_hz(key);
    let boundaries =
        cycles::boundaries_near(&mono[..mono.len().min(rate_hz as usize)], f64::from(rate_hz / key_hz));
    let period = median(boundaries.windows(2).map(|pair| (pair[1] - pair[0]) as f32));
    let cycles_hz =
        if period > 0.0 { (rate_hz / period).clamp(key_hz / 1.09, key_hz * 1.09) } else { key_hz };
    (key_hz / 1.04).min(cycles_hz / 1.01)..(key_hz * 1.04).max(cycles_hz * 1.01)
}
