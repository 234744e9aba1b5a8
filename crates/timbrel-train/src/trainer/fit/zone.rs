//! One recorded articulation, filled in to a note for every key and layer.

use rayon::prelude::*;
use timbrel_dsp::synth::{Body, Life, NOISE_BANDS, Texture};
use timbrel_instrument::{Key, Kind, Layer, Zone};

use super::manner::ReleaseTimes;
use super::player::Played;
use super::polish::{Polish, Trial};
use super::source::{Source, references};
use super::textures::Textures;
use super::{beats, body, brightness};
use crate::Error;
use crate::cancel;
use crate::numbers::{nearest, rounded};
use crate::trainer::analysis::{Layout, Take};
use crate::trainer::network::{LearnedNote, Lesson};

/// A zone before the network has learned it.
pub(super) struct ZonePlan<'a> {
    takes: Vec<&'a Take<'a>>,
    body: Body,
    keys: Vec<KeyPlan>,
}

struct KeyPlan {
    number: u8,
    life: Life,
    lessons: Vec<Lesson>,
}

impl<'a> ZonePlan<'a> {
    pub(super) const STEPS: usize = 3;

    /// `report` hears how many of the steps are done.
    pub(super) fn new(
        layout: &Layout,
        takes: &[&'a Take<'a>],
        among_others: bool,
        seed: u64,
        report: impl Fn(usize) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        report(0)?;
        let body = if layout.has_body { body::fit(takes, layout.kind, among_others) } else { Body::FLAT };
        report(1)?;
        let source = Source::new(layout, takes, &body);
        report(2)?;
        let [own_trim, inferred_trim] = source.trims(seed);
        let key = |number: u8| {
            cancel::check();
            let is_recorded = source.notes.iter().any(|note| note.key == number);
            let trim = if is_recorded { &own_trim } else { &inferred_trim };
            let bands = source.bands(number);
            let lesson = |velocity: u8| {
                let own = source.notes.iter().find(|note| (note.key, note.velocity) == (number, velocity));
                let mut frames =
                    own.map_or_else(|| source.predict(number, velocity, None), |note| note.frames.clone());
                frames
                    .iter_mut()
                    .flat_map(|frame| &mut frame.noise_db)
                    .for_each(|level_db| *level_db += trim.noise_db);
                Lesson { key: number, velocity, frames, bands: bands.clone(), recorded: own.is_some() }
            };
            let mut lessons: Vec<Lesson> = source.velocities(number).into_iter().map(lesson).collect();
            brightness::make_it_rise(&mut lessons, layout.kind);
            KeyPlan { number, life: trim.life(source.life(number, None), number.into()), lessons }
        };
        let keys = source.keys().into_par_iter().map(key).collect();
        Ok(Self { takes: takes.to_vec(), body, keys })
    }

    pub(super) fn lessons(&self) -> impl Iterator<Item = Lesson> {
        self.keys.iter().flat_map(|key| key.lessons.iter().cloned())
    }

    /// Takes what was learned of each of its lessons from `learned`, and adds its textures to `all_textures`.
    /// Without a `polish_seed` nothing is auditioned.
    pub(super) fn finish(
        &self,
        layout: &Layout,
        release_times: &ReleaseTimes,
        learned: &mut impl Iterator<Item = LearnedNote>,
        all_textures: &mut Vec<Texture>,
        polish_seed: Option<u64>,
    ) -> Zone {
        let kind = layout.kind;
        let notes: Vec<Vec<LearnedNote>> =
            self.keys.iter().map(|key| learned.take(key.lessons.len()).collect()).collect();
        let frames = |take: &Take| {
            let (key, layer) = self.place_of(take);
            &notes[key][layer].frames[..]
        };
        let mut textures = Textures::new(&self.takes, kind, frames);
        textures.set_vibrato(|take| self.keys[self.place_of(take).0].life.vibrato_cents);
        let polish = polish_seed.map_or(Polish::NONE, |seed| self.polish(kind, &notes, &textures, seed));

        let key = |(key, notes): (&KeyPlan, &Vec<LearnedNote>)| {
            let beats = polish.beats(&textures, key.number);
            let layer = |(lesson, note): (&Lesson, &LearnedNote)| {
                let reference_db = lesson.bands.reference_db(&note.frames, kind)
                    + layout.balance_db(key.number)
                    - beats::gain_db(&beats, |frame| lesson.bands.heard(&note.frames[frame]));
                Layer {
                    velocity: lesson.velocity,
                    code: note.code,
                    reference_db: (10.0 * reference_db.clamp(-60.0, 20.0)).round() / 10.0,
                    texture: Some(all_textures.len() + textures.nearest(key.number, lesson.velocity)),
                }
            };
            let mut life = polish.life(key.life, key.lessons.iter().any(|lesson| lesson.recorded));
            // A struck note's life is left with only its highest partials, so rough numbers do, and keep the file small.
            let steps = if kind == Kind::Decaying { 10.0 } else { 100.0 };
            life.numbers_mut().for_each(|number| *number = rounded((*number * steps).round() / steps));
            Key {
                number: key.number,
                tuning_cents: layout.tuning_cents(key.number),
                partials: layout.partials(key.number),
                life,
                release_s: release_times.at(key.number),
                layers: key.lessons.iter().zip(notes).map(layer).collect(),
                beats,
            }
        };
        let keys = self.keys.iter().zip(&notes).map(key).collect();
        all_textures.extend(textures.recorded.iter().map(|(_, texture)| polish.texture(texture)));
        let noise_db = vec![(10.0 * polish.noise_db).round() / 10.0; NOISE_BANDS];
        Zone { recorded: true, body_steps: Zone::body_steps(&self.body), noise_db, keys }
    }

    /// The key and the layer that play a take.
    fn place_of(&self, take: &Take) -> (usize, usize) {
        let key = self.keys.partition_point(|key| key.number < take.key);
        let velocities: Vec<f32> =
            self.keys[key].lessons.iter().map(|lesson| lesson.velocity.into()).collect();
        (key, nearest(&velocities, take.recording.velocity))
    }

    fn polish(&self, kind: Kind, notes: &[Vec<LearnedNote>], textures: &Textures, seed: u64) -> Polish {
        let trial = |(take, reference)| {
            let (key, layer) = self.place_of(take);
            let lesson = &self.keys[key].lessons[layer];
            let (_, texture) = &textures.recorded[textures.nearest(lesson.key, lesson.velocity)];
            let played = Played {
                kind,
                body: &self.body,
                bands: &lesson.bands,
                frames: &notes[key][layer].frames,
                noise_db: 0.0,
                life: self.keys[key].life,
                velocity: lesson.velocity.into(),
                texture: None,
            };
            Trial { reference, key: lesson.key, texture, played }
        };
        Polish::find(&references(&self.takes).into_iter().map(trial).collect::<Vec<_>>(), textures, seed)
    }
}
