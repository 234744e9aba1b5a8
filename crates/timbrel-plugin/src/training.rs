//! Learns an instrument in the background.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use timbrel_train::library::{ImportOptions, Library};
use timbrel_train::{Error, Progress, TrainOptions, Trained};

use crate::repaint::Repaint;
use crate::shared::lock;
use crate::user_files::{self, INSTRUMENT_EXTENSION};

/// A new instrument, saved in the user's folder.
pub(crate) struct Learned {
    pub path: PathBuf,
    pub summary: String,
    /// What was chosen or corrected, and why recordings were set aside.
    pub details: String,
}

/// `Ok(None)` when it was cancelled.
type Outcome = Result<Option<Learned>, String>;

/// Dropping it cancels the work and waits for its threads, as the host may unload their code next.
pub(crate) struct Training {
    pub name: String,
    job: Arc<Job>,
    thread: Option<JoinHandle<()>>,
}

struct Job {
    progress: Mutex<(&'static str, f32)>,
    is_cancelled: Arc<AtomicBool>,
    outcome: Mutex<Option<Outcome>>,
    repaint: Repaint,
}

impl Training {
    /// Learns from `source` into a new file in `folder`.
    pub(crate) fn start(source: PathBuf, folder: PathBuf, repaint: Repaint) -> Self {
        let progress = Mutex::new(("Reading the recordings", 0.0));
        let job =
            Arc::new(Job { progress, is_cancelled: Arc::default(), outcome: Mutex::default(), repaint });
        let (name, theirs) = (user_files::stem(&source), job.clone());
        let work =
            move || {
                let outcome = catch_unwind(AssertUnwindSafe(|| theirs.run_on_spare_cores(&source, &folder)));
                theirs.finish(outcome.unwrap_or_else(|_| {
                    Err(format!("{}: training met a fault in Timbrel", source.display()))
                }));
            };
        let thread = thread::Builder::new().name("timbrel-training".to_owned()).spawn(work);
        let thread = thread.map_err(|cause| job.finish(Err(cause.to_string()))).ok();
        Self { name, job, thread }
    }

    /// The stage in words, and the share of the whole that is done.
    pub(crate) fn progress(&self) -> (&'static str, f32) {
        let (stage, fraction) = *lock(&self.job.progress);
        (if self.job.is_cancelled.load(Relaxed) { "Stopping" } else { stage }, fraction)
    }

    pub(crate) fn cancel(&self) {
        self.job.is_cancelled.store(true, Relaxed);
    }

    pub(crate) fn take_outcome(&self) -> Option<Outcome> {
        lock(&self.job.outcome).take()
    }
}

impl Drop for Training {
    fn drop(&mut self) {
        self.cancel();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

impl Job {
    /// One core is left to the audio.
    fn run_on_spare_cores(&self, source: &Path, folder: &Path) -> Outcome {
        let threads = thread::available_parallelism().map_or(1, usize::from).max(2) - 1;
        let is_cancelled = self.is_cancelled.clone();
        match timbrel_train::cancellable(threads, move || is_cancelled.load(Relaxed), || self.learn(source)) {
            Ok((library, trained)) => save(&library, &trained, folder).map(Some),
            Err(Error::Cancelled) => Ok(None),
            Err(cause) => Err(cause.to_string()),
        }
    }

    fn learn(&self, source: &Path) -> Result<(Library, Trained), Error> {
        let library = Library::open(source, &ImportOptions::default())?;
        let report = |progress: Progress| {
            let shown = (progress.stage, (100.0 * progress.fraction).floor() / 100.0);
            if std::mem::replace(&mut *lock(&self.progress), shown) != shown {
                self.repaint.request();
            }
            true
        };
        let trained = timbrel_train::train(&library, &TrainOptions::default(), &report)?;
        Ok((library, trained))
    }

    fn finish(&self, outcome: Outcome) {
        *lock(&self.outcome) = Some(outcome);
        self.repaint.request();
    }
}

fn save(library: &Library, trained: &Trained, folder: &Path) -> Result<Learned, String> {
    std::fs::create_dir_all(folder).map_err(|cause| format!("{}: {cause}", folder.display()))?;
    let path = user_files::unused_path(folder, &library.name, INSTRUMENT_EXTENSION);
    trained.instrument.save(&path).map_err(|cause| cause.to_string())?;

    let set_aside = library.set_aside.iter().chain(&trained.set_aside);
    let used = library.notes.len().saturating_sub(trained.set_aside.len());
    let summary = format!("Notes: {used} used, {} set aside", set_aside.clone().count());
    let mut lines = vec![format!("Saved as {}", path.display())];
    lines.extend(library.remarks.iter().cloned());
    lines.extend(set_aside.map(|one| format!("Set aside {}: {}", user_files::name(&one.path), one.reason)));
    Ok(Learned { path, summary, details: lines.join("\n") })
}
