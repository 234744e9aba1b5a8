//! `timbrel decode`

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use timbrel_dsp::codec::{self, Decoded};
use timbrel_instrument::write_atomically;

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
    write_atomically(&args.output, |file| write_wav(file, &decoded))
        .with_context(|| format!("cannot write {}", args.output.display()))
}

fn read(path: &Path) -> Result<Decoded> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "it is not a file");
    ensure!(metadata.len() <= LARGEST_BYTES, "it is larger than 1 GB, which no .thc file is");
    Ok(codec::decode(&std::fs::read(path)?)?)
}

fn write_wav(file: &mut File, Decoded { rate_hz, channels, .. }: &Decoded) -> Result<()> {
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate: *rate_hz,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let mut buffered = BufWriter::new(file);
    let mut wav = WavWriter::new(&mut buffered, spec)?;
    for frame in 0..channels[0].len() {
        channels.iter().try_for_each(|channel| wav.write_sample(channel[frame]))?;
    }
    wav.finalize()?;
    Ok(buffered.flush()?)
}
