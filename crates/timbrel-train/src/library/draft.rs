//! What a source says about its recordings, before any of them is heard.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use timbrel_instrument::Articulation;

use super::loops::Looping;
use super::name::Name;
use super::recording::Synthesis;
use super::{Recording, SetAside};

#[derive(Default)]
pub(super) struct Draft {
    pub candidates: Vec<Candidate>,
    /// What sounds when a key is let go.
    pub releases: Vec<Candidate>,
    /// Files that should have been notes, but are missing, damaged or of no use.
    pub faults: Vec<SetAside>,
    /// Sound files that are not wanted, such as other microphones.
    pub passed_over: Vec<SetAside>,
    pub remarks: Vec<String>,
    /// What there was to choose from, if anything, and what was chosen.
    pub variants: Vec<String>,
    pub chosen: Vec<String>,
    /// What a source says of itself, where its path and its sounds would tell less.
    pub name: Option<String>,
    pub bytes: Option<u64>,
    pub percussion: Option<bool>,
    pub articulation: Option<Articulation>,
    /// Whether the notes are cycles that were played at their keys, which then need no checking.
    pub is_oscillator: bool,
    pub has_corrected_keys: bool,
}

impl Draft {
    pub(super) fn set_aside(&mut self, path: &Path, reason: impl Into<String>) {
        self.faults.push(SetAside { path: path.to_owned(), reason: reason.into() });
    }

    pub(super) fn pass_over(&mut self, path: &Path, reason: impl Into<String>) {
        self.passed_over.push(SetAside { path: path.to_owned(), reason: reason.into() });
    }
}

/// A recording with the labels that its source gives it.
#[derive(Clone)]
pub(super) struct Candidate {
    pub note: Recording,
    pub name: Name,
    /// The key that a list or an SFZ states.
    pub key: Option<f32>,
    pub velocity: Option<f32>,
    /// The key that plays it, should the library turn out to be a drum kit.
    pub drum_key: Option<f32>,
    /// Whether the file may be split into notes.
    pub may_hold_several: bool,
    pub is_release: bool,
    pub looping: Looping,
}

impl Candidate {
    /// The folders between `root` and the file count as part of its name.
    pub(super) fn new(path: PathBuf, root: &Path) -> Self {
        let name =
            Name::of(path.strip_prefix(root).unwrap_or(Path::new(path.file_name().unwrap_or_default())));
        Self {
            note: Recording::new(path),
            name,
            key: None,
            velocity: None,
            drum_key: None,
            may_hold_several: false,
            is_release: false,
            looping: Looping::default(),
        }
    }

    /// The sound called `part` that the file at `path` describes.
    pub(super) fn made(path: &Path, part: String, sound: impl Synthesis + 'static) -> Self {
        let mut candidate = Self::new(path.to_owned(), path);
        candidate.name = Name::default();
        candidate.note.made = Some(Arc::new(sound));
        candidate.note.part = Some(part);
        candidate
    }
}
