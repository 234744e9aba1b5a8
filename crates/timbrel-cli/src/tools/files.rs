//! The input and outputs of a tool.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use timbrel_instrument::write_atomically;
use timbrel_train::audio::{self, Audio};

use super::plot::{self, Panel};

/// What every analysis command takes.
#[derive(clap::Args)]
pub struct Files {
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
    pub fn read(&self) -> Result<Audio> {
        check_output(&self.output, &self.input)?;
        if let Some(plot) = &self.plot {
            check_output(plot, &self.input)?;
            ensure!(
                resolved(plot) != resolved(&self.output),
                "{}: the plot needs a file of its own",
                plot.display()
            );
        }
        Ok(audio::read(&self.input)?)
    }

    /// Writes the result and, if it was asked for, the plot. If either fails, neither appears.
    pub fn write(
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

/// Refuses, before any work is done, an output that cannot be written or that would replace the input.
pub fn check_output(output: &Path, input: &Path) -> Result<()> {
    let name = output.display();
    ensure!(!output.is_dir(), "cannot write {name}: it is a folder");
    let output =
        resolved(output).with_context(|| format!("cannot write {name}: its folder does not exist"))?;
    ensure!(Some(output) != resolved(input), "cannot write {name}: it is the input");
    Ok(())
}

/// The one true name of a file that may not exist yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
}
