//! The thump of the sustain pedal, and the whoosh of all dampers leaving their strings.

use timbrel_dsp::synth::{Handling, HopSpectrum, power_to_db};

/// The level of a whole, quick stroke in its strongest band, and what each band further away loses.
const THUMP: Burst = Burst { level_db: -54.0, band: 0.5, db_per_band: 3.5, fall_s: 0.04 };
const WHOOSH: Burst = Burst { level_db: -70.0, band: 8.0, db_per_band: 1.3, fall_s: 0.13 };
/// The pedal thumps most as the dampers land, and whooshes most as they lift.
const OTHER_WAY: f32 = 0.35;
const FAINTEST: f32 = 0.003;

struct Burst {
    level_db: f32,
    band: f32,
    db_per_band: f32,
    /// The time constant of its amplitude.
    fall_s: f32,
}

/// A slow pedal is quiet, as each bit of its noise dies before the next is added.
#[derive(Default)]
pub(super) struct PedalNoise {
    /// Amplitudes of the thump and the whoosh: what has been stirred up, and what follows that and sounds.
    stirred: [f32; 2],
    sounding: [f32; 2],
    handling: Handling,
}

impl PedalNoise {
    /// The dampers rise by `lift`, from -1 to 1.
    pub(super) fn stir(&mut self, lift: f32, handling: Handling) {
        let shares = if lift > 0.0 { [OTHER_WAY, 1.0] } else { [1.0, OTHER_WAY] };
        for (stirred, share) in self.stirred.iter_mut().zip(shares) {
            // However often the pedal is pumped, it is no louder than one stroke.
            *stirred = stirred.max((*stirred + share * lift.abs() * handling.gain).min(handling.gain));
        }
        self.handling = Handling { gain: 1.0, ..handling };
    }

    pub(super) fn is_silent(&self) -> bool {
        self.stirred.iter().chain(&self.sounding).all(|&amplitude| amplitude < FAINTEST)
    }

    pub(super) fn add_frame(&mut self, step_s: f32, to: &mut HopSpectrum) {
        if self.is_silent() {
            return;
        }
        for ((stirred, sounding), burst) in
            self.stirred.iter_mut().zip(&mut self.sounding).zip([THUMP, WHOOSH])
        {
            *sounding += (*stirred - *sounding) * (5.0 * step_s / burst.fall_s).min(1.0);
            *stirred *= (-step_s / burst.fall_s).exp();
            let level_db = burst.level_db + power_to_db(*sounding * *sounding);
            let band_db = |band: usize| level_db - burst.db_per_band * (band as f32 - burst.band).abs();
            to.add_noise(std::array::from_fn(band_db), &self.handling);
        }
    }
}
