//! Copies the bundles to the folders where hosts look for plugins.

use std::env::{self, consts::OS};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{CLAP, VST3, bundle};
use crate::workspace::{Workspace, copy, remove};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    User,
    /// Some Windows hosts scan no other folder.
    System,
}

pub(crate) fn install(workspace: &Workspace, scope: Scope) -> Result<()> {
    let base = match (scope, cfg!(windows)) {
        (Scope::User, true) => dirs::data_local_dir().map(|local| local.join("Programs").join("Common")),
        (Scope::User, false) => dirs::home_dir(),
        (Scope::System, true) => env::var_os("CommonProgramFiles").map(PathBuf::from),
        (Scope::System, false) => Some("/".into()),
    };
    let base = base.context("cannot find the folder for plugins")?;
    bundle(workspace)?;
    for (name, format) in [(VST3, "VST3"), (CLAP, "CLAP")] {
        let installed = plugin_folder(OS, scope, &base, format).join(name);
        replace(&workspace.bundled().join(name), &installed).context(match scope {
            Scope::User => "cannot install; close any host that has Timbrel loaded",
            Scope::System => {
                "cannot install; run this as an administrator, with no host that has Timbrel loaded"
            }
        })?;
        println!("Installed {}", installed.display());
    }
    Ok(())
}

/// The folder that the format's specification names.
fn plugin_folder(os: &str, scope: Scope, base: &Path, format: &str) -> PathBuf {
    match (os, scope) {
        ("windows", _) => base.join(format),
        ("macos", _) => base.join("Library/Audio/Plug-Ins").join(format),
        (_, Scope::User) => base.join(format!(".{}", format.to_lowercase())),
        (_, Scope::System) => base.join("usr/lib").join(format.to_lowercase()),
    }
}

/// Copies first and renames last, so a failed copy leaves the old plugin, and a running host keeps its own.
fn replace(bundle: &Path, installed: &Path) -> Result<()> {
    let partial = installed.with_extension("partial");
    remove(&partial)?;
    copy(bundle, &partial)?;
    // Windows lets a host hold files of the old one, which deleting in place would leave half gone.
    let (old, context) =
        (installed.with_extension("old"), || format!("cannot write {}", installed.display()));
    remove(&old)?;
    if installed.symlink_metadata().is_ok() {
        std::fs::rename(installed, &old).with_context(context)?;
    }
    std::fs::rename(&partial, installed).with_context(context)?;
    // What a host still holds goes with the next install.
    let _ = remove(&old);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_gets_its_standard_folders() {
        for (os, scope, format, expected) in [
            ("linux", Scope::User, "VST3", "base/.vst3"),
            ("linux", Scope::User, "CLAP", "base/.clap"),
            ("linux", Scope::System, "CLAP", "base/usr/lib/clap"),
            ("macos", Scope::User, "VST3", "base/Library/Audio/Plug-Ins/VST3"),
            ("macos", Scope::System, "CLAP", "base/Library/Audio/Plug-Ins/CLAP"),
            ("windows", Scope::System, "VST3", "base/VST3"),
        ] {
            assert_eq!(plugin_folder(os, scope, Path::new("base"), format), Path::new(expected));
        }
    }
}
