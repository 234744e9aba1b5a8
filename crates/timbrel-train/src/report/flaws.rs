//! Whether a note came out badly, in plain words, and what to try.

use std::fmt;

use timbrel_instrument::Kind;

use crate::audio::{Audio, without_rumble};
use crate::library::{PitchError, pitch_error};
use crate::numbers::{dot, largest};
use crate::score::{Reference, Scores};
use crate::spectrogram::decibels;

/// About twice the error of a well learned note.
const WORST_SPECTRUM_DB: f32 = 8.0;
/// A sound lasts until it stays this far under its peak.
const ENDED_DB: f32 = 30.0;
/// A player has let a held note go once it stays this far under its peak.
const RELEASED_DB: f32 = 10.0;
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
    /// Its recording sounds this many semitones above its key.
    Key(f32),
    /// It holds, where the recording is struck and dies away.
    Held,
    /// It lasts much longer or shorter.
    Length { real_s: f32, rebuilt_s: f32 },
    /// The error of its spectrum, in dB.
    Spectrum(f32),
}

impl Flaw {
    /// Both notes are aligned.
    pub(super) fn find(real: &Audio, rebuilt: &Audio, scores: &Scores, key: f32, kind: Kind) -> Option<Self> {
        let pitch = (kind != Kind::Percussion).then(|| pitch_error(real, rebuilt, key)).flatten();
        let pitch = pitch.map(|error| match error {
            PitchError::OffKey(semitones) => Self::Key(semitones),
            PitchError::OffRecording(semitones) => Self::Pitch(semitones),
        });
        let spectrum = || {
            (scores.spectrum_db > WORST_SPECTRUM_DB).then(|| Self::of_spectrum(real, rebuilt, key, kind))?
        };
        pitch.or_else(|| Self::of_length(real, rebuilt, key, kind)).or_else(spectrum)
    }

    /// Judges the note alone: the ring or hiss after it is left behind on purpose.
    fn of_spectrum(real: &Audio, rebuilt: &Audio, key: f32, kind: Kind) -> Option<Self> {
        let steps =
            steps_above(&levels_db(real, key), if kind == Kind::Sustained { RELEASED_DB } else { ENDED_DB });
        let note = real.cut(0..((steps + 1) as f32 * STEP_S * real.rate_hz as f32) as usize);
        let error_db = Reference::new(&note).compare_bands(rebuilt).spectrum_db;
        (error_db > WORST_SPECTRUM_DB).then_some(Self::Spectrum(error_db))
    }

