//! Signal analysis, additive synthesis and effects on slices.
pub mod synth;
