//! Learning an instrument, playing it against its recordings, and saving it.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use timbrel_engine::NoteRenderer;
use timbrel_train::audio::Audio;
use timbrel_train::library::{Library, Recording, SetAside};
use timbrel_train::report::{Flaw, Report, in_tune_with_recording};
use timbrel_train::score::RATE_HZ;
use timbrel_train::{Error, TrainOptions, train};

use super::task::Job;
use crate::locks::lock;
use crate::user_files::{self, INSTRUMENT_EXTENSION};

/// The share of the progress bar that training takes. The rest is for the comparison.
const TRAINING_SHARE: f32 = 0.95;

/// A new instrument, saved in the user's folder.
pub(crate) struct Learned {
    pub name: String,
    pub path: PathBuf,
    pub summary: String,
    pub verdict: String,
    pub set_aside: Vec<SetAside>,
    pub(super) flaws: Vec<(Recording, Flaw)>,
    /// Boxed, as an engine is too large to pass through many calls.
    renderer: Mutex<Box<NoteRenderer>>,
}

impl Learned {
    /// Saves it in place of `earlier`, or else as a new file in `folder`.
    pub(super) fn train_and_save(
        library: &Library,
        folder: &Path,
        earlier: Option<PathBuf>,
        job: &Job,
    ) -> Result<Self, Error> {
        let failed = |path: &Path, cause: String| Error::Invalid { path: path.to_owned(), cause };
        let (instrument, mut learned) = job.on_spare_cores(|| {
            let trained = train(library, &TrainOptions::default(), &|progress| {
                job.report(progress.stage, TRAINING_SHARE * progress.fraction);
                true
            })?;
            job.report("Comparing with the recordings", TRAINING_SHARE);
            let renderer = NoteRenderer::new(trained.instrument.bytes(), RATE_HZ as f32).map(Box::new);
            let renderer = Mutex::new(renderer.map_err(|cause| failed(&library.source, cause.to_string()))?);
            let report = Report::new(library, &trained.instrument, &trained.set_aside, player(&renderer))?;
            let learned = Self {
                name: library.name.clone(),
                path: PathBuf::new(),
                summary: report.summary(),
                verdict: report.verdict(),
                flaws: report.flaws().map(|(note, flaw)| (note.clone(), flaw)).collect(),
                set_aside: trained.set_aside,
                renderer,
            };
            Ok((trained.instrument, learned))
        })?;
        std::fs::create_dir_all(folder).map_err(|cause| failed(folder, cause.to_string()))?;
        learned.path =
            earlier.unwrap_or_else(|| user_files::unused_path(folder, &library.name, INSTRUMENT_EXTENSION));
        instrument.save(&learned.path).map_err(|cause| failed(folder, cause.to_string()))?;
        Ok(learned)
    }

    pub(super) fn play(&self, note: &Recording) -> Audio {
        player(&self.renderer)(note.key, note.velocity, note.articulation)
    }
}

fn player(renderer: &Mutex<Box<NoteRenderer>>) -> impl Fn(f32, f32, [f32; 2]) -> Audio + Sync {
    in_tune_with_recording(|key, velocity, articulation| {
        let channels = lock(renderer).render(key.round() as u8, velocity.round() as u8, articulation);
        Audio { rate_hz: RATE_HZ, channels: channels.into() }
    })
}
