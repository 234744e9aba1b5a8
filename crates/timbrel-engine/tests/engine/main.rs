//! One test program, as each one links the whole inference library.

mod controls;
mod damaged_songs;
mod endings;
mod factory;
mod general_midi;
mod hosts;
mod measure;
mod parameters;
mod pedals;
mod phrases;
mod pitch;
mod second;
mod shaping;
mod songs;
mod state;
mod take;
mod tunings;
mod voices;
