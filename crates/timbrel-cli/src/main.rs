//! The `timbrel` command: one file per subcommand.

mod flac;
mod info;
mod instruments;
mod interrupt;
mod outputs;
mod parameters;
mod phrase;
mod progress;
mod render;
mod score;
mod source;
mod tools;
mod train;
mod wav;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use timbrel_instrument::labels::printable;

/// Learns instruments from recordings and plays them.
#[derive(Parser)]
#[command(name = "timbrel", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Play a MIDI file into a WAV or FLAC file
    Render(render::Args),
    /// Learn an instrument from recordings
    Train(train::Args),
    /// Measure how near an instrument is to real notes, beside a sampler
    Score(score::Args),
    /// Measure how a played line gets from note to note, beside an instrument
    Phrase(phrase::Args),
    /// List the built-in instruments
    Instruments(instruments::Args),
    /// Describe an instrument: its range, size, articulations and credits
    Info(info::Args),
    /// Write the envelope of a sound as CSV, one row per sample
    Envelope(tools::envelope::Args),
    /// Write the start, length and amplitude of each period of a sound as CSV
    Cycles(tools::cycles::Args),
    /// Write the modes of a struck sound as a Sound Design Toolkit resonator
    Modes(tools::modes::Args),
    /// Draw a spectrogram, coloured by where each sound lies between the channels
    Spectrogram(tools::spectrogram::Args),
    /// Measure how far one sound is from another
    Compare(tools::compare::Args),
    /// Compress a pitched sound into a .thc file
    Encode(tools::encode::Args),
    /// Turn a .thc file back into a WAV file
    Decode(tools::decode::Args),
    /// Write the notes of a string, a waveform, FM or a noise, for `train` to learn
    Generate(tools::generate::Args),
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Render(args) => render::run(args),
        Command::Train(args) => train::run(args),
        Command::Score(args) => score::run(args),
        Command::Phrase(args) => phrase::run(args),
        Command::Instruments(args) => instruments::run(args),
        Command::Info(args) => info::run(args),
        Command::Envelope(args) => tools::envelope::run(args),
        Command::Cycles(args) => tools::cycles::run(args),
        Command::Modes(args) => tools::modes::run(args),
        Command::Spectrogram(args) => tools::spectrogram::run(args),
        Command::Compare(args) => tools::compare::run(args),
        Command::Encode(args) => tools::encode::run(args),
        Command::Decode(args) => tools::decode::run(args),
        Command::Generate(args) => tools::generate::run(args),
    }
}

fn main() -> ExitCode {
    let Err(error) = run(Cli::parse().command) else { return ExitCode::SUCCESS };
    // A reader such as `head` has had all that it wanted.
    if error.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    format!("error: {error:#}").lines().for_each(|line| eprintln!("{}", printable(line)));
    ExitCode::FAILURE
}
