//! Signal analysis, additive synthesis and effects on slices.

pub mod codec;
pub mod cycles;
pub mod effects;
pub mod envelope;
pub mod modes;
pub mod partials;
pub mod synth;
mod simd;

#[doc(hidden)]
pub use simd::vectorised;
