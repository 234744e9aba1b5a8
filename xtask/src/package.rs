//! Packs a release archive.

use std::path::PathBuf;

use anyhow::Result;

use crate::bundle::{CLAP, VST3, build_standalone, bundle, can_build_standalone};
use crate::workspace::{Workspace, copy, remove, require, run};

/// The licences, the manual with its credits, and what those pages refer to.
const DOCUMENTS: [&str; 8] = [
    "LICENSE",
    "README.md",
    "docs",
    "assets/editor.png",
    "assets/channels.png",
    "assets/clips",
    "assets/demo.mid",
    "assets/fonts/OFL.txt",
];

/// Returns the archive's path.
pub(crate) fn package(workspace: &Workspace) -> Result<PathBuf> {
    let system = &workspace.system;
    // All three systems ship a tar, and Windows' own writes zip files too.
    let needs_zip = system.os == "windows" && !cfg!(windows);
    if needs_zip {
        require("zip", "zip")?;
    }
    let mut programs = vec!["timbrel"];
    if can_build_standalone(system) {
        build_standalone(workspace)?;
        programs.push("timbrel-standalone");
    }
    bundle(workspace)?;

    let name = format!("timbrel-{}-{}-{}", env!("CARGO_PKG_VERSION"), system.os, system.arch);
    let packages = workspace.target.join("packages");
    let folder = packages.join(&name);
    remove(&folder)?;
    for plugin in [CLAP, VST3] {
        copy(&workspace.bundled().join(plugin), &folder.join(plugin))?;
    }
    for program in programs.into_iter().map(|program| system.program(program)) {
        copy(&workspace.product(&program)?, &folder.join(program))?;
    }
    for document in DOCUMENTS {
        copy(&workspace.root.join(document), &folder.join(document))?;
    }
    copy(&workspace.root.join(format!("assets/install/{}.txt", system.os)), &folder.join("INSTALL.txt"))?;

    let archive = format!("{name}.{}", if system.os == "windows" { "zip" } else { "tar.gz" });
    let partial = format!("partial-{archive}");
    remove(&packages.join(&partial))?;
    let (packer, flags) =
        if needs_zip { ("zip", &["-q", "-r"][..]) } else { ("tar", &["-a", "-c", "-f"][..]) };
    run(workspace.command(packer).current_dir(&packages).args(flags).args([&partial, &name]))?;
    let archive = packages.join(archive);
    std::fs::rename(packages.join(partial), &archive)?;
    remove(&folder)?;
    println!("Wrote {}", archive.display());
    Ok(archive)
}
