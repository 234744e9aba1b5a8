//! Recordings in, instrument out.

pub mod audio;
mod error;
pub mod library;
pub mod report;
pub mod score;
mod sdt;
mod trainer;

pub use error::Error;
pub use trainer::{Progress, TrainOptions, Trained, train};
