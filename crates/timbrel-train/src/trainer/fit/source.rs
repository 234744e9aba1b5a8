//! The recordings of one articulation with the body taken out, and how to read between them.

use std::collections::BTreeMap;

use rayon::prelude::*;
use timbrel_dsp::synth::{Body, FRAMES, Frame, Life, PARTIALS, hz_to_pitch};
use timbrel_instrument::Kind;

use super::audition::{Trial, Trim};
use super::neighbours::{Blend, Recorded};
use crate::cancel;
use crate::numbers::{largest, mean, nearest};
use crate::score::Reference;
use crate::trainer::analysis::{Layout, Take};
use crate::trainer::bands::Bands;
use crate::trainer::{limits, spans};

const MOST_AUDITIONS: usize = 32;
const UNMEASURED_DB_PER_OCTAVE: f32 = 24.0;
const MOST_OVERSHOOT_DB: f32 = 6.0;

pub(super) struct Source<'a> {
    layout: &'a Layout,
    takes: &'a [&'a Take<'a>],
    body: &'a Body,
    /// By key, then velocity.
    pub notes: Vec<Recorded>,
    blend: Blend,
}

impl<'a> Source<'a> {
    pub(super) fn new(layout: &'a Layout, takes: &'a [&'a Take<'a>], body: &'a Body) -> Self {
        let mut groups: BTreeMap<(u8, u8), Vec<&Take>> = BTreeMap::new();
        let mut layers_by_set: BTreeMap<Option<u8>, Vec<f32>> = BTreeMap::new();
        // Each drum has layers of its own.
        let set_of = |take: &Take| (layout.kind == Kind::Percussion).then_some(take.key);
        for take in takes {
            let layers = layers_by_set.entry(set_of(take)).or_insert_with(|| {
                let set = takes.iter().filter(|other| set_of(other) == set_of(take));
                limits::layers(set.map(|other| other.recording.velocity))
            });
            let velocity = layers[nearest(layers, take.recording.velocity)].round() as u8;
            groups.entry((take.key, velocity)).or_default().push(take);
        }
        let merge = |((key, velocity), takes): ((u8, u8), Vec<&Take>)| {
            let mut frames = vec![Frame::flat(0.0); FRAMES];
            for take in &takes {
                for (sum, frame) in frames.iter_mut().zip(without_body(take, body, layout)) {
                    sum.add_scaled(&frame, 1.0 / takes.len() as f32);
                }
            }
            Recorded { key, velocity, frames }
        };
        let notes: Vec<Recorded> = groups.into_iter().map(merge).collect();
        let blend = Blend::choose(
            &notes,
            &|key| bands(layout, body, key),
            layout.is_harmonic(),
            layout.kind == Kind::Decaying,
        );
        Self { layout, takes, body, notes, blend }
    }

    fn is_kit(&self) -> bool {
        self.layout.kind == Kind::Percussion
    }

    pub(super) fn keys(&self) -> Vec<u8> {
        let range = self.notes[0].key..=self.notes[self.notes.len() - 1].key;
        range.filter(|&key| !self.is_kit() || self.notes.iter().any(|note| note.key == key)).collect()
    }

