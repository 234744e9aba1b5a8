//! The analysis tools and the codec.

pub(crate) mod cycles;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod envelope;
mod files;
pub(crate) mod generate;
pub(crate) mod modes;
mod numbers;
mod plot;
