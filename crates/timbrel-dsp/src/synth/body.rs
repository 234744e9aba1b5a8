//! The resonances that stay put while the pitch moves.

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, SimdInt, dispatch, f32x8, i32x8};

use super::math::{LANES, nearest};

/// A gain curve over absolute frequency: an instrument's body, or a vowel.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// Two points to the semitone, from MIDI note 12 (16 Hz) to 25 kHz.
    pub gains_db: [f32; Self::POINTS],
}

impl Body {
    pub const POINTS: usize = 256;
    pub const FLAT: Self = Self { gains_db: [0.0; Self::POINTS] };
    const LOWEST_PITCH: f32 = 12.0;
    const HIGHEST_POSITION: f32 = Self::POINTS as f32 - 1.001;

    /// The MIDI pitch at which a point stands.
    pub fn pitch_of(point: usize) -> f32 {
        Self::LOWEST_PITCH + point as f32 / 2.0
    }

    /// The same curve, moved up by some semitones.
    pub fn shifted(&self, semitones: f32) -> Self {
        Self { gains_db: std::array::from_fn(|point| self.gain_db(Self::pitch_of(point) - semitones)) }
    }

    /// The point below `pitch` and how far the pitch is towards the next.
    #[inline(always)]
    pub fn point_at(pitch: f32) -> (usize, f32) {
        let position = (2.0 * (pitch - Self::LOWEST_PITCH)).clamp(0.0, Self::HIGHEST_POSITION);
        let point = nearest(position.floor());
        (point as usize % Self::POINTS, position - point as f32)
    }

    /// Moves whole vectors of levels, at `octaves` above `pitch`, as a `detune` in semitones does.
    pub fn answer(&self, levels_db: &mut [f32], octaves: &[f32], pitch: f32, detune: f32) {
        dispatch!(Level::new(), simd => {
            for (levels_db, octaves) in levels_db.chunks_exact_mut(LANES).zip(octaves.chunks_exact(LANES)) {
                let pitches = f32x8::from_slice(simd, octaves) * 12.0 + pitch;
                let change_db = self.gains_at(pitches + detune) - self.gains_at(pitches);
                (f32x8::from_slice(simd, levels_db) + change_db).store_slice(levels_db);
            }
        });
    }

    /// [`gain_db`](Self::gain_db) for a vector, which the compiler does not find by itself.
    #[inline(always)]
    fn gains_at<S: Simd>(&self, pitches: f32x8<S>) -> f32x8<S> {
        let positions = ((pitches - Self::LOWEST_PITCH) * 2.0).max(0.0).min(Self::HIGHEST_POSITION);
        let (simd, points) = (pitches.simd, positions.to_int::<i32x8<S>>());
        let mut pairs_db = [[0.0; 2]; LANES];
        for (pair_db, point) in pairs_db.iter_mut().zip(*points) {
            *pair_db =
                *self.gains_db[(point as usize).min(Self::POINTS - 2)..].first_chunk().unwrap_or(&[0.0; 2]);
        }
        let (low, high) = pairs_db.as_flattened().split_at(LANES);
        let (below, above) = f32x8::from_slice(simd, low).deinterleave(f32x8::from_slice(simd, high));
        below + (positions - points.to_float::<f32x8<S>>()) * (above - below)
    }

    #[inline(always)]
    pub fn gain_db(&self, pitch: f32) -> f32 {
        let (point, share) = Self::point_at(pitch);
        let (below, above) = (self.gains_db[point], self.gains_db[(point + 1) % Self::POINTS]);
        below + share * (above - below)
    }
}
