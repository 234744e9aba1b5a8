//! From measured recordings to a model: bodies, a note for every key and layer, and the network.

mod audition;
mod balance;
mod beats;
mod body;
mod brightness;
mod formants;
mod inferred;
mod manner;
mod neighbours;
mod player;
mod polish;
mod source;
mod textures;
mod zone;

use timbrel_dsp::synth::{Frame, NOISE_BANDS, PARTIALS};
use timbrel_instrument::{CODE_LENGTH, Instrument, Kind, Model};

use super::analysis::{Analysis, Take};
use super::network::{self, LearnedNote, Lesson, Shape};
use super::size::Packer;
use super::{Job, Stage, limits};
use crate::Error;
use crate::cancel;
use crate::numbers::{largest, nearest};
use manner::ReleaseTimes;
use zone::ZonePlan;

pub(super) fn fit(
    Analysis { layout, takes, releases }: Analysis,
    packer: &Packer,
    job: &Job,
) -> Result<Instrument, Error> {
    let release_times = ReleaseTimes::new(&layout, &takes, &releases);
    let stops = limits::stops(takes.iter().map(|take| take.recording));
    let mut takes_by_zone: Vec<Vec<Take>> =
        (0..stops[0].len() * stops[1].len()).map(|_| Vec::new()).collect();
    for take in takes {
        let [row, column] = [0, 1].map(|axis| nearest(&stops[axis], take.recording.articulation[axis]));
        takes_by_zone[row * stops[1].len() + column].push(take);
    }
    if layout.kind == Kind::Sustained {
        takes_by_zone.chunks_mut(stops[1].len()).for_each(formants::hold_still);
    }
    let plan = |index: usize| {
        let takes = &takes_by_zone[index];
        let report = |step: usize| {
            job.report(Stage::Arrange, index * ZonePlan::STEPS + step, takes_by_zone.len() * ZonePlan::STEPS)
        };
        (!takes.is_empty())
            .then(|| {
                ZonePlan::new(
                    &layout,
                    &takes.iter().collect::<Vec<_>>(),
                    takes_by_zone.len() > 1,
                    job.seed,
                    report,
                )
            })
            .transpose()
    };
    let plans: Vec<Option<ZonePlan>> = (0..takes_by_zone.len()).map(plan).collect::<Result<_, _>>()?;

    let lessons: Vec<Lesson> = plans.iter().flatten().flat_map(ZonePlan::lessons).collect();
    let partial_count = partials_in_use(&lessons, layout.kind);
    let takes: Vec<&Take> = takes_by_zone.iter().flatten().collect();
    let model_of = |notes: Vec<LearnedNote>, polishes: bool| {
        let (mut notes, mut zones, mut textures) = (notes.into_iter(), Vec::new(), Vec::new());
        for (index, plan) in plans.iter().enumerate() {
            if polishes {
                job.report(Stage::Polish, index, plans.len())?;
            }
            let polish_seed = polishes.then_some(job.seed);
            zones
                .push(plan.as_ref().map(|plan| {
                    plan.finish(&layout, &release_times, &mut notes, &mut textures, polish_seed)
                }));
        }
        let zones = inferred::complete(zones, &stops);
        let manner = Some(manner::manner(&layout, &takes, &releases, &zones[0].body()));
        Ok(Model { kind: layout.kind, partial_count, stops: stops.clone(), zones, textures, manner })
    };
    let as_taught = |lesson: &Lesson| LearnedNote { code: [0; CODE_LENGTH], frames: lesson.frames.clone() };
    let usual = Shape::usual(layout.kind, &lessons, partial_count + NOISE_BANDS);
    let shape = packer.shape(usual, || model_of(lessons.iter().map(as_taught).collect(), false))?;
    let learned = network::learn(&lessons, layout.kind, shape, job)?;
    packer.pack(model_of(learned.notes, true)?, &learned.layers)
}

/// Enough partials to include every one that is ever heard.
fn partials_in_use(lessons: &[Lesson], kind: Kind) -> usize {
    let highest_heard = |lesson: &Lesson| {
        cancel::check();
        let frames: Vec<Frame> =
            (0..=kind.last_frame()).map(|frame| lesson.bands.heard(&lesson.frames[frame])).collect();
        let top_db = largest(frames.iter().flat_map(Frame::levels_db));
        (0..PARTIALS).rfind(|&partial| frames.iter().any(|frame| frame.partials_db[partial] > top_db - 80.0))
    };
    lessons.iter().filter_map(highest_heard).max().map_or(1, |highest| highest + 1)
}
