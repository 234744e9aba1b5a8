//! Whatever a user points at, as a list of notes with keys and velocities.

mod keys;
mod note_list;
mod paths;
mod recording;
mod text;

use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::Error;
pub use recording::Recording;
pub use text::read_text;

/// Choices that are otherwise made from the source itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Whether the keys are General MIDI drums.
    pub percussion: Option<bool>,
}

/// A file that was not used, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct SetAside {
    pub path: PathBuf,
    pub reason: String,
}

/// The usable notes of a source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Library {
    pub source: PathBuf,
    pub name: String,
    /// Never empty.
    pub notes: Vec<Recording>,
    pub set_aside: Vec<SetAside>,
    /// What was chosen or corrected, as sentences for the user.
    pub remarks: Vec<String>,
    /// The size of the files used.
    pub bytes: u64,
    /// Whether the keys are General MIDI drums and not pitches.
    pub percussion: bool,
}

impl Library {
    /// Imports a note list.
    pub fn open(source: &Path, options: &ImportOptions) -> Result<Library, Error> {
        let Draft { candidates, mut set_aside, remarks } = note_list::read(source)?;
        let loaded: Vec<_> = candidates
            .par_iter()
            .map(|one| one.note.load().map(|audio| recording::fingerprint(&audio)))
            .collect();
        let mut notes = Vec::new();
        for (candidate, fingerprint) in candidates.into_iter().zip(loaded) {
            match fingerprint {
                Ok(fingerprint) => notes.push(Recording { fingerprint, ..candidate.labelled() }),
                Err(error) => set_aside.push(SetAside { path: candidate.note.path, reason: error.reason() }),
            }
        }
        if notes.is_empty() {
            return Err(Error::NothingUsable { path: source.to_owned(), set_aside });
        }
        let bytes = notes.iter().filter_map(|note| note.path.metadata().ok()).map(|file| file.len()).sum();
        let (name, percussion) = (paths::stem(source), options.percussion.unwrap_or(false));
        Ok(Library { source: source.to_owned(), name, notes, set_aside, remarks, bytes, percussion })
    }
}

/// The notes of a list as they are labelled, without listening to them.
pub(crate) fn labelled_notes(list: &Path) -> Result<Vec<Recording>, Error> {
    Ok(note_list::read(list)?.candidates.into_iter().map(Candidate::labelled).collect())
}

/// What a source says about its recordings, before any is heard.
#[derive(Default)]
struct Draft {
    candidates: Vec<Candidate>,
    set_aside: Vec<SetAside>,
    remarks: Vec<String>,
}

impl Draft {
    fn set_aside(&mut self, path: &Path, reason: impl Into<String>) {
        self.set_aside.push(SetAside { path: path.to_owned(), reason: reason.into() });
    }
}

/// A recording with the labels that its source gives it.
struct Candidate {
    note: Recording,
    key: Option<f32>,
    velocity: Option<f32>,
}

impl Candidate {
    fn new(path: PathBuf) -> Self {
        Self { note: Recording::new(path), key: None, velocity: None }
    }

    fn labelled(self) -> Recording {
        Recording {
            key: self.key.unwrap_or(self.note.key),
            velocity: self.velocity.unwrap_or(self.note.velocity),
            ..self.note
        }
    }
}
