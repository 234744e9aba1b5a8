//! Stopping an import or a training from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use timbrel_train::library::{ImportOptions, Library};
use timbrel_train::{Error, TrainOptions, cancellable, train};

use crate::studio::{Studio, tone};

/// Cancels at the given look, and returns the outcome and the number of looks.
fn cancelled_at<T: Send>(
    look: usize,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> (Result<T, Error>, usize) {
    let looks = Arc::new(AtomicUsize::new(0));
    let counter = looks.clone();
    (cancellable(1, move || counter.fetch_add(1, Relaxed) >= look, work), looks.load(Relaxed))
}

#[test]
fn an_import_looks_at_every_file_of_a_folder_and_all_through_a_long_one() {
    let studio = Studio::new();
    (0..500).for_each(|index| _ = studio.write(&format!("home/{index}.doc"), ""));
    studio.record("long.wav", &tone(60.0).repeat(10));
    for source in ["home", "long.wav"] {
        let (_, looks) =
            cancelled_at(usize::MAX, || Library::open(&studio.path(source), &ImportOptions::default()));
        assert!(looks > 500, "{source}: {looks}");
    }
}

#[test]
fn work_ends_at_the_look_that_finds_it_cancelled() {
    let studio = Studio::new();
    studio.record_tones(&[("notes/A3.wav", 57), ("notes/E4.wav", 64)]);
    let work = || {
        let library = Library::open(&studio.path("notes"), &ImportOptions::default())?;
        train(&library, &TrainOptions::default(), &|_| true)
    };
    let (whole, all_looks) = cancelled_at(usize::MAX, work);
    assert!(whole.is_ok());
    for look in (0..).map(|step| (1 << step) - 1).take_while(|&look| look < all_looks) {
        let (outcome, looks) = cancelled_at(look, work);
        // Each part of a parallel loop that has not begun takes one look of its own.
        assert!(matches!(outcome, Err(Error::Cancelled)) && looks < look + 10, "{looks} looks, not {look}");
    }
}
