//! One test program, as each one links the whole inference library.

mod controls;
mod factory;
mod hosts;
mod measure;
mod parameters;
mod pedals;
mod pitch;
mod songs;
mod state;
mod take;
mod tunings;
mod voices;
