//! Stopping at Ctrl+C by way of an error, so that temporary files are removed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, ensure};

/// As shells report a program that Ctrl+C has ended.
const EXIT_STATUS: i32 = 130;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Runs work that calls [`check`] often, and exits if it was stopped there. It may be called once.
pub(crate) fn allowing(work: impl FnOnce() -> Result<()>) -> Result<()> {
    // SAFETY: only the disposition changes, to one that runs no code.
    #[cfg(unix)]
    let is_under_nohup = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } == libc::SIG_IGN;
    ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Relaxed))?;
    #[cfg(unix)]
    if is_under_nohup {
        // SAFETY: as above.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
    let outcome = work();
    if outcome.is_err() && IS_INTERRUPTED.load(Relaxed) {
        std::process::exit(EXIT_STATUS);
    }
    outcome
}

pub(crate) fn check() -> Result<()> {
    ensure!(!IS_INTERRUPTED.load(Relaxed), "interrupted");
    Ok(())
}
