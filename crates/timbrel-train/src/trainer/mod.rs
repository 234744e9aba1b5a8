//! From a library to an instrument. `docs/sound-model.md` explains the stages.

mod analysis;
mod bands;
mod fit;
mod limits;
mod network;
mod size;
mod spans;
mod store;

use std::path::PathBuf;

use timbrel_instrument::{About, Instrument};

use crate::Error;
use crate::cancel;
use crate::library::{Library, SetAside};
use size::Packer;
use store::Store;

/// How to train.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrainOptions {
    /// The same library and seed give the same instrument.
    pub seed: u64,
    /// An empty name is replaced by the library's.
    pub about: About,
    /// Where analysis and checkpoints are kept, so that an interrupted run can resume. The caller removes it.
    pub work_dir: Option<PathBuf>,
    /// The most that the file may take, in thousands of bytes. A smaller instrument is less exact.
    pub size_kb: Option<u32>,
}

/// How far training has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in words for the user.
    pub stage: &'static str,
    /// From 0 to 1, over the whole run.
    pub fraction: f32,
}

/// The result of training.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trained {
    pub instrument: Instrument,
    /// The recordings that the library offered but that could not be used.
    pub set_aside: Vec<SetAside>,
}

/// Learns an instrument, on all cores. Training is cancelled when `progress` returns false.
pub fn train(
    library: &Library,
    options: &TrainOptions,
    progress: &(dyn Fn(Progress) -> bool + Sync),
) -> Result<Trained, Error> {
    if library.notes.is_empty() {
        return Err(Error::invalid(&library.source, "every note was left out"));
    }
    limits::check(library, &options.about)?;
    let job = Job { seed: options.seed, store: Store::new(options.work_dir.as_deref())?, progress };
    let (analysis, set_aside) = analysis::analyse(library, &job)?;
    let mut about = options.about.clone();
    if about.name.is_empty() {
        about.name.clone_from(&library.name);
    }
    about.articulations[0] = about.articulations[0].take().or_else(|| library.articulation.clone());
    let packer =
        Packer { about, source: &library.source, recordings_bytes: library.bytes, most_kb: options.size_kb };
    Ok(Trained { instrument: fit::fit(analysis, &packer, &job)?, set_aside })
}

/// What every stage shares.
struct Job<'a> {
    seed: u64,
    store: Store<'a>,
    progress: &'a (dyn Fn(Progress) -> bool + Sync),
}

#[derive(Clone, Copy)]
enum Stage {
    Survey,
    Measure,
    Arrange,
    Learn,
    Polish,
}

impl Job<'_> {
    fn report(&self, stage: Stage, done: usize, total: usize) -> Result<(), Error> {
        let (stage, from, to) = match stage {
            Stage::Survey => ("Finding pitches", 0.0, 0.1),
            Stage::Measure => ("Measuring partials", 0.1, 0.2),
            Stage::Arrange => ("Filling in the keyboard", 0.2, 0.25),
            Stage::Learn => ("Training the network", 0.25, 0.95),
            Stage::Polish => ("Matching the texture", 0.95, 1.0),
        };
        cancel::check();
        let fraction = from + (to - from) * done as f32 / total.max(1) as f32;
        if (self.progress)(Progress { stage, fraction }) { Ok(()) } else { Err(Error::Cancelled) }
    }
}
