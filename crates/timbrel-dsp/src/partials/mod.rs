//! Measures a recorded note: where its partials are, and how they and the noise between them move in level.

mod attack;
mod peaks;
mod phasors;
mod steady;
mod stretch;
mod tracks;
mod window;

pub use attack::sharpen_attack;
pub use peaks::{LongSpectrum, Peak};
pub use phasors::Phasors;
pub use steady::steady_pitch;
pub use stretch::{Stretch, fit_stretch};
pub use tracks::{Tracks, track_levels};
