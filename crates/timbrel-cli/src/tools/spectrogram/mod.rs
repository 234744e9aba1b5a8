//! `timbrel spectrogram`

mod canvas;
mod chart;
mod palette;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use timbrel_dsp::mixture::spectrogram;
use timbrel_train::audio;

use super::files::write_bytes;
use super::numbers::between;
use super::stretch::Stretch;
use crate::outputs;
use chart::{COLUMNS, Chart};
use palette::{Colouring, Palette};

const MOST_CHANNELS: usize = 64;
/// A short sound gets a short window, so that its course shows.
const WINDOWS_PER_SOUND: f64 = 20.0;
const USUAL_WINDOW_MS: [f64; 2] = [10.0, 90.0];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A WAV, AIFF, FLAC, MP3 or Ogg Vorbis file
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where to write the picture
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,
    /// What the colour shows [default: position, or level for one channel]
    #[arg(long, alias = "color", value_name = "BY")]
    colour: Option<Colouring>,
    #[command(flatten)]
    stretch: Stretch,
    /// Longer parts close frequencies, and shorter parts close moments [default: 10 to 90, by the sound's length]
    #[arg(long, value_name = "MS", value_parser = between(1.0, 1000.0))]
    window: Option<f64>,
    /// How far under the loudest point is black
    #[arg(long, value_name = "DB", default_value_t = 80.0, value_parser = between(10.0, 140.0))]
    range: f64,
}

pub(crate) fn run(args: Args) -> Result<()> {
    outputs::check(&args.output, [&args.input])?;
    let audio = audio::read(&args.input)?;
    let frames = args.stretch.frames(&audio, &args.input)?;
    let (channels, rate_hz) = (audio.channels.len(), f64::from(audio.rate_hz));
    ensure!(channels <= MOST_CHANNELS, "{}: it has more than {MOST_CHANNELS} channels", args.input.display());

    let duration_s = frames.len() as f64 / rate_hz;
    let [shortest_ms, longest_ms] = USUAL_WINDOW_MS;
    let window_ms =
        args.window.unwrap_or((1000.0 * duration_s / WINDOWS_PER_SOUND).clamp(shortest_ms, longest_ms));
    let window = ((window_ms / 1000.0 * rate_hz) as usize).max(8);
    let name = args.input.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let chart = Chart {
        name,
        times_s: [frames.start, frames.end].map(|frame| frame as f64 / rate_hz),
        rate_hz,
        window_ms,
    };

    let cells = spectrogram(&audio.channels, frames, window, COLUMNS, &chart.rows());
    let colouring = args.colour.unwrap_or(if channels == 1 { Colouring::Level } else { Colouring::Position });
    let palette = Palette::new(colouring, &cells, args.range as f32);
    write_bytes(&args.output, &chart.draw(&cells, &palette).png()?)
}
