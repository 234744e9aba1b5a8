//! One recorded articulation, filled in to a note for every key and layer.

use rayon::prelude::*;
use timbrel_dsp::synth::{Body, Life, NOISE_BANDS};
use timbrel_instrument::{Key, Layer, Zone};

use super::source::Source;
use super::{body, brightness};
use crate::Error;
use crate::cancel;
use crate::numbers::rounded;
use crate::trainer::analysis::{Layout, Take};
use crate::trainer::network::{LearnedNote, Lesson};

/// A zone before the network has learned it.
pub(super) struct Draft {
    body: Body,
    keys: Vec<DraftKey>,
}

struct DraftKey {
    number: u8,
    life: Life,
    lessons: Vec<Lesson>,
}

impl Draft {
    pub(super) const STEPS: usize = 3;

    /// `report` hears how many of the steps are done.
    pub(super) fn new(
        layout: &Layout,
        takes: &[&Take],
        among_others: bool,
        seed: u64,
        report: impl Fn(usize) -> Result<(), Error>,
    ) -> Result<Self, Error> {
        report(0)?;
        let body =
            if layout.is_harmonic() { body::fit(takes, layout.kind, among_others) } else { Body::FLAT };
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
            DraftKey { number, life: trim.life(source.life(number, None), number.into()), lessons }
        };
        let keys = source.keys().into_par_iter().map(key).collect();
        Ok(Self { body, keys })
    }

    pub(super) fn lessons(&self) -> impl Iterator<Item = Lesson> {
        self.keys.iter().flat_map(|key| key.lessons.iter().cloned())
    }

    /// Takes what was learned of each of its lessons from `learned`.
    pub(super) fn finish(&self, layout: &Layout, learned: &mut impl Iterator<Item = LearnedNote>) -> Zone {
        let key = |key: &DraftKey| {
            let layer = |(lesson, note): (&Lesson, LearnedNote)| {
                let reference_db =
                    lesson.bands.reference_db(&note.frames, layout.kind) + layout.balance_db(key.number);
                Layer {
                    velocity: lesson.velocity,
                    code: note.code,
                    reference_db: (10.0 * reference_db.clamp(-60.0, 20.0)).round() / 10.0,
                }
            };
            let mut life = key.life;
            life.numbers_mut().for_each(|number| *number = rounded((*number * 100.0).round() / 100.0));
            Key {
                number: key.number,
                tuning_cents: layout.tuning_cents(key.number),
                partials: layout.partials(key.number),
                life,
                release_s: layout.release_s(key.number),
                layers: key.lessons.iter().zip(&mut *learned).map(layer).collect(),
            }
        };
        let keys = self.keys.iter().map(key).collect();
        Zone {
            recorded: true,
            body_steps: Zone::body_steps(&self.body),
            noise_db: vec![0.0; NOISE_BANDS],
            keys,
        }
    }
}
