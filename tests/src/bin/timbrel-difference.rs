//! Tells whether two stereo WAV files hold the same take.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use timbrel_tests::Audio;

const SAME_DB: f64 = -80.0;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [first, second] = &args[..] else { bail!("usage: timbrel-difference A.wav B.wav") };
    let open = |path: &String| Audio::open(Path::new(path)).with_context(|| format!("cannot read {path}"));
    let (first, second) = (open(first)?, open(second)?);
    ensure!(first.rate_hz == second.rate_hz, "the takes differ in sample rate");
    ensure!(first.left.len() == second.left.len(), "the takes differ in length");
    let difference_db = first.difference_db(&second);
    println!("The takes differ by {difference_db:.1} dB at most, relative to the peak.");
    ensure!(difference_db < SAME_DB, "that is more than {SAME_DB} dB");
    Ok(())
}
