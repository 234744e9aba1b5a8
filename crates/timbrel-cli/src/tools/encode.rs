//! `timbrel encode`

use std::path::PathBuf;

use anyhow::Context;
use timbrel_dsp::codec::{self, DEFAULT_QUALITY, QUALITIES};

use super::files::write_bytes;
use crate::outputs;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A WAV, AIFF, FLAC, MP3 or Ogg Vorbis file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the compressed file
    #[arg(short, long, value_name = "OUT.thc")]
    output: PathBuf,
    /// From 1, the smallest, to 9, the closest
    #[arg(long, value_name = "N", default_value_t = DEFAULT_QUALITY,
          value_parser = clap::value_parser!(u8).range(i64::from(*QUALITIES.start())..=i64::from(*QUALITIES.end())))]
    quality: u8,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    outputs::check(&args.output, [&args.input])?;
    let audio = timbrel_train::audio::read(&args.input)?;
    let bytes = codec::encode(&audio.channels, audio.rate_hz, args.quality)
        .with_context(|| format!("cannot encode {}", args.input.display()))?;
    write_bytes(&args.output, &bytes)
}
