//! `timbrel decode`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use timbrel_dsp::codec::{self, Decoded};

use super::files::write_wav;
use crate::outputs;

/// Twice what the longest noise takes at the highest quality.
const LARGEST_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A file written by `timbrel encode`
    #[arg(value_name = "IN.thc")]
    input: PathBuf,
    /// Where to write the sound, as 32-bit floats
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<()> {
    outputs::check(&args.output, [&args.input])?;
    let decoded = read(&args.input).with_context(|| format!("cannot decode {}", args.input.display()))?;
    write_wav(&args.output, decoded.rate_hz, &decoded.channels)
}

fn read(path: &Path) -> Result<Decoded> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "it is not a file");
    ensure!(metadata.len() <= LARGEST_BYTES, "it is larger than 1 GB, which no .thc file is");
    Ok(codec::decode(&std::fs::read(path)?)?)
}
