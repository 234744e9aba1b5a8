//! Work in the background, which can be watched and cancelled.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use timbrel_train::Error;

use crate::locks::lock;
use crate::repaint::Repaint;

/// Dropping it cancels the work and waits for its threads, as the host may unload their code next.
pub(super) struct Task<T> {
    job: Arc<Job>,
    outcome: Arc<Mutex<Option<Result<T, Error>>>>,
    thread: Option<JoinHandle<()>>,
}

/// The work's own side of a task.
pub(super) struct Job {
    progress: Mutex<(&'static str, f32)>,
    is_cancelled: Arc<AtomicBool>,
    repaint: Repaint,
}

impl<T: Send + 'static> Task<T> {
    /// A fault of ours is put down to `source`.
    pub(super) fn start(
        source: &Path,
        repaint: &Repaint,
        work: impl FnOnce(&Job) -> Result<T, Error> + Send + 'static,
    ) -> Self {
        let progress = Mutex::new(("Reading the recordings", 0.0));
        let job = Arc::new(Job { progress, is_cancelled: Arc::default(), repaint: repaint.clone() });
        let outcome = Arc::new(Mutex::new(None));
        let (their_job, their_outcome, path) = (job.clone(), outcome.clone(), source.to_owned());
        let run = move || {
            let fault = |_| Err(Error::Invalid { path, cause: "training met a fault in Timbrel".into() });
            let result = catch_unwind(AssertUnwindSafe(|| work(&their_job))).unwrap_or_else(fault);
            *lock(&their_outcome) = Some(result);
            their_job.repaint.request();
        };
        let thread = thread::Builder::new().name("timbrel-training".to_owned()).spawn(run);
        let thread =
            thread.map_err(|cause| *lock(&outcome) = Some(Err(Error::Threads(cause.to_string())))).ok();
        Self { job, outcome, thread }
    }

    /// The outcome of a task that has ended, which is then gone.
    pub(super) fn collect(task: &mut Option<Self>) -> Option<Result<T, Error>> {
        let outcome = lock(&task.as_ref()?.outcome).take()?;
        *task = None;
        Some(outcome)
    }

    /// The stage in words, and the share of the whole that is done.
    pub(super) fn progress(&self) -> (&'static str, f32) {
        let (stage, fraction) = *lock(&self.job.progress);
        (if self.job.is_cancelled.load(Relaxed) { "Stopping" } else { stage }, fraction)
    }

    pub(super) fn cancel(&self) {
        self.job.is_cancelled.store(true, Relaxed);
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.job.is_cancelled.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

impl Job {
    /// One core is left to the audio.
    pub(super) fn on_spare_cores<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        let threads = thread::available_parallelism().map_or(1, usize::from).max(2) - 1;
        let is_cancelled = self.is_cancelled.clone();
        timbrel_train::cancellable(threads, move || is_cancelled.load(Relaxed), work)
    }

    pub(super) fn report(&self, stage: &'static str, fraction: f32) {
        let shown = (stage, (100.0 * fraction).floor() / 100.0);
        if std::mem::replace(&mut *lock(&self.progress), shown) != shown {
            self.repaint.request();
        }
    }
}
