//! Whether a note came out badly, in plain words, and what to try.

use std::fmt;

use timbrel_instrument::Kind;

use crate::audio::Audio;
use crate::library::pitch_error;
use crate::numbers::{dot, largest, mean};
use crate::score::Scores;
use crate::score::measures::aligned;
use crate::spectrogram::decibels;

/// About twice the error of a well learned note.
const WORST_SPECTRUM_DB: f32 = 8.0;
/// A sound lasts until it stays this far under its peak.
const ENDED_DB: f32 = 30.0;
const STEP_S: f32 = 0.025;
/// The rebuilt note is held for longer than this.
const LONGEST_S: f32 = 3.8;
/// Lengths may differ by this factor, and then by this time.
const LENGTH_FACTOR: f32 = 2.0;
const LENGTH_MARGIN_S: f32 = 0.1;
/// A recording that is this long and still sounds near its end may have been cut off.
const SHORTEST_CUT_S: f32 = 0.5;

/// How a rebuilt note is far from its recording.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Flaw {
    /// It sounds this many semitones above the recording.
    Pitch(f32),
    /// It holds, where the recording is struck and dies away.
    Held,
    /// It lasts much longer or shorter.
    Length { real_s: f32, rebuilt_s: f32 },
    /// The error of its spectrum, in dB.
    Spectrum(f32),
}

impl Flaw {
    pub(super) fn find(real: &Audio, rebuilt: &Audio, scores: &Scores, kind: Kind) -> Option<Self> {
        let [real, rebuilt] = [real, rebuilt].map(aligned);
        let pitch = || pitch_error(&real, &rebuilt).filter(|_| kind != Kind::Percussion).map(Self::Pitch);
        let spectrum = (scores.spectrum_db > WORST_SPECTRUM_DB).then_some(Self::Spectrum(scores.spectrum_db));
        pitch().or_else(|| Self::of_length(&real, &rebuilt, kind)).or(spectrum)
    }

    fn of_length(real: &Audio, rebuilt: &Audio, kind: Kind) -> Option<Self> {
        let [real_db, rebuilt_db] = [real, rebuilt].map(levels_db);
        let steps =
            |levels_db: &[f32]| levels_db.iter().rposition(|&db| db > -ENDED_DB).map_or(1, |last| last + 1);
        let [real_s, rebuilt_s] =
            [&real_db, &rebuilt_db].map(|levels_db| (steps(levels_db) as f32 * STEP_S).min(LONGEST_S));
        if kind == Kind::Sustained {
            // Every recording of a held note ends, but not by falling from its very start.
            let body_db = &real_db[..steps(&real_db)];
            let is_struck = body_db[body_db.len() / 3..].iter().all(|&db| db < -8.0);
            return (is_struck && rebuilt_s > real_s).then_some(Self::Held);
        }
        let is_cut_off =
            real.duration_s() > SHORTEST_CUT_S && real_s > 0.7 * real.duration_s().min(LONGEST_S);
        let exceeds = |long_s: f32, short_s: f32| long_s > LENGTH_FACTOR * short_s + LENGTH_MARGIN_S;
        (exceeds(real_s, rebuilt_s) || (exceeds(rebuilt_s, real_s) && !is_cut_off))
            .then_some(Self::Length { real_s, rebuilt_s })
    }

    /// What to try, as a sentence.
    pub fn advice(&self) -> &'static str {
        match self {
            Self::Pitch(_) => "For a wrong pitch, check the note's key and move it, or leave it out.",
            Self::Held => "If the notes should die away, learn the instrument as decaying.",
            Self::Length { .. } => {
                "For a wrong length, trim away a second hit, an echo or hum, or learn held notes as sustained."
            }
            Self::Spectrum(_) => {
                "For a wrong spectrum, check that the recording is one dry note on the right key, and that the choice \
                 of kit or pitched is right; or leave it out."
            }
        }
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Pitch(semitones) => {
                let side = if semitones > 0.0 { "above" } else { "below" };
                write!(out, "sounds {:.1} semitones {side} its recording", semitones.abs())
            }
            Self::Held => write!(out, "holds, but its recording dies away"),
            Self::Length { real_s, rebuilt_s } => {
                let [real, rebuilt] = [real_s, rebuilt_s]
                    .map(|time_s| format!("{}{time_s:.2} s", if time_s < LONGEST_S { "" } else { "over " }));
                write!(out, "lasts {rebuilt}, but its recording {real}")
            }
            Self::Spectrum(error_db) => {
                write!(out, "sounds unlike its recording, by {error_db:.0} dB of spectrum")
            }
        }
    }
}

/// Against the loudest step.
fn levels_db(audio: &Audio) -> Vec<f32> {
    let step = (STEP_S * audio.rate_hz as f32) as usize;
    let level_db = |start: usize| {
        let parts = audio.channels.iter().map(|channel| &channel[start..(start + step).min(channel.len())]);
        decibels(mean(parts.map(|part| dot(part, part))))
    };
    let levels_db: Vec<f32> = (0..audio.frames()).step_by(step).map(level_db).collect();
    let top_db = largest(levels_db.iter().copied());
    levels_db.iter().map(|db| db - top_db).collect()
}
