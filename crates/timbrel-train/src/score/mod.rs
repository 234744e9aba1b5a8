//! How near rendered notes are to real recordings, beside a sampler.

pub(crate) mod measures;
#[doc(hidden)]
pub mod phrase;
mod sampler;
mod texture;

use std::fmt;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::Error;
use crate::audio::Audio;
use crate::library::{self, Recording};
use crate::numbers::{mean, median};
#[doc(hidden)]
pub use crate::spectrogram::RATE_HZ;
pub(crate) use measures::Reference;
pub use texture::TextureScores;

/// How near one note, or a set of notes, is to the real thing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The mean error of the band spectrogram, with level and onset aligned. Lower is better.
    pub spectrum_db: f32,
    /// The same over the first 100 ms.
    pub attack_db: f32,
    /// How much the bands fluctuate, over the recording's: 1 is right, near 0 is an organ. Short notes have none.
    pub life: Option<f32>,
    /// The level between the partials minus the recording's: 0 is right.
    pub noise_db: f32,
    pub texture: TextureScores,
}

impl Scores {
    /// The median of `life` and of the texture, and the mean of the other measures; `None` for no scores.
    pub fn summary(scores: impl IntoIterator<Item = Scores>) -> Option<Scores> {
        let scores: Vec<Scores> = scores.into_iter().collect();
        let lives: Vec<f32> = scores.iter().filter_map(|note| note.life).collect();
        (!scores.is_empty()).then(|| Scores {
            spectrum_db: mean(scores.iter().map(|note| note.spectrum_db)),
            attack_db: mean(scores.iter().map(|note| note.attack_db)),
            life: (!lives.is_empty()).then(|| median(lives)),
            noise_db: mean(scores.iter().map(|note| note.noise_db)),
            texture: TextureScores::median(scores.iter().map(|note| note.texture)),
        })
    }

    /// The four measures in order, with their units.
    pub(crate) fn texts(&self) -> [String; 4] {
        [
            format!("{:.2} dB", self.spectrum_db),
            format!("{:.2} dB", self.attack_db),
            self.life.map_or("-".into(), |life| format!("{life:.2}")),
            format!("{:+.2} dB", self.noise_db),
        ]
    }
}

impl fmt::Display for Scores {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [spectrum, attack, life, noise] = self.texts();
        write!(out, "spectrum {spectrum}, attack {attack}, life {life}, noise {noise}")
    }
}

/// The scores of one recorded note.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NoteScores {
    pub path: PathBuf,
    pub key: f32,
    pub velocity: f32,
    pub render: Scores,
    /// `None` when the sampler has no other recording to play.
    pub sampler: Option<Scores>,
}

/// Scores `test` against `real`, whatever their rates, levels and onsets.
pub fn compare(real: &Audio, test: &Audio) -> Scores {
    Reference::new(real).compare(test)
}

/// Scores `render(key, velocity, articulation)` against each note of a list, in parallel. It should hold each note
/// for 3 s.
///
/// The sampler draws on the list `samples`; without one, on `train.csv` beside `notes`, or else on the other `notes`.
pub fn score_notes(
    notes: &Path,
    samples: Option<&Path>,
    render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync,
) -> Result<Vec<NoteScores>, Error> {
    let recordings = library::labelled_notes(notes)?;
    let beside = notes.with_file_name("train.csv");
    let samples = match samples.or(Some(beside.as_path()).filter(|path| path.is_file())) {
        Some(list) => library::labelled_notes(list)?,
        None => recordings.clone(),
    };
    score_recordings(&recordings, &samples, render)
}

/// As [`score_notes`], for notes that are imported already.
fn score_recordings(
    notes: &[Recording],
    samples: &[Recording],
    render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync,
) -> Result<Vec<NoteScores>, Error> {
    let score = |note: &Recording| {
        let real = note.load_untouched()?;
        if real.peak() == 0.0 {
            return Err(Error::invalid(&note.path, "silent, so nothing can be scored against it"));
        }
        let reference = Reference::new(&real);
        Ok(NoteScores {
            path: note.path.clone(),
            key: note.key,
            velocity: note.velocity,
            render: reference.compare(&render(note.key, note.velocity, note.articulation)),
            sampler: sampler::play(note, samples)?.map(|played| reference.compare_aligned(&played)),
        })
    };
    notes.par_iter().map(score).collect()
}
