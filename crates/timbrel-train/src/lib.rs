//! Recordings in, instrument out.

pub mod audio;
mod error;
pub mod library;
pub mod score;

pub use error::Error;
