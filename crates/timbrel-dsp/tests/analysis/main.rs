//! The analysis tools on generated signals.

mod codec;
mod cycles;
mod envelope;
mod modes;
mod signals;
