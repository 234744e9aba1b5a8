//! `timbrel compare`

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use serde_json::json;
use timbrel_dsp::distance::Pair;
use timbrel_train::audio::{self, Audio};
use timbrel_train::score;

use crate::score::measures;

/// As for a file that is read, over all channels.
const MOST_SAMPLES: f64 = 2e8;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The reference: a WAV, AIFF, FLAC, MP3 or Ogg Vorbis file
    a: PathBuf,
    /// The sound to measure against it
    b: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (a, b) = (audio::read(&args.a)?, audio::read(&args.b)?);
    let is_audible = a.channels.iter().flatten().any(|&sample| sample != 0.0);
    ensure!(is_audible, "{}: silent, so nothing can be measured against it", args.a.display());
    let scores = score::compare(&a, &b);

    let (rate_hz, duration_s) = (a.rate_hz.max(b.rate_hz), a.duration_s().max(b.duration_s()));
    let (a, b) = (at_rate(a, rate_hz, duration_s, &args.a)?, at_rate(b, rate_hz, duration_s, &args.b)?);
    let pair = Pair::new(&a.channels, &b.channels, rate_hz.into());
    let (multi_scale, mel_db, cochleagram_db) = (pair.multi_scale(), pair.mel_db(), pair.cochleagram_db());

    let mut out = stdout().lock();
    if args.json {
        let mut all = measures(scores);
        for (name, distance) in
            [("multi_scale", multi_scale), ("mel", mel_db), ("cochleagram", cochleagram_db)]
        {
            all[name] = json!((distance * 1e4).round() / 1e4);
        }
        return Ok(writeln!(out, "{all:#}")?);
    }
    writeln!(
        out,
        "As they are:  multi-scale {multi_scale:.3}, mel {mel_db:.2} dB, cochleagram {cochleagram_db:.2} dB"
    )?;
    Ok(writeln!(out, "As notes:     {scores}\nTexture:      {}", scores.texture)?)
}

fn at_rate(audio: Audio, rate_hz: u32, duration_s: f32, path: &Path) -> Result<Audio> {
    // The margin is for rounding in the duration.
    let samples = 0.999 * f64::from(duration_s) * f64::from(rate_hz) * audio.channels.len() as f64;
    ensure!(
        samples <= MOST_SAMPLES,
        "{}: at the other file's rate and length it would pass the limit of {} million samples",
        path.display(),
        MOST_SAMPLES / 1e6
    );
    Ok(if audio.rate_hz == rate_hz { audio } else { audio.resampled(rate_hz) })
}
