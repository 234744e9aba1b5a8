//! Gives the learned notes of a zone the textures and beats of their recordings.

use std::collections::BTreeMap;

use timbrel_dsp::synth::{Beat, Frame, RIPPLE_POINTS, Texture};
use timbrel_instrument::Kind;

use super::{balance, beats};
use crate::numbers::{largest, median, rms, rounded, weighted_mean, without_curve};
use crate::trainer::analysis::Take;

/// A key that was not recorded beats otherwise than its neighbour, so it borrows less than the whole depth:
/// least of a slow beat, which would leave a partial at the wrong level for seconds, and most of a fast one.
const LENT_DEPTHS: [f32; 2] = [0.35, 1.0];
/// And less again from a key that is further away than this.
const NEAR_KEYS: u8 = 2;
const FAR_LENDING: f32 = 0.82;

/// Drawing noise hop by hop flattens a ripple by about this factor.
const RIPPLE_MAKE_UP: f32 = 1.6;

/// Less than this is chance.
const LEAST_VIBRATO_CENTS: f32 = 1.0;

const ALIKE_VELOCITY: f32 = 45.0;
/// The frames blur beats that are slower than this, so only those are measured too shallow.
const BLURRED_HZ: f32 = 3.0;

struct KeyBeats {
    own: Vec<Beat>,
    /// What a struck key lends to those beside it that were not recorded.
    lent: Vec<Beat>,
}

pub(super) struct Textures<'a> {
    pub recorded: Vec<(&'a Take<'a>, Texture)>,
    beats: BTreeMap<u8, KeyBeats>,
    kind: Kind,
}

impl<'a> Textures<'a> {
    /// `learned` gives the frames that the network plays for a take.
    pub(super) fn new(takes: &[&'a Take<'a>], kind: Kind, learned: impl Fn(&Take) -> &'a [Frame]) -> Self {
        let mut by_key: BTreeMap<u8, Vec<&Take>> = BTreeMap::new();
        takes.iter().for_each(|take| by_key.entry(take.key).or_default().push(take));
        let mut textures = Self { recorded: Vec::new(), beats: BTreeMap::new(), kind };
        for (key, mut takes) in by_key {
            takes.sort_by(|a, b| a.recording.velocity.total_cmp(&b.recording.velocity));
            let notes: Vec<_> = takes.iter().map(|take| (&take.sheet, learned(take))).collect();
            let beats = match kind {
                Kind::Decaying => {
                    KeyBeats { own: beats::beside_frames(&notes), lent: beats::beside_decay(&notes) }
                }
                _ => KeyBeats { own: takes[takes.len() - 1].sheet.pairs.clone(), lent: Vec::new() },
            };
            textures.beats.insert(key, beats);
            // A pulse or a drum changes with the force of playing. What a string or bar has is the same at any, and
            // clearest when it is loud.
            takes.dedup_by_key(|take| take.recording.velocity);
            let chosen = if kind != Kind::Decaying { &takes[..] } else { &takes[takes.len() * 3 / 4..][..1] };
            textures.recorded.extend(chosen.iter().map(|take| (*take, take.sheet.texture.clone())));
        }
        balance::settle(&mut textures.recorded, kind);
        let shared_db = ripple_db(takes.iter().copied());
        for (Take { key, .. }, texture) in &mut textures.recorded {
            if kind == Kind::Percussion {
                let own: Vec<&Take> = takes.iter().copied().filter(|take| take.key == *key).collect();
                (texture.ripple_db, texture.variation_db) =
                    (ripple_db(own.iter().copied()), variation_db(own));
            } else {
                texture.ripple_db.clone_from(&shared_db);
            }
        }
        textures
    }

