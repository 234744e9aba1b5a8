//! The analysis tools on generated signals.

mod codec;
mod cycles;
mod distance;
mod envelope;
mod generate;
mod mixture;
mod modes;
mod signals;