    pub(super) fn velocities(&self, key: u8) -> Vec<u8> {
        let notes = self.notes.iter().filter(|note| !self.is_kit() || note.key == key);
        notes.map(|note| note.velocity).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    pub(super) fn bands(&self, key: u8) -> Bands {
        bands(self.layout, self.body, key)
    }

    pub(super) fn predict(&self, key: u8, velocity: u8, left_out: Option<u8>) -> Vec<Frame> {
        cancel::check();
        let neighbours =
            self.blend.weights(self.notes.iter().filter(|note| Some(note.key) != left_out), key, velocity);
        let bands = self.bands(key);
        (0..FRAMES).map(|frame| self.blend.mix(&neighbours, key, &bands, frame)).collect()
    }

    /// The mean life of the recordings near `key`: one recording alone is too short to be trusted.
    pub(super) fn life(&self, key: u8, left_out: Option<u8>) -> Life {
        let takes = self
            .takes
            .iter()
            .filter(|take| Some(take.key) != left_out && (!self.is_kit() || take.key == key));
        let nearest = self.takes.iter().min_by_key(|take| take.key.abs_diff(key));
        let beats = nearest.is_some_and(|take| take.sheet.life.beats);
        let (mut life, mut total) = (Life { beats, ..Life::default() }, 0.0);
        for take in takes.filter(|take| take.sheet.life.shimmer_hz[0] > 0.0) {
            let weight = (1.5 + f32::from(take.key.abs_diff(key))).powi(-3);
            total += weight;
            life = life.towards(take.sheet.life, weight / total);
        }
        life
    }

    /// The trims for recorded keys and for inferred ones, which have lost some movement in the blend.
    pub(super) fn trims(&self, seed: u64) -> [Trim; 2] {
        let references = references(self.takes);
        let find = |inferred: bool| {
            let trials = references.iter().map(|(take, reference)| {
                let left_out = inferred.then_some(take.key);
                let frames = match left_out {
                    Some(key) => self.predict(key, take.recording.velocity as u8, left_out),
                    None => without_body(take, self.body, self.layout),
                };
                Trial { reference, frames, life: self.life(take.key, left_out), bands: self.bands(take.key) }
            });
            Trim::find(&trials.collect::<Vec<_>>(), self.body, self.layout.kind, seed)
        };
        let own = find(false);
        let recorded_keys = self.notes.chunk_by(|a, b| a.key == b.key).count();
        [own.clone(), if recorded_keys < 4 || self.is_kit() { own } else { find(true) }]
    }
}

/// The takes that are auditioned, spread evenly, with what they are compared by. Those of all zones would take too
/// much memory to keep from one audition to the next.
pub(super) fn references<'a>(takes: &[&'a Take<'a>]) -> Vec<(&'a Take<'a>, Reference)> {
    let chosen: Vec<_> = takes.iter().step_by(takes.len().div_ceil(MOST_AUDITIONS)).collect();
    chosen
        .par_iter()
        .filter_map(|take| Some((**take, Reference::new(&take.recording.load().ok()?))))
        .collect()
}

fn bands(layout: &Layout, body: &Body, key: u8) -> Bands {
    Bands::new(layout.partials(key).series(), f32::from(key) + layout.tuning_cents(key) / 100.0, body)
}

fn without_body(take: &Take, body: &Body, layout: &Layout) -> Vec<Frame> {
    cancel::check();
    let partials_hz = &take.sheet.partials_hz;
    let mut frames = take.sheet.frames.clone();
    if !layout.is_harmonic() {
        return frames;
    }
    let measured = partials_hz.iter().take_while(|&&hz| hz > 0.0).count().max(1);
    let gains_db: Vec<f32> =
        partials_hz[..measured].iter().map(|&hz| body.gain_db(hz_to_pitch(hz.max(1.0)))).collect();
    for levels_db in frames.iter_mut().map(|frame| &mut frame.partials_db) {
        levels_db.iter_mut().zip(&gains_db).for_each(|(level_db, gain_db)| *level_db -= gain_db);
        // Harmonics above the recording's range fall away from those below, for when the note is played lower.
        let last_db = mean(levels_db[measured.saturating_sub(3)..measured].iter().copied());
        for (level_db, number) in levels_db.iter_mut().zip(1..=PARTIALS).skip(measured) {
            *level_db = last_db - UNMEASURED_DB_PER_OCTAVE * (number as f32 / measured as f32).log2();
        }
    }
    if layout.kind == Kind::Sustained {
        // An attack's splash in a dip of the body would burst out on a key that puts it on a peak.
        let ceiling_db = largest(frames[spans::HELD.start..].iter().flat_map(|frame| frame.partials_db))
            + MOST_OVERSHOOT_DB;
        frames
            .iter_mut()
            .flat_map(|frame| &mut frame.partials_db)
            .for_each(|level_db| *level_db = level_db.min(ceiling_db));
    }
    frames
}
