//! The account of a training run, as text and as a web page.

mod clips;
mod page;
mod picture;

use std::fmt;
use std::path::Path;

use timbrel_instrument::Instrument;
use timbrel_instrument::labels::{file_size, note_name, printable};

use crate::library::{Library, Recording, SetAside};
use crate::score::{self, NoteScores, Scores};
use crate::{Error, audio::Audio};

/// What was used, what was set aside and why, and how near the instrument is to its recordings.
///
/// `Display` gives it as text for a terminal.
pub struct Report<'a> {
    library: &'a Library,
    instrument: &'a Instrument,
    used: Vec<(Recording, Scores)>,
    set_aside: Vec<SetAside>,
}

impl<'a> Report<'a> {
    /// Scores `render(key, velocity, articulation)` on the library's notes, but for those that the trainer `set_aside`.
    pub fn new(
        library: &'a Library,
        instrument: &'a Instrument,
        set_aside: &[SetAside],
        render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync,
    ) -> Result<Self, Error> {
        // The trainer names only files, so a file of several notes counts as used unless it lost them all.
        let is_used = |note: &&Recording| {
            let lost = set_aside.iter().filter(|aside| aside.path == note.path).count();
            lost == 0 || lost < library.notes.iter().filter(|other| other.path == note.path).count()
        };
        let mut notes: Vec<Recording> = library.notes.iter().filter(is_used).cloned().collect();
        notes.sort_by(|a, b| a.key.round().total_cmp(&b.key.round()).then(a.velocity.total_cmp(&b.velocity)));
        let scores = score::score_recordings(&notes, &[], render)?;
        let used = notes.into_iter().zip(scores.into_iter().map(|note: NoteScores| note.render)).collect();
        let mut all_set_aside = library.set_aside.clone();
        all_set_aside.extend(set_aside.iter().filter(|aside| !library.set_aside.contains(aside)).cloned());
        Ok(Self { library, instrument, used, set_aside: all_set_aside })
    }

    /// The score over the training notes.
    pub fn scores(&self) -> Option<Scores> {
        Scores::summary(self.used.iter().map(|(_, scores)| *scores))
    }

    /// One sentence on the instrument.
    fn summary(&self) -> String {
        let kind = self.instrument.kind();
        let (lowest, highest) = self.instrument.key_range().into_inner();
        format!(
            "{kind}, {} to {}, {} from {} of recordings",
            note_name(lowest),
            note_name(highest),
            file_size(self.instrument.bytes().len() as u64),
            file_size(self.library.bytes)
        )
    }

    /// A file's path from the source's folder.
    fn shown(&self, path: &Path) -> String {
        let source = self.library.source.as_path();
        let inside = |root: &Path| path.strip_prefix(root).ok().filter(|rest| !rest.as_os_str().is_empty());
        inside(source).or_else(|| inside(source.parent()?)).unwrap_or(path).display().to_string()
    }

    fn key_label(&self, note: &Recording) -> String {
        let name = if self.library.percussion { "key".into() } else { note_name(note.key.round() as u8) };
        format!("{name} {:.0}", note.key.round())
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut line = |text: String| writeln!(out, "{}", printable(&text));
        line(format!("Used: {}", self.used.len()))?;
        for (note, scores) in &self.used {
            let (key, file) = (self.key_label(note), self.shown(&note.path));
            line(format!(
                "  {key:<8} velocity {:>3.0}  {:>5.1} dB  {file}",
                note.velocity, scores.spectrum_db
            ))?;
        }
        if !self.set_aside.is_empty() {
            line(format!("Set aside: {}", self.set_aside.len()))?;
        }
        for SetAside { path, reason } in &self.set_aside {
            line(format!("  {}: {reason}", self.shown(path)))?;
        }
        self.library.remarks.iter().try_for_each(|remark| line(remark.clone()))?;
        if let Some(scores) = self.scores() {
            line(format!("Score on the training notes: {scores}"))?;
            line(format!("Texture: {}", scores.texture))?;
        }
        line(format!("{}: {}", self.instrument.about().name, self.summary()))
    }
}
