//! The `timbrel` command: one file per subcommand.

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
enum Command {}

fn run(command: Command) -> anyhow::Result<()> {
    match command {}
}

fn main() -> ExitCode {
    match Cli::try_parse().map_or_else(|usage| usage.exit(), |cli| run(cli.command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
