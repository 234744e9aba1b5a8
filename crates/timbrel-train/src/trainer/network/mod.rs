//! Trains the network, and a code for each note, to give the frames of all notes.

mod descent;
mod loss;
mod optimiser;
mod perceptron;

use fastrand::Rng;
use serde::{Deserialize, Serialize};
use timbrel_dsp::synth::Frame;
use timbrel_instrument::{CODE_LENGTH, Dense, Kind, NETWORK_INPUTS};

use super::store::Store;
use super::{Job, Stage};
use crate::Error;
use crate::trainer::bands::Bands;
use descent::Descent;
use loss::Targets;
use perceptron::Perceptron;

/// Leaves 128 KB room for what the estimate misses.
const FILE_BYTES: usize = 124_000;
/// What a recording of a sustained note or a drum adds. Struck notes share a texture, and fit in the margin.
const TEXTURE_BYTES: usize = 130;
const MOST_STEPS: usize = 4000;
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

pub(super) fn learn(
    lessons: &[Lesson],
    kind: Kind,
    partial_count: usize,
    job: &Job,
) -> Result<Learned, Error> {
    let targets = Targets::new(lessons, kind, partial_count);
    let recorded = lessons.iter().filter(|lesson| lesson.recorded).count();
    let steps = (1000 + 16 * recorded).min(MOST_STEPS);
    let name = Store::name(
        "network",
        &(job.seed, steps, lessons.iter().map(|lesson| &lesson.frames).collect::<Vec<_>>()),
    );
    let start = job.store.read(&name).unwrap_or_else(|| {
        let width = hidden_width(kind, recorded, lessons.len(), targets.outputs());
        first_checkpoint(lessons, &[NETWORK_INPUTS, width, width, width, targets.outputs()], job.seed)
    });
    let mut descent = Descent::new(lessons, &targets, &start);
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

/// Wider for more recordings, as far as the file has room beside the notes' codes, keys and textures.
fn hidden_width(kind: Kind, recorded: usize, lessons: usize, outputs: usize) -> usize {
    let texture_bytes = if kind == Kind::Decaying { 0 } else { TEXTURE_BYTES * recorded };
    let bytes = |width: usize| {
        width * (NETWORK_INPUTS + 2 * width + outputs)
            + 8 * (3 * width + outputs)
            + 40 * lessons
            + texture_bytes
            + 5000
    };
    let wanted = (48.0 + 13.0 * (recorded as f32).sqrt()) as usize;
    (6..=wanted.max(48) / 8)
        .map(|eighths| 8 * eighths)
        .rfind(|&width| bytes(width) <= FILE_BYTES)
        .unwrap_or(48)
}

/// The layers of one key start with like codes, as they have much in common.
fn first_checkpoint(lessons: &[Lesson], widths: &[usize], seed: u64) -> Checkpoint {
    let mut random = Rng::with_seed(seed);
    let mut codes = Vec::new();
    for layers in lessons.chunk_by(|a, b| a.key == b.key && a.velocity < b.velocity) {
        let spread = if layers.iter().any(|lesson| lesson.recorded) { 0.5 } else { 0.05 };
        let shared: [f32; CODE_LENGTH] = std::array::from_fn(|_| spread * (2.0 * random.f32() - 1.0));
        layers.iter().for_each(|_| {
            codes.extend(shared.map(|value| value + 0.3 * spread * (2.0 * random.f32() - 1.0)))
        });
    }
    Checkpoint { step: 0, layers: Perceptron::random(widths, &mut random).to_dense(), codes }
}
