//! The noise of all notes in one frame, summed as power by band.

use super::frame::NOISE_BANDS;
use super::math::add_scaled;
use super::ripple::Ripple;

/// Generators that run side by side, to fill the vector registers.
pub(super) const GENERATORS: usize = 32;

/// The noise that is to be drawn.
#[repr(align(32))]
pub(super) struct Noise {
    pub powers: [[f32; NOISE_BANDS]; 2],
    /// Of the notes that have one, weighted by their power.
    pub ripple: Option<Ripple>,
    pub width: f32,
    pub generators: [u32; GENERATORS],
}

impl Noise {
    pub(super) const SILENT: Self =
        Self { powers: [[0.0; NOISE_BANDS]; 2], ripple: None, width: 0.0, generators: [1; GENERATORS] };

    pub(super) fn seed(&mut self, random: &mut fastrand::Rng) {
        self.generators = std::array::from_fn(|_| random.u32(..) | 1);
    }

    pub(super) fn clear(&mut self) {
        (self.powers, self.ripple) = ([[0.0; NOISE_BANDS]; 2], None);
    }

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        powers: &[f32; NOISE_BANDS],
        ripple: Option<&Ripple>,
        gains: [f32; 2],
        width: f32,
    ) {
        if let Some(ripple) = ripple {
            self.ripple.get_or_insert(Ripple::FLAT).add_weighted(ripple, powers);
        }
        for (channel, gain) in self.powers.iter_mut().zip(gains) {
            add_scaled(channel, powers, gain * gain);
        }
        self.width = width;
    }
}
