//! Whatever a user points at, as a list of notes with keys and velocities.
//!
//! A source (`note_list`, `sfz`, `folder`) makes a `draft` of what it says about its files. `hearing` splits and
//! measures each of them. `keying` and `velocity` then weigh the one against the other.

mod clues;
mod draft;
mod drums;
mod folder;
mod hearing;
mod keying;
mod keys;
mod name;
mod note_list;
mod paths;
mod recording;
mod sdt;
mod sfz;
mod text;
mod variants;
mod velocity;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use crate::Error;
use draft::{Candidate, Draft};
use hearing::Heard;
#[doc(hidden)]
pub use paths::SOURCE_EXTENSIONS;
pub use recording::Recording;
#[doc(hidden)]
pub use text::read_text;

/// The most recordings in one library.
const MOST_FILES: usize = 10_000;

/// Choices that are otherwise made from the source itself.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Whether the keys are General MIDI drums.
    pub percussion: Option<bool>,
    /// Words from the name of the articulation or microphone to use, in a folder or SFZ that has several.
    pub variant: Option<String>,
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
    /// The faults come first in `set_aside`.
    fault_count: usize,
}

impl Library {
    /// Imports a note list, a folder, an SFZ, a recording, or a Sound Design Toolkit resonator.
    pub fn open(source: &Path, options: &ImportOptions) -> Result<Library, Error> {
        let mut draft = read(source, options)?;
        let mut heard = listen(&mut draft);
        let percussion = keying::assign(&mut heard, options.percussion, &mut draft);
        velocity::assign(&mut heard, percussion, &mut draft);
        let Draft { faults, passed_over, remarks, .. } = draft;
        let (fault_count, set_aside) = (faults.len(), [faults, passed_over].concat());
        if heard.is_empty() {
            return Err(Error::NothingUsable { path: source.to_owned(), set_aside });
        }
        let notes: Vec<Recording> = heard.into_iter().map(|note| note.candidate.note).collect();
        let files: BTreeSet<&PathBuf> = notes.iter().map(|note| &note.path).collect();
        let bytes = files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
        Ok(Library {
            source: source.to_owned(),
            name: name(source),
            notes,
            set_aside,
            remarks,
            bytes,
            percussion,
            fault_count,
        })
    }

    /// Those of `set_aside` that deserve a warning: missing or damaged, and not merely unwanted.
    pub fn faults(&self) -> impl Iterator<Item = &SetAside> {
        self.set_aside.iter().take(self.fault_count)
    }
}

/// Every note of a source, for scoring. A fully labelled list is taken at its word, which is quicker.
pub(crate) fn labelled_notes(source: &Path) -> Result<Vec<Recording>, Error> {
    if is_list(source) {
        let draft = note_list::read(source)?;
        if let Some(SetAside { path, reason }) = draft.faults.first() {
            return Err(Error::invalid(source, format!("{}: {reason}", path.display())));
        }
        let labelled =
            |row: Candidate| Some(Recording { key: row.key?, velocity: row.velocity?, ..row.note });
        let notes: Option<Vec<Recording>> = draft.candidates.into_iter().map(labelled).collect();
        if let Some(notes) = notes.filter(|notes| !notes.is_empty()) {
            return Ok(notes);
        }
    }
    Ok(Library::open(source, &ImportOptions::default())?.notes)
}

fn is_list(source: &Path) -> bool {
    !source.is_dir() && ["csv", "tsv", "txt"].contains(&paths::extension(source).as_str())
}

fn read(source: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let is_folder = source.metadata().map_err(Error::io(source))?.is_dir();
    let draft = match paths::extension(source).as_str() {
        _ if is_folder => folder::read(source, options)?,
        "sfz" => sfz::read(source, options)?,
        _ if options.variant.is_some() => {
            return Err(Error::invalid(source, "only a folder or an SFZ has variants"));
        }
        _ if is_list(source) => note_list::read(source)?,
        "xls" | "xlsx" | "ods" | "numbers" => {
            return Err(Error::invalid(source, "save the sheet as CSV first"));
        }
        "zip" | "rar" | "7z" | "gz" | "xz" | "tar" => {
            return Err(Error::invalid(source, "unpack the archive first"));
        }
        kind => {
            let mut candidate = Candidate::new(source.to_owned(), paths::folder_of(source));
            if kind == "json" {
                candidate.note.rendered = Some(Arc::new(sdt::render_hit(source)?));
            } else {
                candidate.may_hold_several = true;
            }
            Draft { candidates: vec![candidate], ..Draft::default() }
        }
    };
    if draft.candidates.len() > MOST_FILES {
        return Err(Error::invalid(
            source,
            format!("more than {MOST_FILES} recordings: pick one instrument"),
        ));
    }
    Ok(draft)
}

/// Hears the draft's candidates, and sets aside those that cannot be heard or that repeat another.
fn listen(draft: &mut Draft) -> Vec<Heard> {
    let candidates = std::mem::take(&mut draft.candidates);
    let results: Vec<_> = candidates.par_iter().map(hearing::listen).collect();
    let (mut heard, mut seen) = (Vec::new(), HashSet::new());
    for (candidate, result) in candidates.iter().zip(results) {
        let path = &candidate.note.path;
        match result {
            Err(reason) => draft.set_aside(path, reason),
            // A list or an SFZ may repeat a sound on purpose.
            Ok(notes) if candidate.may_hold_several && !seen.insert(notes[0].candidate.note.fingerprint) => {
                draft.pass_over(path, "the same sound as another file");
            }
            Ok(notes) => {
                if notes.len() > 1 {
                    let file = path.file_name().unwrap_or_default().to_string_lossy();
                    draft.remarks.push(format!("{file} was split into {} notes.", notes.len()));
                }
                heard.extend(notes);
            }
        }
    }
    heard
}

/// The source's own name, or its folder's if that says more.
fn name(source: &Path) -> String {
    let source = source.canonicalize().unwrap_or_else(|_| source.to_owned());
    let own = |path: &Path| match path.file_name().filter(|_| path.is_dir()) {
        Some(folder) => folder.to_string_lossy().into_owned(),
        None => paths::stem(path),
    };
    let says_little =
        |name: &str| ["train", "notes", "list", "samples"].contains(&name.to_lowercase().as_str());
    let name = source.ancestors().map(own).find(|name| !says_little(name));
    name.filter(|name| !name.is_empty()).unwrap_or_else(|| "Instrument".into())
}
