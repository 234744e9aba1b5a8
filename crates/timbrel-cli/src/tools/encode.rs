//! `timbrel encode`

use std::path::PathBuf;

use anyhow::Context;
use timbrel_dsp::codec::{self, DEFAULT_QUALITY, QUALITIES};
use timbrel_instrument::labels::printable;

use super::files::write_bytes;
use crate::outputs;

/// Sung, blown and bowed notes are well above this. Bells and drums are under it, and so is a piano's lowest octave.
const LEAST_HARMONICITY: f64 = 0.8;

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
    let (bytes, harmonicity) = codec::encode_with_harmonicity(&audio.channels, audio.rate_hz, args.quality)
        .with_context(|| format!("cannot encode {}", args.input.display()))?;
    write_bytes(&args.output, &bytes)?;
    if let Some(harmonicity) = harmonicity.filter(|&harmonicity| harmonicity < LEAST_HARMONICITY) {
        eprintln!(
            "warning: {} is too inharmonic for this codec, and will come back rough: its harmonicity is \
             {harmonicity:.2}, under the {LEAST_HARMONICITY} that the codec needs",
            printable(&args.input.to_string_lossy())
        );
    }
    Ok(())
}
