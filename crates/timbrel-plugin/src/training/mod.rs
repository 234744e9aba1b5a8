//! Making an instrument: what was read, what the musician changed, and what was learned from that.

mod learned;
mod task;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use timbrel_train::Error;
use timbrel_train::library::{ImportOptions, Library, Recording};
use timbrel_train::report::{Flaw, Portrait};

use crate::audition::Audition;
use crate::repaint::Repaint;
use crate::shared::Shared;
use crate::user_files;
use learned::Learned;
use task::Task;

/// One recording, and what the musician has made of it.
pub(crate) struct Note {
    pub read: Recording,
    pub key: u8,
    pub velocity: u8,
    /// The frames to learn from.
    pub kept: Range<usize>,
    pub is_left_out: bool,
    /// How it came out when it was last learned.
    pub flaw: Option<Flaw>,
}

/// Dropping it cancels its work.
pub(crate) struct Training {
    pub source: PathBuf,
    pub name: String,
    pub options: ImportOptions,
    pub library: Option<Library>,
    /// Kept from the last reading that listed any, as the next may fail.
    pub variants: Vec<String>,
    /// By key and velocity as they were read.
    pub notes: Vec<Note>,
    pub selected: usize,
    pub portrait: Option<Arc<Portrait>>,
    pub learned: Option<Arc<Learned>>,
    pub problem: Option<String>,
    /// The name that the source suggested last.
    suggested_name: String,
    /// The notes as they went into `learning`.
    submitted: Vec<Recording>,
    /// The name and file of what was learned last, which learning again under that name replaces.
    saved: Option<(String, PathBuf)>,
    reading: Option<Task<Library>>,
    learning: Option<Task<Learned>>,
    drawing: Option<Task<Portrait>>,
    sounding: Option<Task<()>>,
    audition: Arc<Audition>,
    repaint: Repaint,
}

impl Note {
    pub(crate) const WHOLE: Range<usize> = 0..usize::MAX;

    fn new(read: &Recording) -> Self {
        let [key, velocity] = [read.key, read.velocity].map(|value| value.round() as u8);
        Self { read: read.clone(), key, velocity, kept: Self::WHOLE, is_left_out: false, flaw: None }
    }

    fn edited(&self) -> Recording {
        let mut recording = self.read.trimmed(self.kept.clone());
        // What was not moved keeps its fraction.
        for (value, wanted) in [(&mut recording.key, self.key), (&mut recording.velocity, self.velocity)] {
            if value.round() != f32::from(wanted) {
                *value = wanted.into();
            }
        }
        recording
    }
}

impl Training {
    pub(crate) fn new(source: PathBuf, shared: &Shared) -> Self {
        let name = user_files::stem(&source);
        let mut training = Self {
            source,
            suggested_name: name.clone(),
            name,
            options: ImportOptions::default(),
            library: None,
            variants: Vec::new(),
            notes: Vec::new(),
            selected: 0,
            portrait: None,
            learned: None,
            problem: None,
            submitted: Vec::new(),
            saved: None,
            reading: None,
            learning: None,
            drawing: None,
            sounding: None,
            audition: shared.audition.clone(),
            repaint: shared.repaint.clone(),
        };
        training.read();
        training
    }

    /// Reads the source afresh, with the current options.
    pub(crate) fn read(&mut self) {
        (self.library, self.learned, self.portrait, self.problem, self.drawing) =
            (None, None, None, None, None);
        self.notes.clear();
        let (source, options) = (self.source.clone(), self.options.clone());
        self.reading = Some(self.start(move |job| job.on_spare_cores(|| Library::open(&source, &options))));
    }

    pub(crate) fn can_learn(&self) -> bool {
        self.notes.iter().any(|note| !note.is_left_out)
    }

    pub(crate) fn learn(&mut self, folder: &Path) {
        let Some(mut library) = self.library.clone() else { return };
        self.submitted = self.notes.iter().map(Note::edited).collect();
        let wanted = self.submitted.iter().zip(&self.notes).filter(|(_, note)| !note.is_left_out);
        library.notes = wanted.map(|(recording, _)| recording.clone()).collect();
        library.sustained = self.options.sustained;
        if !self.name.trim().is_empty() {
            library.name = self.name.trim().to_owned();
        }
        let earlier = self.saved.clone().filter(|(name, _)| *name == library.name).map(|(_, path)| path);
        let folder = folder.to_owned();
        self.problem = None;
        self.learning = Some(self.start(move |job| Learned::train_and_save(&library, &folder, earlier, job)));
    }

