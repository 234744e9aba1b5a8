//! Signal analysis, additive synthesis and effects on slices.

pub mod codec;
pub mod cycles;
pub mod envelope;
pub mod modes;
pub mod synth;
