//! What can go wrong between a user's files and an instrument.

use std::path::{Path, PathBuf};

use crate::library::SetAside;

/// How many reasons an error spells out before it only counts the rest.
const REASONS_SHOWN: usize = 12;

/// A failure to import, train or score. Its message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: std::io::Error },
    /// A file is damaged, of an unknown kind, or past a limit.
    #[error("{}: {cause}", path.display())]
    Invalid { path: PathBuf, cause: String },
    /// Every recording of the source at `path` was set aside, or it has none.
    #[error("{}: nothing to learn from: {}", path.display(), reasons(path, set_aside))]
    NothingUsable { path: PathBuf, set_aside: Vec<SetAside> },
    /// The source holds several instruments, and none of them, or no single one, was asked for.
    #[error("{}: {cause}:\n  {}", path.display(), variants.join("\n  "))]
    ChooseVariant { path: PathBuf, cause: String, variants: Vec<String> },
    /// The caller asked for training to stop.
    #[error("training was cancelled")]
    Cancelled,
    /// The system would start no thread for the work.
    #[error("training cannot start: {0}")]
    Threads(String),
}

impl Error {
    /// For `map_err` on an operation on the file at `path`.
    pub(crate) fn io(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }

    pub(crate) fn invalid(path: &Path, cause: impl ToString) -> Self {
        Self::Invalid { path: path.to_owned(), cause: cause.to_string() }
    }

    /// The message without the file's name, for lists that show the name already.
    pub(crate) fn reason(&self) -> String {
        match self {
            Self::Io { cause, .. } => cause.to_string(),
            Self::Invalid { cause, .. } => cause.clone(),
            other => other.to_string(),
        }
    }
}

fn reasons(source: &Path, set_aside: &[SetAside]) -> String {
    match set_aside {
        [] => return "it has no WAV, AIFF, FLAC, MP3 or Ogg Vorbis recordings".into(),
        [only] if only.path == source => return only.reason.clone(),
        _ => {}
    }
    let mut text = String::from("every recording was set aside");
    for SetAside { path, reason } in set_aside.iter().take(REASONS_SHOWN) {
        text += &format!("\n  {}: {reason}", path.display());
    }
    if set_aside.len() > REASONS_SHOWN {
        text += &format!("\n  and {} more", set_aside.len() - REASONS_SHOWN);
    }
    text
}
