//! The `timbrel` command: one file per subcommand.

mod info;
mod instruments;
mod render;
mod score;
mod source;
mod train;
mod wav;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Learns instruments from recordings and plays them.
#[derive(Parser)]
#[command(name = "timbrel", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Play a MIDI file into a WAV file
    Render(render::Args),
    /// Learn an instrument from recordings
    Train(train::Args),
    /// Measure how near an instrument is to real notes, beside a sampler
    Score(score::Args),
    /// List the built-in instruments
    Instruments(instruments::Args),
    /// Describe an instrument: its range, size, articulations and credits
    Info(info::Args),
}

fn run(command: Command) -> anyhow::Result<()> {
    match command {
        Command::Render(args) => render::run(args),
        Command::Train(args) => train::run(args),
        Command::Score(args) => score::run(args),
        Command::Instruments(args) => instruments::run(args),
        Command::Info(args) => info::run(args),
    }
}

fn main() -> ExitCode {
    let Err(error) = run(Cli::parse().command) else { return ExitCode::SUCCESS };
    // A reader such as `head` has had all that it wanted.
    if error.downcast_ref::<io::Error>().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}
