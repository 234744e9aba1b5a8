//! Packs a release archive.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};

use anyhow::Result;

use crate::bundle::{CLAP, VST3, bundle};
use crate::workspace::{Workspace, copy, remove, run};

/// The licences, the manual with its credits, and what those pages refer to.
const DOCUMENTS: [&str; 6] =
    ["LICENSE", "README.md", "docs", "assets/editor.png", "assets/demo.mid", "assets/fonts/OFL.txt"];

pub(crate) fn package(workspace: &Workspace) -> Result<()> {
    bundle(workspace)?;
    let name = format!("timbrel-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let packages = workspace.target.join("packages");
    let folder = packages.join(&name);
    remove(&folder)?;
    for plugin in [CLAP, VST3] {
        copy(&workspace.bundled().join(plugin), &folder.join(plugin))?;
    }
    copy(&workspace.binary_path("timbrel"), &folder.join(format!("timbrel{EXE_SUFFIX}")))?;
    for document in DOCUMENTS {
        copy(&workspace.root.join(document), &folder.join(document))?;
    }

    // All three systems ship a tar, and Windows' own writes zip files too.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    let partial = format!("partial-{archive}");
    run(workspace.command("tar").current_dir(&packages).args(["-a", "-c", "-f", &partial, &name]))?;
    std::fs::rename(packages.join(partial), packages.join(&archive))?;
    remove(&folder)?;
    println!("Wrote {}", packages.join(archive).display());
    Ok(())
}
