//! Where whole notes stand between the channels.

use timbrel_dsp::synth::{Texture, db_to_power, power_to_db};
use timbrel_instrument::Kind;

use crate::numbers::{mean, weighted_mean};
use crate::trainer::analysis::Take;

const NEIGHBOURING_KEYS: f32 = 6.0;
const FURTHEST_DB: f32 = 6.0;

/// Keeps how a note's partials stand to each other, and how the notes run from left to right. Spaced microphones also
/// throw each key to a side of its own, which would make a scale jump about, and where the whole instrument stood is
/// left to the pan.
pub(super) fn settle(textures: &mut [(&Take, Texture)], kind: Kind) {
    let stereo = textures.iter().filter(|(_, texture)| !texture.balances_db.is_empty());
    let leans: Vec<(u8, f32)> =
        stereo.map(|(take, texture)| (take.key, lean_db(take, texture, kind))).collect();
    let centre_db = mean(leans.iter().map(|lean| lean.1));
    for (take, texture) in textures {
        let closeness = |key: u8| match kind {
            Kind::Percussion => f32::from(key == take.key),
            _ => (-f32::from(key.abs_diff(take.key)) / NEIGHBOURING_KEYS).exp(),
        };
        let near_db =
            weighted_mean(leans.iter().map(|&(key, lean_db)| (lean_db - centre_db, closeness(key))));
        // A partial that is far to one side hardly follows a shift, so it takes several.
        for _ in 0..8 {
            let shift_db = near_db.clamp(-FURTHEST_DB, FURTHEST_DB) - lean_db(take, texture, kind);
            for balance_db in &mut texture.balances_db {
                *balance_db =
                    (*balance_db + shift_db).clamp(-Texture::WIDEST_BALANCE_DB, Texture::WIDEST_BALANCE_DB);
            }
        }
    }
}

/// The left channel's power over the right's.
fn lean_db(take: &Take, texture: &Texture, kind: Kind) -> f32 {
    let partials =
        || take.sheet.frames[kind.reference_frame()].partials_db.into_iter().zip(&texture.balances_db);
    let [left, right] = [-1.0, 1.0].map(|side: f32| {
        partials()
            .map(|(level_db, balance_db)| db_to_power(level_db) / (1.0 + db_to_power(side * balance_db)))
            .sum()
    });
    power_to_db(left) - power_to_db(right)
}
