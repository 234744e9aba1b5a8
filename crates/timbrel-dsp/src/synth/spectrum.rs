//! The spectrum of one synthesis frame, built up from partials and noise.

use super::bus::{Bus, LOBE_BINS, Phasors};
use super::frame::NOISE_BANDS;
use super::handling::Handling;
use super::masking::Floors;
use super::math::{db_to_power, sum};
use super::morph::Scratch;
use super::oscillators::Sketch;
use super::placement::pan_gains;
use super::ripple::Ripple;
use crate::simd::vectorised;

/// What all notes contribute to one frame. It lends each the space to work in, which would take longer to clear than
/// to fill.
pub struct HopSpectrum {
    pub(super) mix: Mix,
    /// The second is for a morph.
    pub(super) sketches: [Sketch; 2],
    pub(super) morph_scratch: Scratch,
}

pub(super) struct Mix {
    pub dry: Bus,
    /// What notes send to the room, beside the share of the whole mix that it gets anyway.
    pub send: Bus,
    /// The highest frequency that can sound.
    pub top_hz: f32,
    /// Under the frame before.
    pub floors: Floors,
    /// Those that are being added.
    pub phasors: Phasors,
}

impl HopSpectrum {
    pub(super) fn new(rate_hz: f32, size: usize) -> Self {
        let bin_hz = rate_hz / size as f32;
        let mix = Mix {
            dry: Bus::new(size, bin_hz),
            send: Bus::new(size, bin_hz),
            top_hz: (rate_hz / 2.0 - LOBE_BINS as f32 * bin_hz).min(20_500.0),
            floors: Floors::under(0.0, 0),
            phasors: Phasors::ZERO,
        };
        Self { mix, sketches: [Sketch::SILENT; 2], morph_scratch: Scratch::EMPTY }
    }

    /// What is dying away need not be played on below this level.
    pub fn buried_db(&self) -> f32 {
        self.mix.floors.buried_db
    }

    /// Adds noise that belongs to no tone, at the gain and place of `handling`.
    pub fn add_noise(&mut self, mut levels_db: [f32; NOISE_BANDS], handling: &Handling) {
        vectorised(
            #[inline(always)]
            || {
                handling.shape_noise(&mut levels_db);
                self.mix.add_shaped_noise(&levels_db, None, pan_gains(handling.pan), handling);
            },
        );
    }
}

impl Mix {
    #[inline(always)]
    pub(super) fn add_shaped_noise(
        &mut self,
        levels_db: &[f32; NOISE_BANDS],
        ripple: Option<&Ripple>,
        gains: [f32; 2],
        &Handling { gain, width, send, .. }: &Handling,
    ) {
        let mut powers = *levels_db;
        powers.iter_mut().for_each(|band| *band = gain * gain * db_to_power(*band));
        self.dry.noise.add(&powers, ripple, gains, width);
        self.dry.power += sum(&powers);
        if send > 0.0 {
            self.send.noise.add(&powers, None, gains.map(|gain| send * gain), width);
            self.send.power += send * send * sum(&powers);
        }
    }
}

/// Fades the last kilohertz, so that a gliding partial does not switch off.
#[inline(always)]
pub(super) fn fade_towards(top_hz: f32, frequency_hz: f32) -> f32 {
    ((top_hz - frequency_hz) * 0.001).clamp(0.0, 1.0)
}
