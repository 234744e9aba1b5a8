//! The project's tasks: `cargo xtask TASK`.

mod bundle;
mod checks;
mod install;
mod models;
mod package;
mod python;
mod workspace;

use std::path::Path;

use anyhow::{Result, bail};

use workspace::{Workspace, run};

const USAGE: &str = "\
Usage: cargo xtask TASK

  bundle                       Build Timbrel.vst3, Timbrel.clap and the timbrel command
  install                      Bundle, then copy the plugins to your plugin folders
  demo                         Bundle, then play the demo piece through the plugin into a WAV
  standalone [OPTIONS]         Build and start the standalone app (--help lists its options)
  test                         Run every check
  package                      Bundle, then pack the plugins and the command into an archive
  bench [MIDI]                 Measure speed and memory
  models RECORDINGS [NAME...]  Train the factory instruments again";

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let args: Vec<&str> = args.iter().map(String::as_str).collect();
    let workspace = Workspace::find()?;
    match args[..] {
        ["bundle"] => bundle::bundle(&workspace),
        ["install"] => install::install(&workspace),
        ["demo"] => demo(&workspace),
        ["standalone", ref options @ ..] => standalone(&workspace, options),
        ["test"] => checks::run_all(&workspace),
        ["package"] => package::package(&workspace),
        ["bench", ref options @ ..] => bench(&workspace, options),
        ["models", recordings, ref names @ ..] => models::train(&workspace, Path::new(recordings), names),
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("`{}` is not a task.\n\n{USAGE}", args.join(" ")),
    }
}

fn demo(workspace: &Workspace) -> Result<()> {
    bundle::bundle(workspace)?;
    workspace.build(&["--bin", "timbrel-host"])?;
    run(workspace
        .binary("timbrel-host")
        .arg(workspace.root.join("assets/demo.mid"))
        .arg(workspace.target.join("demo.wav"))
        .arg("room=30%"))
}

fn standalone(workspace: &Workspace, options: &[&str]) -> Result<()> {
    bundle::build_standalone(workspace)?;
    run(workspace.binary("timbrel-standalone").args(options))
}

fn bench(workspace: &Workspace, options: &[&str]) -> Result<()> {
    workspace.build(&["--bin", "timbrel", "--bin", "timbrel-bench"])?;
    run(workspace.binary("timbrel-bench").args(options))
}
