//! Trains the network, and a code for each note, to give the frames of all notes.

mod descent;
mod loss;
mod optimiser;
mod perceptron;
mod shape;

use fastrand::Rng;
use serde::{Deserialize, Serialize};
use timbrel_dsp::synth::{Frame, NOISE_BANDS};
use timbrel_instrument::{CODE_LENGTH, Dense, Kind};

use super::store::Store;
use super::{Job, Stage};
use crate::Error;
use crate::trainer::bands::Bands;
use descent::Descent;
use loss::Targets;
use perceptron::Perceptron;
pub(super) use shape::{Codes, Shape};

/// More bring a large library a little nearer to its own recordings, and no nearer to keys that were left out.
const MOST_STEPS: usize = 1600;
const CHECKPOINT_STEPS: usize = 250;

/// One note for the network to learn, without the body.
#[derive(Clone)]
pub(super) struct Lesson {
    pub key: u8,
    pub velocity: u8,
    pub frames: Vec<Frame>,
    pub bands: Bands,
    pub recorded: bool,
}

pub(super) struct Learned {
    pub layers: Vec<Dense>,
    /// One for each lesson.
    pub notes: Vec<LearnedNote>,
}

pub(super) struct LearnedNote {
    pub code: [i8; CODE_LENGTH],
    pub frames: Vec<Frame>,
}

/// What a checkpoint holds. The optimiser's statistics are soon gathered again.
#[derive(Serialize, Deserialize)]
struct Checkpoint {
    step: usize,
    layers: Vec<Dense>,
    codes: Vec<f32>,
}

pub(super) fn learn(lessons: &[Lesson], kind: Kind, shape: Shape, job: &Job) -> Result<Learned, Error> {
    let targets = Targets::new(lessons, kind, shape.outputs - NOISE_BANDS);
    let recorded = lessons.iter().filter(|lesson| lesson.recorded).count();
    let steps = (1000 + 16 * recorded).min(MOST_STEPS);
    let name = Store::name(
        "network",
        &(
            job.seed,
            steps,
            shape,
            kind,
            lessons
                .iter()
                .map(|lesson| (lesson.key, lesson.velocity, lesson.recorded, &lesson.frames))
                .collect::<Vec<_>>(),
        ),
    );
    let start = job.store.read(&name).unwrap_or_else(|| first_checkpoint(lessons, shape, job.seed));
    let mut descent = Descent::new(lessons, &targets, shape.codes, &start);
    for step in start.step..steps {
        job.report(Stage::Learn, step, steps)?;
        let mut random = Rng::with_seed(job.seed ^ (step as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let warm = ((step - start.step + 1) as f32 / 40.0).min(1.0);
        descent.step(&mut random, step as f32 / steps as f32, warm);
        if (step + 1) % CHECKPOINT_STEPS == 0 {
            job.store.write(&name, &descent.checkpoint(step + 1));
        }
    }
    Ok(descent.finish())
}

/// The layers of one key start with like codes, as they have much in common.
fn first_checkpoint(lessons: &[Lesson], shape: Shape, seed: u64) -> Checkpoint {
    let mut random = Rng::with_seed(seed);
    let mut codes = Vec::new();
    for layers in lessons.chunk_by(|a, b| a.key == b.key && a.velocity < b.velocity) {
        let spread = if layers.iter().any(|lesson| lesson.recorded) { 0.5 } else { 0.05 };
        let shared: [f32; CODE_LENGTH] = std::array::from_fn(|_| spread * (2.0 * random.f32() - 1.0));
        layers.iter().for_each(|_| {
            codes.extend(shared.map(|value| value + 0.3 * spread * (2.0 * random.f32() - 1.0)))
        });
    }
    codes.chunks_mut(CODE_LENGTH).for_each(|code| code[shape.codes.length..].fill(0.0));
    Checkpoint { step: 0, layers: Perceptron::random(&shape.widths(), &mut random).to_dense(), codes }
}
