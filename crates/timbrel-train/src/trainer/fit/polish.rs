//! Auditions the notes as the network has learned them, to set the amounts of texture. What was measured gives each
//! partial's share; a window's width and the network's smoothing leave the whole uncertain.

use rayon::prelude::*;
use timbrel_dsp::synth::{Beat, Life, Texture};
use timbrel_instrument::Kind;

use super::player::Played;
use super::textures::Textures;
use crate::cancel;
use crate::score::{Reference, Scores};

/// How much of each round's correction is made. Later rounds only average out the luck of their draws.
const STEPS: [f32; 8] = [1.0, 1.0, 1.0, 1.0, 0.8, 0.5, 0.35, 0.25];
/// Movement that is drawn at random goes as often against a recording's as with it, so a little less is closer.
const WANTED_BEATS_DB: f32 = -0.3;
const WANTED_FLUTTER_DB: f32 = -0.7;
const WANTED_RING: f32 = -0.04;
const WANTED_LIFE: f32 = 0.95;
const LENT_LIFE: f32 = 1.04;
/// The frames of a key that was not recorded are a guess already, which shimmer only takes further from the truth.
const INFERRED_SHIMMER: f32 = 0.8;
/// Beats are matched only as far as life stays within this.
const LIFE: [f32; 2] = [0.8, 1.45];

/// A recording, and its note as it would be played without a texture.
pub(super) struct Trial<'a> {
    pub reference: Reference,
    pub key: u8,
    pub texture: &'a Texture,
    pub played: Played<'a>,
}

/// Factors on what was measured.
#[derive(Clone, Copy, Debug)]
pub(super) struct Polish {
    /// On the depth of shimmer, or of beats.
    movement: f32,
    /// On the beats that a key borrows. They match no recording, so they are held to its life and not to its depth.
    lending: f32,
    /// On the rate of shimmer.
    haste: f32,
    skirts: f32,
    scatter: f32,
    balance: f32,
    /// On what stays in place in a sustained note: it deepens the ripple, and narrows the movement in pitch, which
    /// a room makes look wider.
    stillness: f32,
    pub noise_db: f32,
}

impl Polish {
    pub(super) const NONE: Self = Self {
        movement: 1.0,
        lending: 1.0,
        haste: 1.0,
        skirts: 1.0,
        scatter: 1.0,
        balance: 1.0,
        stillness: 1.0,
        noise_db: 0.0,
    };

    pub(super) fn find(trials: &[Trial], textures: &Textures, seed: u64) -> Self {
        let mut polish = Self { scatter: 0.5, ..Self::NONE };
        for (round, step) in STEPS.into_iter().enumerate() {
            let score = |(index, Trial { reference, key, texture, played }): (usize, &Trial)| {
                cancel::check();
                let (texture, beats) = (polish.texture(texture), polish.beats(textures, *key));
                let (life, texture) = (polish.life(played.life, true), Some((&texture, &beats[..])));
                let played = Played { life, texture, noise_db: polish.noise_db, ..*played };
                reference.compare(&played.audio(seed.wrapping_add((index * STEPS.len() + round) as u64)))
            };
            let scores: Vec<Scores> = trials.par_iter().enumerate().map(score).collect();
            let Some(scores) = Scores::summary(scores) else { break };
            polish.correct(&scores, trials[0].played.kind, step);
        }
        polish
    }

    fn correct(&mut self, Scores { life, noise_db, texture, .. }: &Scores, kind: Kind, step: f32) {
        let turn = |factor: &mut f32, log: Option<f32>, [least, most]: [f32; 2]| {
            *factor = (*factor * (step * log.unwrap_or(0.0).clamp(-0.7, 0.7)).exp()).clamp(least, most);
        };
        let life = life.filter(|life| life.is_normal());
        let by_life = life.map(|life| {
            let by_beats = texture.beats_db.map_or(0.0, |db| 0.2 * (WANTED_BEATS_DB - db));
            by_beats.clamp(2.0 * (LIFE[0] / life).ln(), 2.0 * (LIFE[1] / life).ln())
        });
        turn(&mut self.movement, by_life, [0.2, 3.0]);
        self.lending = life.map_or(1.0, |life| (LENT_LIFE / life).powi(3).clamp(0.6, 1.2));
        // Slower shimmer is as deep with less life.
        turn(&mut self.haste, life.map(|life| 2.0 * (WANTED_LIFE / life).ln()), [0.3, 1.0]);
        turn(&mut self.skirts, texture.flutter_db.map(|db| 0.16 * (WANTED_FLUTTER_DB - db)), [0.2, 4.0]);
        turn(&mut self.scatter, texture.pulse_db.map(|db| 1.5 * db), [0.15, 2.0]);
        turn(&mut self.balance, texture.stereo_db.map(|db| -0.2 * db), [0.6, 1.6]);
        if kind == Kind::Sustained {
            turn(&mut self.stillness, texture.ring.map(|ring| 4.0 * (WANTED_RING - ring)), [1.0, 2.6]);
        }
        if noise_db.is_finite() {
            self.noise_db = (self.noise_db - step * noise_db).clamp(-1.0, 1.0);
        }
    }

    pub(super) fn life(&self, life: Life, is_recorded: bool) -> Life {
        if life.beats {
            return life;
        }
        let movement = self.movement * if is_recorded { 1.0 } else { INFERRED_SHIMMER };
        let shimmer_hz = life.shimmer_hz.map(|rate_hz| self.haste * rate_hz);
        Life {
            shimmer_hz,
            vibrato_cents: life.vibrato_cents / self.stillness.cbrt(),
            drift_cents: life.drift_cents / self.stillness,
            jitter_cents: life.jitter_cents / self.stillness,
            shimmer_db: life.shimmer_db.map(|depth_db| (movement * depth_db).min(6.0)),
            ..life
        }
    }

    pub(super) fn beats(&self, textures: &Textures, key: u8) -> Vec<Beat> {
        textures.beats(key, self.movement, self.lending)
    }

    pub(super) fn texture(&self, texture: &Texture) -> Texture {
        let scaled = |values: &[f32], factor: f32, most: f32| {
            values.iter().map(|value| (factor * value).clamp(-most, most)).collect()
        };
        Texture {
            scatters_turns: scaled(&texture.scatters_turns, self.scatter, 0.5),
            skirts: scaled(&texture.skirts, self.skirts, Texture::DEEPEST_SKIRT),
            balances_db: scaled(&texture.balances_db, self.balance, Texture::WIDEST_BALANCE_DB),
            ripple_db: scaled(&texture.ripple_db, self.stillness, Texture::DEEPEST_RIPPLE_DB),
            ..texture.clone()
        }
    }
}
