//! How far under the whole mix a sound may be left out.

use super::math::{log2, power_to_db};

const FAINTEST_DB: f32 = -125.0;
/// One note leaves much of the spectrum bare, and its faintest hiss is part of it. Many leave no gap.
const PARTIALS: Depth = Depth { alone_db: 76.0, db_per_doubling: 5.0 };
const NOISE: Depth = Depth { alone_db: 100.0, db_per_doubling: 15.0 };
const SHALLOWEST_DB: f32 = 64.0;
/// Free strings answer only where a note sounds or has just sounded.
const STRINGS_DB: f32 = 56.0;
const BURIED_DB: f32 = 46.0;

struct Depth {
    alone_db: f32,
    db_per_doubling: f32,
}

/// Levels in dB under which each kind of sound is left out.
#[derive(Clone, Copy)]
pub(super) struct Floors {
    pub partials_db: f32,
    pub noise_db: f32,
    pub strings_db: f32,
    /// For what is dying away already.
    pub buried_db: f32,
}

impl Floors {
    /// Under a mix of so many notes.
    pub(super) fn under(power: f32, notes: u32) -> Self {
        let (mix_db, doublings) = (power_to_db(power), log2(notes.max(1) as f32));
        let below = |depth_db: f32| (mix_db - depth_db).max(FAINTEST_DB);
        let thinned =
            |depth: Depth| below((depth.alone_db - depth.db_per_doubling * doublings).max(SHALLOWEST_DB));
        Self {
            partials_db: thinned(PARTIALS),
            noise_db: thinned(NOISE),
            strings_db: below(STRINGS_DB),
            buried_db: below(BURIED_DB),
        }
    }

    /// Only partials are masked, as under one note.
    pub(super) fn of_old_take(power: f32) -> Self {
        Self { noise_db: f32::MIN, buried_db: f32::MIN, ..Self::under(power, 1) }
    }
}
