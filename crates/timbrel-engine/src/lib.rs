//! Note events in, audio out.
//!
//! An instance has two sides. The [`Engine`] lives on the audio thread, where it never allocates, frees, locks or
//! runs the network, and waits for its worker thread only in a bounce. The [`Handle`] does everything else.
//!
//! ```
//! use timbrel_engine::{Event, Handle, Settings};
//!
//! let mut engine = Handle::new().start(48_000.0, &Settings::default(), 0)?;
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! engine.send(Event::NoteOn { channel: 0, key: 60, id: None, velocity: 0.8 });
//! engine.process(&mut left, &mut right);
//! assert!(left.iter().any(|&sample| sample != 0.0));
//! # Ok::<(), timbrel_engine::Error>(())
//! ```

mod bits;
mod depot;
mod engine;
mod error;
mod event;
pub mod factory;
mod handle;
mod meters;
mod midi;
mod output;
mod pace;
mod params;
mod play;
mod render;
mod render_note;
mod sound;
mod state;
mod tempo;
mod travel;
mod tuning;
mod worker;

pub use engine::Engine;
pub use error::Error;
pub use event::{Event, Expression, Notes, System};
pub use factory::{Factory, Slot};
pub use handle::Handle;
pub use meters::{Meters, Spectrum};
pub use midi::Song;
#[doc(hidden)]
pub use midi::{Patch, drum_name};
pub use params::{Group, Param, ParamDef, Scale, Settings};
#[doc(hidden)]
pub use play::MidiSetup;
pub use render::SongRenderer;
pub use render_note::NoteRenderer;
#[doc(hidden)]
pub use sound::infer;
pub use tuning::Tuning;
