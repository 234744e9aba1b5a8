//! Whatever a user points at, as a list of notes with keys and velocities.
//!
//! A source (`note_list`, `folder`, `sfz`, `decent`, `soundfont`, `sdt`) makes a `draft` of what it says about its
//! sounds. `waves` and `loops` make notes of those that repeat, and `hearing` splits and measures each. `keying` and
//! `velocity` then weigh what is said against what is heard.

mod closed;
mod clues;
mod decent;
mod draft;
mod drums;
mod envelope;
mod folder;
mod hearing;
mod keying;
mod keys;
mod loops;
mod mapping;
mod name;
mod note_list;
mod paths;
mod recording;
mod sdt;
mod sfz;
mod soundfont;
mod text;
mod variants;
mod velocity;
mod vocabulary;
mod waves;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use timbrel_instrument::Articulation;

use crate::Error;
use draft::{Candidate, Draft};
use hearing::Heard;
pub(crate) use hearing::{KEY_TRACK_FRAMES_PER_S, key_track};
pub(crate) use hearing::{PitchError, pitch_error};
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
    /// Words from the name of the articulation, microphone, preset or resonator to use, in a source that has several.
    pub variant: Option<String>,
    /// Whether keys stay as they are labelled, whatever the notes sound like.
    pub keep_keys: bool,
    /// Whether pitched notes hold for as long as their keys do, or die away.
    pub sustained: Option<bool>,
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
    /// Whether the notes hold for as long as their keys do. `None` leaves it to their sound.
    pub sustained: Option<bool>,
    /// The articulations, microphones, presets or resonators that the source offers, if there is a choice.
    pub variants: Vec<String>,
    /// Those of `variants` that the notes come from.
    pub chosen_variants: Vec<String>,
    /// Whether any note is on another key than its label gave. `remarks` says which.
    pub has_corrected_keys: bool,
    /// What sounds when a key is let go, each with its key and velocity.
    pub(crate) releases: Vec<Recording>,
    /// Whether the notes are cycles, whose spectrum moves with the pitch.
    pub(crate) is_oscillator: bool,
    /// What `g0` does, where the source says.
    pub(crate) articulation: Option<Articulation>,
    /// The faults come first in `set_aside`.
    fault_count: usize,
}

impl Library {
    /// Imports a note list, a folder, an SFZ, a Decent Sampler preset, a SoundFont, a recording, a wavetable, or a
    /// Sound Design Toolkit resonator or project.
    pub fn open(source: &Path, options: &ImportOptions) -> Result<Library, Error> {
        let mut draft = read(source, options)?;
        waves::play(&mut draft);
        let mut heard = listen(std::mem::take(&mut draft.candidates), &mut draft);
        let mut releases = listen(std::mem::take(&mut draft.releases), &mut draft);
        let percussion = keying::assign(&mut heard, &mut releases, options, &mut draft);
        velocity::assign(&mut heard, percussion, &mut draft);
        velocity::assign(&mut releases, false, &mut Draft::default());
        let (fault_count, set_aside) = (draft.faults.len(), [draft.faults, draft.passed_over].concat());
        if heard.is_empty() {
            return Err(Error::NothingUsable { path: source.to_owned(), set_aside });
        }
        let [notes, releases]: [Vec<Recording>; 2] =
            [heard, releases].map(|all| all.into_iter().map(|one| one.candidate.note).collect());
        if !releases.is_empty() {
            draft.remarks.push(format!("Release samples, kept apart from the notes: {}.", releases.len()));
        }
        let files: BTreeSet<&PathBuf> = notes.iter().map(|note| &note.path).collect();
        let file_bytes = || files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
        Ok(Library {
            source: source.to_owned(),
            name: draft.name.unwrap_or_else(|| name(source)),
            bytes: draft.bytes.unwrap_or_else(file_bytes),
            notes,
            set_aside,
            remarks: draft.remarks,
            percussion,
            sustained: options.sustained,
            variants: draft.variants,
            chosen_variants: draft.chosen,
            has_corrected_keys: draft.has_corrected_keys,
            releases,
            is_oscillator: draft.is_oscillator,
            articulation: draft.articulation,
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
    if let Some(cause) = closed::patch(source).or_else(|| closed::recording(source)).filter(|_| !is_folder) {
        return Err(Error::invalid(source, cause));
    }
    let draft = match paths::extension(source).as_str() {
        _ if is_folder => folder::read(source, options)?,
        "sfz" => sfz::read(source, options)?,
        "dspreset" => decent::read(source, options)?,
        "sf2" | "sf3" => soundfont::read(source, options)?,
        "json" => sdt::read(source, options)?,
        _ if options.variant.is_some() => {
            return Err(Error::invalid(source, "a note list or a single recording has no variants"));
        }
        _ if is_list(source) => note_list::read(source)?,
        "xls" | "xlsx" | "ods" | "numbers" => {
            return Err(Error::invalid(source, "save the sheet as CSV first"));
        }
        "zip" | "rar" | "7z" | "gz" | "xz" | "tar" => {
            return Err(Error::invalid(source, "unpack the archive first"));
        }
        _ => {
            let candidate = Candidate::new(source.to_owned(), paths::folder_of(source));
            Draft { candidates: vec![Candidate { may_hold_several: true, ..candidate }], ..Draft::default() }
        }
    };
    if draft.candidates.len().max(draft.releases.len()) > MOST_FILES {
        return Err(Error::invalid(
            source,
            format!("more than {MOST_FILES} recordings: pick one instrument"),
        ));
    }
    Ok(draft)
}

/// Hears the candidates, and sets aside those that cannot be heard or that repeat another.
fn listen(candidates: Vec<Candidate>, draft: &mut Draft) -> Vec<Heard> {
    let hear = |candidate| hearing::listen(loops::played_out(candidate).as_ref().unwrap_or(candidate));
    let results: Vec<_> = candidates.par_iter().map(hear).collect();
    let (mut heard, mut seen) = (Vec::new(), HashSet::new());
    for (candidate, result) in candidates.iter().zip(results) {
        let path = &candidate.note.path;
        match result {
            Err(reason) => match &candidate.note.part {
                Some(part) => draft.set_aside(path, format!("{part}: {reason}")),
                None => draft.set_aside(path, reason),
            },
            // A list or an SFZ may repeat a sound on purpose.
            Ok(notes) if candidate.may_hold_several && !seen.insert(notes[0].candidate.note.fingerprint) => {
                draft.pass_over(path, "the same sound as another file");
            }
            Ok(notes) => {
                if notes.len() > 1 {
                    let file = candidate.note.name();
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
