//! Additive synthesis by inverse FFT: every [`Tone`] adds its partials and noise to one [`Mixer`].
//!
//! Nothing here allocates after construction.

mod body;
mod bus;
mod filter;
mod frame;
mod handling;
mod life;
mod loudness;
mod masking;
mod math;
mod mixer;
mod morph;
mod noise;
mod noise_bins;
mod oscillators;
mod performance;
mod placement;
mod player;
mod ripple;
mod series;
mod skirts;
mod spectrum;
mod strays;
mod sway;
mod sympathy;
mod texture;
mod tone;

pub use body::Body;
pub use bus::blackman_harris;
pub use filter::{Filter, Pass};
pub use frame::{
    FRAME_TIMES_S, FRAMES, Frame, NOISE_BANDS, NOISE_BANDS_HZ, PARTIALS, SILENT_DB, frame_at, noise_band_at,
    noise_band_hz,
};
pub use handling::{Handling, Phrasing};
pub use life::Life;
pub use loudness::LoudnessWeights;
pub use math::{add_scaled, db_to_power, hz_to_pitch, log2, nearest, pitch_to_hz, power_to_db};
pub use mixer::{Mixer, Onset};
pub use morph::Morph;
pub use performance::{Momentum, risen};
pub use player::{Course, Cue, Player};
pub use ripple::{RIPPLE_POINTS, RIPPLE_STEP_HZ};
pub use series::Series;
pub use spectrum::HopSpectrum;
pub use strays::Stray;
pub use sympathy::Sympathy;
pub use texture::{Beat, Texture};
pub use tone::Tone;
