//! The analysis tools, the codec and the generated sounds.

mod axis;
pub(crate) mod compare;
pub(crate) mod cycles;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod envelope;
mod files;
pub(crate) mod generate;
pub(crate) mod modes;
mod numbers;
mod plot;
pub(crate) mod spectrogram;
mod stretch;
mod wavetable;
