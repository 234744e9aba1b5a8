//! The project's tasks: `cargo xtask TASK`.

mod bundle;
mod checks;
mod demo;
mod foreign;
mod install;
mod models;
mod package;
mod python;
mod system;
mod wine;
mod workspace;

use std::path::Path;

use anyhow::{Result, bail};

use install::Scope;
use workspace::{Workspace, run};

const USAGE: &str = "\
Usage: cargo xtask TASK

  bundle [--target TRIPLE]     Build Timbrel.vst3, Timbrel.clap and the timbrel command
  install [--system]           Bundle, then copy the plugins to your plugin folders, or everyone's
  demo                         Bundle, then play the demo piece and the clips through the plugin
  standalone [OPTIONS]         Build and start the standalone app (--help lists its options)
  test [--target TRIPLE]       Run every check, or another system's tests under Wine or qemu
  check-systems                Check that everything compiles for Windows and macOS
  package [--target TRIPLE]    Bundle, then pack the plugins and the programs into an archive
  bench [TABLE] [MIDI...]      Measure speed and memory: all, or --render, --instance, --live, --morph or --strings
  models RECORDINGS [NAME...]  Train the factory instruments again";

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let workspace = Workspace::find()?;
    match args[..] {
        ["bundle"] => bundle::bundle(&workspace),
        ["bundle", "--target", triple] => bundle::bundle(&workspace.for_target(triple)?),
        ["install"] => install::install(&workspace, Scope::User),
        ["install", "--system"] => install::install(&workspace, Scope::System),
        ["demo"] => demo::render(&workspace),
        ["standalone", ref options @ ..] => standalone(&workspace, options),
        ["test"] => checks::run_all(&workspace),
        ["test", "--target", triple] => foreign::test(&workspace, triple),
        ["check-systems"] => foreign::check_systems(&workspace),
        // Hosts on an Intel Mac, and those run through Rosetta, cannot load a plugin for Apple's processors alone.
        ["package"] if cfg!(target_os = "macos") => {
            package::package(&workspace.for_target(system::UNIVERSAL_MAC)?).map(drop)
        }
        ["package"] => package::package(&workspace).map(drop),
        ["package", "--target", triple] => package::package(&workspace.for_target(triple)?).map(drop),
        ["bench", ref options @ ..] => bench(&workspace, options),
        ["models", recordings, ref names @ ..] => models::train(&workspace, Path::new(recordings), names),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a task.\n\n{USAGE}", args.join(" ")),
    }
}

fn standalone(workspace: &Workspace, options: &[&str]) -> Result<()> {
    bundle::build_standalone(workspace)?;
    run(workspace.binary("timbrel-standalone").args(options))
}

fn bench(workspace: &Workspace, options: &[&str]) -> Result<()> {
    bundle::bundle(workspace)?;
    workspace.build(&["--bin", "timbrel-bench"])?;
    run(workspace.binary("timbrel-bench").args(options))
}
