//! Trains the factory instruments from their recordings.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::workspace::{Workspace, run};

const ABOUT_SUFFIX: &str = ".about.json";

/// Trains the named instruments, or all of them when none is named.
pub(crate) fn train(workspace: &Workspace, recordings: &Path, names: &[&str]) -> Result<()> {
    let models = workspace.root.join("models");
    let known = described_in(&models)?;
    let names = if names.is_empty() { known.iter().map(String::as_str).collect() } else { names.to_vec() };
    let note_list = |name: &str| recordings.join(name).join("train.csv");
    for &name in &names {
        ensure!(known.iter().any(|known| known == name), "`{name}` is not one of {}", known.join(", "));
        ensure!(note_list(name).is_file(), "{} is missing", note_list(name).display());
    }

    workspace.build(&["--bin", "timbrel"])?;
    for name in names {
        run(workspace
            .binary("timbrel")
            .arg("train")
            .arg(note_list(name))
            .arg("--about")
            .arg(models.join(format!("{name}{ABOUT_SUFFIX}")))
            .arg("-o")
            .arg(models.join(format!("{name}.timbrel"))))?;
    }
    Ok(())
}

fn described_in(models: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(models)? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(ABOUT_SUFFIX).map(str::to_owned));
    }
    names.sort();
    Ok(names)
}
