//! How sustained notes typically grow to their loudness. Each recording swells in its own way, and short notes that
//! followed theirs would differ by 10 dB from key to key.

use timbrel_dsp::synth::FRAME_TIMES_S;

use super::loaded::FIRST_FRAMES;

/// A note follows the typical swell until the first time, and its own from the second.
const HANDED_BACK_S: [f32; 2] = [0.2, 0.9];

/// Loudness at each of the first frames, over that of the whole note.
pub(super) type Levels = [f32; FIRST_FRAMES];

/// For one velocity layer: at each frame, the straight line through the levels of its keys.
pub(super) struct Swell {
    middle_key: f32,
    middle_db: Levels,
    db_per_key: Levels,
}

impl Swell {
    pub(super) fn through(notes: &[(f32, Levels)]) -> Self {
        let mean = |term: &dyn Fn(&(f32, Levels)) -> f32| {
            notes.iter().map(term).sum::<f32>() / notes.len().max(1) as f32
        };
        let middle_key = mean(&|(key, _)| *key);
        // An octave's worth of doubt keeps a few keys from deciding the slope.
        let spread = mean(&|(key, _)| (key - middle_key).powi(2)) + 12.0;
        Self {
            middle_key,
            middle_db: std::array::from_fn(|frame| mean(&|(_, levels)| levels[frame])),
            db_per_key: std::array::from_fn(|frame| {
                mean(&|(key, levels)| (key - middle_key) * levels[frame]) / spread
            }),
        }
    }

    pub(super) fn level_db(&self, key: f32, frame: usize) -> f32 {
        let frame = frame.min(FIRST_FRAMES - 1);
        self.middle_db[frame] + self.db_per_key[frame] * (key - self.middle_key)
    }

    /// From 1 to 0: how far a frame is brought to the typical level.
    pub(super) fn hold(frame: usize) -> f32 {
        let [from_s, to_s] = HANDED_BACK_S;
        FRAME_TIMES_S.get(frame).map_or(0.0, |time_s| ((to_s - time_s) / (to_s - from_s)).clamp(0.0, 1.0))
    }
}
