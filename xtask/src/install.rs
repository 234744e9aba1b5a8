//! Copies the bundles to the folders where hosts look for the user's plugins.

use std::env::consts::OS;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{CLAP, VST3, bundle};
use crate::workspace::{Workspace, copy, remove};

pub(crate) fn install(workspace: &Workspace) -> Result<()> {
    bundle(workspace)?;
    let base = if cfg!(windows) { dirs::data_local_dir() } else { dirs::home_dir() };
    let base = base.context("cannot find your home folder")?;
    for (name, format) in [(VST3, "VST3"), (CLAP, "CLAP")] {
        let installed = plugin_folder(OS, &base, format).join(name);
        replace(&workspace.bundled().join(name), &installed)?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// The per-user folder that the format's specification names. `base` is %LOCALAPPDATA% on Windows and the
/// home folder elsewhere.
fn plugin_folder(os: &str, base: &Path, format: &str) -> PathBuf {
    match os {
        "windows" => base.join("Programs").join("Common").join(format),
        "macos" => base.join("Library/Audio/Plug-Ins").join(format),
        _ => base.join(format!(".{}", format.to_lowercase())),
    }
}

/// Copies first and renames last, so a failed copy leaves the old plugin, and a running host keeps its own.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let partial = installed.with_extension("partial");
    remove(&partial)?;
    copy(bundle, &partial)?;
    remove(installed)?;
    std::fs::rename(&partial, installed).with_context(|| format!("cannot write {}", installed.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_gets_its_standard_folders() {
        for (os, format, expected) in [
            ("linux", "VST3", "base/.vst3"),
            ("linux", "CLAP", "base/.clap"),
            ("macos", "VST3", "base/Library/Audio/Plug-Ins/VST3"),
            ("macos", "CLAP", "base/Library/Audio/Plug-Ins/CLAP"),
            ("windows", "VST3", "base/Programs/Common/VST3"),
            ("windows", "CLAP", "base/Programs/Common/CLAP"),
        ] {
            assert_eq!(plugin_folder(os, Path::new("base"), format), Path::new(expected));
        }
    }
}
