//! Textbook sounds, one note at a time.
//!
//! The waveforms, FM and noises follow "Musical elements in the discrete-time representation of sound" by Renato
//! Fabbri and others, and the strings follow Carlos Tarjano's 2018 dissertation.

mod fm;
mod noise;
mod strings;
mod waves;

pub use fm::fm;
pub use noise::{Colour, noise};
pub use strings::Pluck;
pub use waves::{Waveform, pad};

/// The pitch and the size of one note.
#[derive(Clone, Copy, Debug)]
pub struct Note {
    /// At most an eighth of the rate.
    pub frequency_hz: f64,
    pub rate_hz: f64,
    pub samples: usize,
}

impl Note {
    fn times_s(self) -> impl Iterator<Item = f64> {
        (0..self.samples).map(move |index| index as f64 / self.rate_hz)
    }

    /// Nothing is put above this, so nothing aliases.
    fn highest_hz(self) -> f64 {
        (0.45 * self.rate_hz).min(20_000.0)
    }
}