    fn of_length(real: &Audio, rebuilt: &Audio, key: f32, kind: Kind) -> Option<Self> {
        let [real_db, rebuilt_db] = [real, rebuilt].map(|audio| levels_db(audio, key));
        let steps = |levels_db: &[f32]| steps_above(levels_db, ENDED_DB);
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
            Self::Pitch(_) | Self::Key(_) => {
                "For a wrong pitch, check the note's key and move it, or leave it out."
            }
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
            Self::Pitch(semitones) | Self::Key(semitones) => {
                let side = if semitones > 0.0 { "above" } else { "below" };
                match (self, semitones.abs()) {
                    (Self::Key(_), size) => {
                        write!(out, "comes from a recording {size:.1} semitones {side} its key")
                    }
                    (_, size) => write!(out, "sounds {size:.1} semitones {side} its recording"),
                }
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

/// How many steps pass until the level stays `depth_db` down.
fn steps_above(levels_db: &[f32], depth_db: f32) -> usize {
    levels_db.iter().rposition(|&db| db > -depth_db).map_or(1, |last| last + 1)
}

/// Against the loudest step.
fn levels_db(audio: &Audio, key: f32) -> Vec<f32> {
    let note = without_rumble(audio.mono(), audio.rate_hz as f32, key);
    let step = (STEP_S * audio.rate_hz as f32) as usize;
    let levels_db: Vec<f32> = note.chunks(step).map(|part| decibels(dot(part, part))).collect();
    let top_db = largest(levels_db.iter().copied());
    levels_db.iter().map(|db| db - top_db).collect()
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;
    use crate::score::compare;
    use crate::score::measures::aligned;

    /// Two seconds of harmonics of `hz` that fall by `tilt` powers of their number, under `gain` at each time.
    fn note(hz: f32, tilt: f32, gain: impl Fn(f32) -> f32) -> Audio {
        let sample = |time_s: f32| {
            let harmonic = |number: f32| (TAU * (hz * number * time_s).fract()).sin() / number.powf(tilt);
            0.1 * gain(time_s) * (1..30).map(|number| harmonic(number as f32)).sum::<f32>()
        };
        Audio {
            rate_hz: 22_050,
            channels: vec![(0..44_100).map(|index| sample(index as f32 / 22_050.0)).collect()],
        }
    }

    #[test]
    fn each_flaw_is_told_from_the_others_and_from_none() {
        let find = |real: &Audio, rebuilt: Audio, key, kind| {
            Flaw::find(&aligned(real), &aligned(&rebuilt), &compare(real, &rebuilt), key, kind)
        };
        let pluck = |hz, tilt, decay: f32| note(hz, tilt, |time_s| (-decay * time_s).exp());
        let real = pluck(220.0, 1.0, 7.0);
        let struck = |rebuilt, key| find(&real, rebuilt, key, Kind::Decaying);
        assert_eq!(struck(pluck(221.0, 1.1, 6.0), 57.0), None);
        assert!(matches!(struck(pluck(246.9, 1.0, 7.0), 57.0), Some(Flaw::Pitch(1.9..2.1))));
        assert!(matches!(struck(pluck(220.0, 1.0, 7.0), 60.0), Some(Flaw::Key(-3.1..-2.9))));
        assert!(matches!(struck(pluck(220.0, 1.0, 2.0), 57.0), Some(Flaw::Length { real_s: 0.4..0.6, .. })));
        assert!(matches!(struck(pluck(220.0, 1.0, 30.0), 57.0), Some(Flaw::Length { rebuilt_s: ..0.2, .. })));
        assert!(matches!(struck(pluck(220.0, 2.5, 7.0), 57.0), Some(Flaw::Spectrum(_))));

        let mut rumbling = pluck(880.0, 1.0, 20.0);
        let rumble = |index: usize| 0.005 * (TAU * 25.0 * index as f32 / 22_050.0).sin();
        rumbling.channels[0][..27_000]
            .iter_mut()
            .enumerate()
            .for_each(|(index, sample)| *sample += rumble(index));
        let [rumbling, clean] = [rumbling, pluck(880.0, 1.0, 20.0)].map(|audio| aligned(&audio));
        assert_eq!(Flaw::of_length(&rumbling, &clean, 81.0, Kind::Decaying), None);

        let held = || note(220.0, 1.0, |_| 1.0);
        let let_go = note(220.0, 1.0, |time_s| (-12.0 * (time_s - 0.8).max(0.0)).exp());
        assert_eq!(find(&real, held(), 57.0, Kind::Sustained), Some(Flaw::Held));
        assert_eq!(find(&let_go, held(), 57.0, Kind::Sustained), None);
    }

    #[test]
    fn a_deep_note_is_not_an_octave_off_for_want_of_its_odd_partials() {
        let pluck = |hz, tilt| aligned(&note(hz, tilt, |time_s| (-7.0 * time_s).exp()));
        let (even_only, whole) = (pluck(77.8, 1.0), pluck(38.9, 2.0));
        assert!(pitch_error(&even_only, &whole, 27.0).is_none());
        assert!(pitch_error(&whole, &even_only, 27.0).is_none());
        // Higher up, odd partials would show if they were there.
        let error = pitch_error(&pluck(440.0, 1.0), &pluck(220.0, 1.0), 57.0);
        assert!(matches!(error, Some(PitchError::OffRecording(-12.2..-11.8))));
    }
}
