//! Plays notes back and compares them with their recordings, to set the amounts of life and noise.
//! Neither can be measured exactly: movement looks like noise, and noise like movement.

use rayon::prelude::*;
use timbrel_dsp::synth::{Body, Frame, Life};
use timbrel_instrument::Kind;

use super::player::Played;
use crate::cancel;
use crate::numbers::{mean, median, weighted_mean};
use crate::score::{Reference, Scores};
use crate::trainer::bands::Bands;

const ROUNDS: usize = 3;
/// Movement that is drawn at random goes as often against a player's as with it, so a little less is closer.
const WANTED_WANDERING: f32 = 0.9;
/// The network smooths away some of the movement in the frames that are auditioned, so beats get a little more.
const WANTED_BEATING: f32 = 1.02;

/// A note as it would be played, and what it should sound like.
pub(super) struct Trial<'a> {
    pub reference: &'a Reference,
    pub frames: Vec<Frame>,
    pub life: Life,
    pub bands: Bands,
}

#[derive(Clone, Debug)]
pub(super) struct Trim {
    shimmer: f32,
    /// Each trial's pitch, and the logarithm of the further factor that its shimmer alone would need.
    shimmer_misses: Vec<(f32, f32)>,
    pub noise_db: f32,
}

impl Trim {
    pub(super) fn find(trials: &[Trial], body: &Body, kind: Kind, seed: u64) -> Self {
        let mut trim = Self { shimmer: 1.0, shimmer_misses: Vec::new(), noise_db: 0.0 };
        let wanted = if kind == Kind::Sustained { WANTED_WANDERING } else { WANTED_BEATING };
        // The frames and the noise bring some movement of their own, so it takes more than proportion.
        let miss = |life: f32| 1.4 * (wanted / life).ln().clamp(-1.0, 1.0);
        for round in 0..ROUNDS {
            let score = |(index, trial): (usize, &Trial)| {
                cancel::check();
                let Trial { reference, frames, life, bands } = trial;
                let life = trim.life(*life, bands.pitch);
                let played = Played {
                    kind,
                    body,
                    bands,
                    frames,
                    noise_db: trim.noise_db,
                    life,
                    velocity: 0.0,
                    texture: None,
                };
                reference.compare_bands(&played.audio(seed.wrapping_add((index * ROUNDS + round) as u64)))
            };
            let scores: Vec<Scores> = trials.par_iter().enumerate().map(score).collect();
            let life_of = |(trial, scores): (&Trial, &Scores)| {
                Some((trial.bands.pitch, miss(scores.life.filter(|life| life.is_normal())?)))
            };
            let misses: Vec<(f32, f32)> = trials.iter().zip(&scores).filter_map(life_of).collect();
            let typical = median(misses.iter().map(|miss| miss.1));
            trim.shimmer = (trim.shimmer * typical.exp()).clamp(0.3, 4.0);
            let noise_db = mean(scores.iter().map(|scores| scores.noise_db).filter(|db| db.is_finite()));
            trim.noise_db = (trim.noise_db - noise_db).clamp(-3.0, 3.0);
            if round + 1 == ROUNDS {
                trim.shimmer_misses =
                    misses.into_iter().map(|(pitch, miss)| (pitch, miss - typical)).collect();
            }
        }
        trim
    }

    pub(super) fn life(&self, mut life: Life, pitch: f32) -> Life {
        let near =
            self.shimmer_misses.iter().map(|&(other, miss)| (miss, (-(other - pitch).abs() / 5.0).exp()));
        // The vote for no change keeps a lone trial from deciding.
        let factor = self.shimmer * weighted_mean(near.chain([(0.0, 1.0)])).exp();
        // Slow beats hardly move within a short note, so they also get faster.
        let haste = if life.beats { factor.powf(0.4) } else { 1.0 };
        life.shimmer_db = life.shimmer_db.map(|depth_db| (depth_db * factor / haste).min(6.0));
        life.shimmer_hz = life.shimmer_hz.map(|rate_hz| (rate_hz * haste).min(12.0));
        life
    }
}
