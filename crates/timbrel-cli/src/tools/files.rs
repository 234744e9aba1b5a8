//! The input and outputs of a tool.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use hound::{SampleFormat, WavSpec, WavWriter};
use timbrel_instrument::write_atomically;
use timbrel_train::audio::{self, Audio};

use super::plot::{self, Panel};
use crate::outputs;

/// What every analysis command takes.
#[derive(clap::Args)]
pub(super) struct Files {
    /// A WAV, AIFF, FLAC, MP3 or Ogg Vorbis file
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// Where to write the result
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    /// Also draw the result
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

impl Files {
    pub(super) fn read(&self) -> Result<Audio> {
        outputs::check(&self.output, [&self.input])?;
        if let Some(plot) = &self.plot {
            outputs::check(plot, [&self.input])?;
            outputs::check_apart(&self.output, plot, "plot")?;
        }
        Ok(audio::read(&self.input)?)
    }

    /// Writes the result and, if it was asked for, the plot. If either fails, neither appears.
    pub(super) fn write(
        &self,
        result: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        panels: impl FnOnce() -> Vec<Panel>,
    ) -> Result<()> {
        let written = write_atomically(&self.output, |file| -> Result<()> {
            let mut buffered = BufWriter::new(file);
            result(&mut buffered)?;
            buffered.flush()?;
            let Some(path) = &self.plot else { return Ok(()) };
            let title = self.input.file_name().unwrap_or_default().to_string_lossy();
            write_atomically(path, |file| file.write_all(plot::svg(&title, &panels()).as_bytes()))
                .with_context(|| format!("its plot {}", path.display()))
        });
        written.with_context(|| format!("cannot write {}", self.output.display()))
    }
}

pub(super) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| file.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Writes channels of equal length as 32-bit floats.
pub(super) fn write_wav(path: &Path, rate_hz: u32, channels: &[Vec<f32>]) -> Result<()> {
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: SampleFormat::Float,
    };
    let written = write_atomically(path, |file| -> Result<()> {
        let mut buffered = BufWriter::new(file);
        let mut wav = WavWriter::new(&mut buffered, spec)?;
        for frame in 0..channels[0].len() {
            channels.iter().try_for_each(|channel| wav.write_sample(channel[frame]))?;
        }
        wav.finalize()?;
        Ok(buffered.flush()?)
    });
    written.with_context(|| format!("cannot write {}", path.display()))
}
