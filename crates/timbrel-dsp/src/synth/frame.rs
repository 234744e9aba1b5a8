//! The levels of a note at one moment, and the moments and bands that they are given for.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

/// The most partials in a note. Above the last one, noise stands in.
pub const PARTIALS: usize = 128;
/// Noise bands, evenly spaced on the mel scale.
pub const NOISE_BANDS: usize = 32;
/// Frames that describe a whole note.
pub const FRAMES: usize = 32;
/// The level of something that is not there.
pub const SILENT_DB: f32 = -160.0;

/// When each frame stands: 3 ms apart in the attack, seconds apart in the tail.
pub const FRAME_TIMES_S: [f32; FRAMES] = {
    let mut times_s = [0.0; FRAMES];
    let mut index = 1;
    while index < FRAMES {
        times_s[index] = (times_s[index - 1] + 0.012) * 1.27 - 0.012;
        index += 1;
    }
    times_s
};

/// The frame before `time_s` and how far the time is towards the next; above 1 past the last frame.
#[inline(always)]
pub fn frame_at(time_s: f32) -> (usize, f32) {
    // Counting in vectors is quicker than a search.
    let begun: u32 = FRAME_TIMES_S.iter().map(|&start_s| u32::from(start_s <= time_s)).sum();
    let index = (begun as usize).clamp(1, FRAMES - 1) - 1;
    (index, share_after(index, time_s))
}

/// How far `time_s` is from a frame towards the next.
#[inline(always)]
pub(super) fn share_after(index: usize, time_s: f32) -> f32 {
    let (from_s, to_s) = (FRAME_TIMES_S[index], FRAME_TIMES_S[index + 1]);
    ((time_s - from_s) / (to_s - from_s)).max(0.0)
}

/// The mel scale is linear well below this frequency and logarithmic above.
const MEL_KNEE_HZ: f32 = 700.0;
const LOWEST_BAND_HZ: f32 = 50.0;
/// The logarithm of each band's step on that scale, which puts the last one at 18 kHz.
const BAND_STEP: f32 = 0.103_748_56;

/// The centre of a noise band. Fractional and outlying bands continue the scale.
pub fn noise_band_hz(band: f32) -> f32 {
    (LOWEST_BAND_HZ + MEL_KNEE_HZ) * (BAND_STEP * band).exp() - MEL_KNEE_HZ
}

/// The centre of each noise band.
pub static NOISE_BANDS_HZ: LazyLock<[f32; NOISE_BANDS]> =
    LazyLock::new(|| std::array::from_fn(|band| noise_band_hz(band as f32)));

/// The fractional noise band at a frequency.
pub fn noise_band_at(frequency_hz: f32) -> f32 {
    ((frequency_hz + MEL_KNEE_HZ) / (LOWEST_BAND_HZ + MEL_KNEE_HZ)).ln() / BAND_STEP
}

/// Mean-square power of each partial and noise band, in dB relative to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<f32>", into = "Vec<f32>")]
// Here and on a note's other lists, so that no vector lies across two cache lines.
#[repr(align(32))]
pub struct Frame {
    pub partials_db: [f32; PARTIALS],
    pub noise_db: [f32; NOISE_BANDS],
}

impl Frame {
    pub const SILENT: Self = Self::flat(SILENT_DB);

    pub const fn flat(level_db: f32) -> Self {
        Self { partials_db: [level_db; PARTIALS], noise_db: [level_db; NOISE_BANDS] }
    }

    /// Partials, then noise bands.
    pub fn levels_db(&self) -> impl Iterator<Item = f32> {
        self.partials_db.iter().chain(&self.noise_db).copied()
    }

    /// Partials, then noise bands.
    pub fn levels_db_mut(&mut self) -> impl Iterator<Item = &mut f32> {
        self.partials_db.iter_mut().chain(&mut self.noise_db)
    }

    /// Replaces each level by `combine(level, other's level)`.
    #[inline(always)]
    pub fn combine(&mut self, other: &Self, combine: impl Fn(f32, f32) -> f32) {
        for (level, other) in self.partials_db.iter_mut().zip(&other.partials_db) {
            *level = combine(*level, *other);
        }
        for (level, other) in self.noise_db.iter_mut().zip(&other.noise_db) {
            *level = combine(*level, *other);
        }
    }

    #[inline(always)]
    pub fn add_scaled(&mut self, other: &Self, weight: f32) {
        self.combine(other, |level, other| level + weight * other);
    }

    /// The frame a `share` of the way to `other`.
    #[inline(always)]
    pub fn towards(mut self, other: &Self, share: f32) -> Self {
        self.combine(other, |level, other| level + share * (other - level));
        self
    }
}

impl From<Frame> for Vec<f32> {
    fn from(frame: Frame) -> Self {
        frame.levels_db().collect()
    }
}

impl From<Vec<f32>> for Frame {
    fn from(levels_db: Vec<f32>) -> Self {
        let mut frame = Self::SILENT;
        frame.levels_db_mut().zip(levels_db).for_each(|(level_db, given_db)| *level_db = given_db);
        frame
    }
}