    /// Gives each recording back its own depth of vibrato, beside the one that its key plays.
    pub(super) fn set_vibrato(&mut self, key_cents: impl Fn(&Take) -> f32) {
        for (take, texture) in
            self.recorded.iter_mut().filter(|(take, _)| key_cents(take) > LEAST_VIBRATO_CENTS)
        {
            texture.extra_vibrato =
                (take.sheet.life.vibrato_cents / key_cents(take) - 1.0).min(Texture::MOST_EXTRA_VIBRATO);
        }
    }

    /// The place in `recorded` of the texture for a note.
    pub(super) fn nearest(&self, key: u8, velocity: u8) -> usize {
        let distance = |&index: &usize| {
            let (other_key, other_velocity) =
                (self.recorded[index].0.key, self.recorded[index].0.recording.velocity);
            let key_weight = if self.kind == Kind::Percussion { 100.0 } else { 1.0 };
            key_weight * f32::from(other_key.abs_diff(key))
                + (other_velocity - f32::from(velocity)).abs() / 12.0
        };
        (0..self.recorded.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// `amount` scales a struck key's beats, and `lending` borrowed ones too. A sustained note's pairs are exact.
    pub(super) fn beats(&self, key: u8, amount: f32, lending: f32) -> Vec<Beat> {
        let Some((&nearest, beats)) = self.beats.iter().min_by_key(|(other, _)| other.abs_diff(key)) else {
            return Vec::new();
        };
        if self.kind == Kind::Sustained {
            return beats.own.clone();
        }
        let is_own = nearest == key;
        let lending = lending * if nearest.abs_diff(key) > NEAR_KEYS { FAR_LENDING } else { 1.0 };
        let scaled = |beat: &Beat| {
            let slowness = |corner_hz: f32| 1.0 / (1.0 + (beat.rate_hz / corner_hz).powi(2));
            let [slowest, fastest] = if is_own { [1.0; 2] } else { LENT_DEPTHS.map(|depth| lending * depth) };
            let share = fastest + (slowest - fastest) * slowness(1.0);
            let factor = share * (1.0 + (amount - 1.0) * slowness(BLURRED_HZ));
            Beat { depth: (factor * beat.depth).min(Beat::DEEPEST), ..*beat }
        };
        if is_own { &beats.own } else { &beats.lent }.iter().map(scaled).collect()
    }
}

/// Resonances stay put from key to key, while what lies beside a partial moves, and drops out of the mean.
fn ripple_db<'a>(takes: impl Iterator<Item = &'a Take<'a>> + Clone) -> Vec<f32> {
    let at = |point: usize| {
        let measured = takes.clone().filter_map(|take| Some((take.sheet.ripple_db[point]?, 1.0)));
        // The vote for no ripple keeps a lone recording from deciding.
        (RIPPLE_MAKE_UP * weighted_mean(measured.chain([(0.0, 0.3)])))
            .clamp(-Texture::DEEPEST_RIPPLE_DB, Texture::DEEPEST_RIPPLE_DB)
    };
    (0..RIPPLE_POINTS).map(at).collect()
}

/// How much the strong modes of a drum differ from one hit to the next that is about as hard.
fn variation_db(mut takes: Vec<&Take>) -> f32 {
    takes.sort_by(|a, b| a.recording.velocity.total_cmp(&b.recording.velocity));
    let alike = takes
        .windows(2)
        .filter(|pair| pair[1].recording.velocity - pair[0].recording.velocity < ALIKE_VELOCITY);
    let spread_db = |pair: &[&Take]| {
        let [from, to] =
            [0, 1].map(|take| pair[take].sheet.frames[Kind::Decaying.reference_frame()].partials_db);
        let floor_db = largest(from) - 30.0;
        let changes_db: Vec<f32> =
            from.iter().zip(to).filter(|(db, _)| **db > floor_db).map(|(from, to)| to - from).collect();
        // A harder hit is brighter, which the layers already play.
        rms(without_curve(&changes_db)) / std::f32::consts::SQRT_2
    };
    rounded(median(alike.map(spread_db)).min(Texture::WIDEST_VARIATION_DB))
}
