//! The analysis tools on generated signals.

mod codec;
mod cycles;
mod envelope;
mod generate;
mod modes;
mod signals;
