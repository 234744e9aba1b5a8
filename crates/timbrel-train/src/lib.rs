//! Recordings in, instrument out.
//!
//! ```no_run
//! use std::path::Path;
//!
//! use timbrel_train::library::{ImportOptions, Library};
//! use timbrel_train::{TrainOptions, train};
//!
//! let library = Library::open(Path::new("My Violin"), &ImportOptions::default())?;
//! let trained = train(&library, &TrainOptions::default(), &|_progress| true)?;
//! trained.instrument.save(Path::new("violin.timbrel"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod audio;
mod cancel;
mod error;
pub mod library;
mod numbers;
pub mod report;
pub mod score;
mod spectrogram;
mod trainer;

#[doc(hidden)]
pub use cancel::cancellable;
pub use error::Error;
pub use trainer::{Progress, TrainOptions, Trained, train};
