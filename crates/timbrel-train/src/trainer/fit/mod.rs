//! From measured recordings to a model: bodies, a note for every key and layer, and the network.

mod audition;
mod bands;
mod body;
mod brightness;
mod formants;
mod inferred;
mod neighbours;
mod source;
mod zone;

use timbrel_dsp::synth::{Frame, PARTIALS};
use timbrel_instrument::{Dense, Kind, Model};

use super::analysis::{Analysis, Take};
use super::network::{self, Lesson};
use super::{Job, Stage};
use crate::Error;
use crate::cancel;
use crate::numbers::{largest, nearest, representatives};
pub(super) use bands::Bands;
use zone::Draft;

const MOST_STOPS: usize = 6;

pub(super) fn fit(Analysis { layout, takes }: Analysis, job: &Job) -> Result<(Model, Vec<Dense>), Error> {
    let stops = [0, 1].map(|axis| {
        representatives(takes.iter().map(|take| take.recording.articulation[axis]), MOST_STOPS, 0.02)
    });
    let mut takes_by_zone: Vec<Vec<Take>> =
        (0..stops[0].len() * stops[1].len()).map(|_| Vec::new()).collect();
    for take in takes {
        let [row, column] = [0, 1].map(|axis| nearest(&stops[axis], take.recording.articulation[axis]));
        takes_by_zone[row * stops[1].len() + column].push(take);
    }
    if layout.kind == Kind::Sustained {
        takes_by_zone.chunks_mut(stops[1].len()).for_each(formants::hold_still);
    }
    let draft = |(index, takes): (usize, &Vec<Take>)| {
        let report = |step: usize| {
            job.report(Stage::Arrange, index * Draft::STEPS + step, takes_by_zone.len() * Draft::STEPS)
        };
        (!takes.is_empty())
            .then(|| {
                Draft::new(
                    &layout,
                    &takes.iter().collect::<Vec<_>>(),
                    takes_by_zone.len() > 1,
                    job.seed,
                    report,
                )
            })
            .transpose()
    };
    let drafts: Vec<Option<Draft>> = takes_by_zone.iter().enumerate().map(draft).collect::<Result<_, _>>()?;

    let lessons: Vec<Lesson> = drafts.iter().flatten().flat_map(Draft::lessons).collect();
    let partial_count = partials_in_use(&lessons, layout.kind);
    let learned = network::learn(&lessons, layout.kind, partial_count, job)?;
    let mut notes = learned.notes.into_iter();
    let zones = drafts.iter().map(|draft| Some(draft.as_ref()?.finish(&layout, &mut notes))).collect();
    let zones = inferred::complete(zones, &stops);
    Ok((Model { kind: layout.kind, partial_count, stops, zones }, learned.layers))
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
