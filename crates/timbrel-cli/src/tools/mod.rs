//! The analysis tools and the codec.

pub mod cycles;
pub mod decode;
pub mod encode;
pub mod envelope;
mod files;
pub mod modes;
mod plot;
