//! The noises of a note's key coming up and of its damper landing.

use timbrel_dsp::synth::{FRAME_TIMES_S, Handling, HopSpectrum, NOISE_BANDS, db_to_power, frame_at};
use timbrel_instrument::EndNoise;

/// One noise on its way.
#[derive(Clone, Copy)]
pub(super) struct Knock {
    /// Its place in the instrument's list.
    noise: usize,
    gain_db: f32,
    age_s: f32,
    /// The frame that it has reached, and the most that any band has from there on.
    most_db: (usize, f32),
}

impl Knock {
    /// Of the noise that was recorded nearest to `pitch`, if there is any.
    pub(super) fn new(noises: &[EndNoise], pitch: f32, gain_db: f32) -> Option<Self> {
        let noise = (0..noises.len()).min_by_key(|&index| noises[index].key.abs_diff(pitch as u8))?;
        Some(Self { noise, gain_db, age_s: 0.0, most_db: (usize::MAX, 0.0) })
    }

    /// Takes one step and adds the frame. `None` once it is over, or buried under the mix.
    pub(super) fn advance(
        mut self,
        noises: &[EndNoise],
        step_s: f32,
        handling: &Handling,
        to: &mut HopSpectrum,
    ) -> Option<Self> {
        let EndNoise { bands_db, course_db, .. } = noises.get(self.noise)?;
        let (frame, share) = frame_at(self.age_s);
        let [from_db, to_db] = [course_db.get(frame)?, course_db.get(frame + 1)?].map(|&db| f32::from(db));
        // The recording may go on for longer than what was kept of it.
        let fade_db = 30.0 * (self.age_s / FRAME_TIMES_S[EndNoise::FRAMES - 1]).powi(4);
        let gain_db = self.gain_db + from_db + share * (to_db - from_db) - fade_db;
        let bands_db: &[i8; NOISE_BANDS] = bands_db.first_chunk()?;
        let highest = |levels_db: &[i8]| f32::from(levels_db.iter().fold(i8::MIN, |most, &db| most.max(db)));
        if self.most_db.0 != frame {
            self.most_db = (frame, self.gain_db + highest(bands_db) + highest(&course_db[frame..]));
        }
        let most_db = self.most_db.1 - fade_db;
        if handling.gain * handling.gain * db_to_power(most_db - to.buried_db()) < 1.0 {
            return None;
        }
        to.add_noise(bands_db.map(|db| f32::from(db) + gain_db), handling);
        Some(Self { age_s: self.age_s + step_s, ..self })
    }
}
