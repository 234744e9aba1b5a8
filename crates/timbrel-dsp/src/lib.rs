//! Signal analysis on slices: the [`envelope`], the [`cycles`] and the [`modes`] of a sound, and a [`codec`].
//!
//! The modules that these pages do not show hold the synthesis, the effects, generated sounds and further
//! measures. They serve Timbrel's other crates, and may change in any release.

pub mod codec;
pub mod cycles;
#[doc(hidden)]
pub mod distance;
#[doc(hidden)]
pub mod effects;
pub mod envelope;
#[doc(hidden)]
pub mod fft;
#[doc(hidden)]
pub mod generate;
#[doc(hidden)]
pub mod mixture;
pub mod modes;
#[doc(hidden)]
pub mod partials;
#[doc(hidden)]
pub mod simd;
#[doc(hidden)]
pub mod synth;
