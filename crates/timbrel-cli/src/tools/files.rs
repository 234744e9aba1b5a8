//! The input and outputs of a tool.

use std::fs::File;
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

/// A second result, such as a sound: where it goes, and what writes it.
pub(super) type Extra<'a> = (&'a Path, &'a dyn Fn(&mut File) -> Result<()>);

impl Files {
    /// `extra` is a second result's place, if one was asked for, and its name in messages.
    pub(super) fn read(&self, extra: Option<(&Path, &str)>) -> Result<Audio> {
        let plot = self.plot.as_deref().map(|path| (path, "plot"));
        let all: Vec<_> =
            [Some((self.output.as_path(), "result")), plot, extra].into_iter().flatten().collect();
        for (index, (path, what)) in all.iter().enumerate() {
            outputs::check(path, [&self.input])?;
            all[..index].iter().try_for_each(|(earlier, _)| outputs::check_apart(earlier, path, what))?;
        }
        Ok(audio::read(&self.input)?)
    }

    /// Writes the result and, if they were asked for, the plot and the extra. If one fails, none appears.
    pub(super) fn write(
        &self,
        result: impl FnOnce(&mut dyn Write) -> io::Result<()>,
        panels: impl FnOnce() -> Vec<Panel>,
        extra: Option<Extra>,
    ) -> Result<()> {
        let write_extra = || {
            let Some((path, write)) = extra else { return Ok(()) };
            write_atomically(path, write).with_context(|| path.display().to_string())
        };
        let written = write_atomically(&self.output, |file| -> Result<()> {
            let mut buffered = BufWriter::new(file);
            result(&mut buffered)?;
            buffered.flush()?;
            let Some(path) = &self.plot else { return write_extra() };
            let title = self.input.file_name().unwrap_or_default().to_string_lossy();
            let written = write_atomically(path, |file| {
                file.write_all(plot::svg(&title, &panels()).as_bytes())?;
                write_extra()
            });
            written.with_context(|| format!("its plot {}", path.display()))
        });
        written.with_context(|| format!("cannot write {}", self.output.display()))
    }
}

/// The channels are freed, as a long recording is large.
pub(super) fn mono_and_rate(audio: Audio) -> (Vec<f32>, f64) {
    (audio.mono(), audio.rate_hz.into())
}

pub(super) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| file.write_all(bytes))
        .with_context(|| format!("cannot write {}", path.display()))
}

pub(super) fn write_wav(path: &Path, rate_hz: u32, channels: &[Vec<f32>]) -> Result<()> {
    write_atomically(path, |file| fill_wav(file, rate_hz, channels))
        .with_context(|| format!("cannot write {}", path.display()))
}

/// Writes channels of equal length as 32-bit floats.
pub(super) fn fill_wav(file: &mut File, rate_hz: u32, channels: &[Vec<f32>]) -> Result<()> {
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate_hz,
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
