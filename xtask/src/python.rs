//! The Python environment that holds the VST3 test host, kept in the target folder.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::workspace::{Workspace, remove, run, succeeds};

/// Returns the environment's interpreter, after making the environment if it is missing or out of date.
pub(crate) fn prepare(workspace: &Workspace) -> Result<PathBuf> {
    let folder = workspace.target.join("venv");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    let requirements = workspace.root.join("tests/python/requirements.txt");
    let installed = folder.join("requirements.txt");
    if python.exists() && fs::read(&installed).ok() == Some(fs::read(&requirements)?) {
        return Ok(python);
    }

    let probe = ["-c", "import ensurepip, sys; assert sys.version_info >= (3, 11)"];
    let system = ["python3", "python"].into_iter().find(|program| succeeds(program, &probe)).context(
        "the VST3 tests need Python 3.11 or later with its venv module (on Debian or Ubuntu: python3-venv)",
    )?;
    remove(&folder)?;
    run(workspace.command(system).args(["-m", "venv"]).arg(&folder))?;
    run(workspace
        .command(&python)
        .args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"])
        .arg(&requirements))?;
    fs::copy(requirements, installed)?;
    Ok(python)
}
