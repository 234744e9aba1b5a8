//! What a source says about its recordings, before any of them is heard.

use std::path::{Path, PathBuf};

use super::name::Name;
use super::{Recording, SetAside};

#[derive(Default)]
pub(super) struct Draft {
    pub candidates: Vec<Candidate>,
    /// Files that should have been notes, but are missing, damaged or of no use.
    pub faults: Vec<SetAside>,
    /// Sound files that are not wanted, such as release samples.
    pub passed_over: Vec<SetAside>,
    pub remarks: Vec<String>,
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
        }
    }
}