    /// The stage of reading or learning in words, and the share that is done.
    pub(crate) fn progress(&self) -> Option<(&'static str, f32)> {
        self.reading.as_ref().map(Task::progress).or(self.learning.as_ref().map(Task::progress))
    }

    pub(crate) fn is_learning(&self) -> bool {
        self.learning.is_some()
    }

    #[cfg(test)]
    pub(crate) fn is_at_work(&self) -> bool {
        self.progress().is_some() || self.drawing.is_some() || self.sounding.is_some()
    }

    pub(crate) fn cancel(&self) {
        self.learning.iter().for_each(Task::cancel);
    }

    pub(crate) fn select(&mut self, index: usize) {
        if index != self.selected {
            (self.selected, self.portrait) = (index, None);
            self.draw();
        }
    }

    /// Makes the portrait of the selected note.
    pub(crate) fn draw(&mut self) {
        let Some(Note { read, kept, .. }) = self.notes.get(self.selected) else { return };
        let (read, kept) = (read.clone(), kept.clone());
        self.drawing = Some(self.start(move |job| job.on_spare_cores(|| Portrait::new(&read, kept))));
    }

    pub(crate) fn hear_recording(&mut self) {
        self.hear(None);
    }

    pub(crate) fn hear_rebuilt(&mut self) {
        self.hear(self.learned.clone());
    }

    /// Plays the selected note on `learned`, or else its recording.
    fn hear(&mut self, learned: Option<Arc<Learned>>) {
        let Some(note) = self.notes.get(self.selected).map(Note::edited) else { return };
        let audition = self.audition.clone();
        let play = move || {
            audition.play(learned.map_or_else(|| note.load(), |learned| Ok(learned.play(&note)))?);
            Ok(())
        };
        // The earlier clip must be out of the way first, or it might start after this one.
        self.sounding = None;
        self.sounding = Some(self.start(move |job| job.on_spare_cores(play)));
    }

    pub(crate) fn is_sounding(&self) -> bool {
        self.audition.is_playing()
    }

    pub(crate) fn hush(&mut self) {
        self.sounding = None;
        self.audition.stop();
    }

    /// Takes in what the work in the background has finished. Returns whether a new instrument was saved.
    pub(crate) fn collect(&mut self) -> bool {
        match Task::collect(&mut self.reading) {
            Some(Ok(library)) => self.take_library(library),
            Some(Err(Error::ChooseVariant { variants, .. })) => self.variants = variants,
            Some(Err(cause)) => self.problem = Some(cause.to_string()),
            None => {}
        }
        match Task::collect(&mut self.drawing) {
            Some(Ok(portrait)) => self.portrait = Some(Arc::new(portrait)),
            Some(Err(cause)) => self.problem = Some(cause.to_string()),
            None => {}
        }
        if let Some(Err(cause)) = Task::collect(&mut self.sounding) {
            self.problem = Some(cause.to_string());
        }
        match Task::collect(&mut self.learning) {
            Some(Ok(learned)) => {
                self.take_learned(learned);
                return true;
            }
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(cause)) => self.problem = Some(format!("No instrument was learned. {cause}")),
        }
        false
    }

    fn take_library(&mut self, library: Library) {
        self.notes = library.notes.iter().map(Note::new).collect();
        self.notes.sort_by_key(|note| (note.key, note.velocity));
        // A folder's name does not tell its articulations apart.
        let variant = self.options.variant.as_ref().filter(|variant| !variant.contains(&library.name));
        let name = variant.map_or(library.name.clone(), |variant| format!("{} {variant}", library.name));
        if self.name == std::mem::replace(&mut self.suggested_name, name) {
            self.name.clone_from(&self.suggested_name);
        }
        self.variants.clone_from(&library.variants);
        (self.library, self.selected) = (Some(library), self.notes.len() / 2);
        self.draw();
    }

    fn take_learned(&mut self, learned: Learned) {
        let identity = |note: &Recording| (note.fingerprint(), note.key, note.velocity);
        for (note, submitted) in self.notes.iter_mut().zip(&self.submitted) {
            let flawed = learned.flaws.iter().find(|(other, _)| identity(other) == identity(submitted));
            note.flaw = flawed.map(|(_, flaw)| *flaw);
        }
        self.saved = Some((learned.name.clone(), learned.path.clone()));
        self.learned = Some(Arc::new(learned));
    }

    fn start<T: Send + 'static>(
        &self,
        work: impl FnOnce(&task::Job) -> Result<T, Error> + Send + 'static,
    ) -> Task<T> {
        Task::start(&self.source, &self.repaint, work)
    }
}
