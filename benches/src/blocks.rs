//! An engine as a live host drives it: at 48 kHz, in blocks of 64 samples.

use anyhow::Result;
use timbrel_engine::{Engine, Event, Handle, Settings};

pub(crate) const RATE_HZ: f64 = 48_000.0;
pub(crate) const BLOCK: usize = 64;
pub(crate) const BLOCK_S: f64 = BLOCK as f64 / RATE_HZ;

pub(crate) fn start(settings: &Settings) -> Result<(Handle, Engine)> {
    let handle = Handle::new();
    let engine = handle.start(RATE_HZ as f32, settings, 0)?;
    Ok((handle, engine))
}

/// Plays a block with events at their samples, and tells whether it sounded.
pub(crate) fn play(engine: &mut Engine, events: &[(usize, Event)]) -> bool {
    let (mut left, mut right, mut done) = ([0.0; BLOCK], [0.0; BLOCK], 0);
    for &(sample, event) in events {
        if sample > done {
            engine.process(&mut left[done..sample], &mut right[done..sample]);
            done = sample;
        }
        engine.send(event);
    }
    engine.process(&mut left[done..], &mut right[done..]);
    left[BLOCK - 1] != 0.0
}
