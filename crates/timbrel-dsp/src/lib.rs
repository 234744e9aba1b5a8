//! Signal analysis, additive synthesis and effects on slices.

pub mod codec;
pub mod cycles;
pub mod effects;
pub mod envelope;
pub mod modes;
pub mod partials;
mod simd;
pub mod synth;

#[doc(hidden)]
pub use simd::{prefetch, vectorised};
