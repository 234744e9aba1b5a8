//! Checks of other systems' builds, on Linux.

use std::env::consts::OS;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail, ensure};

use crate::bundle::{CLAP, STANDALONE_FEATURE, VST3};
use crate::checks::on_virtual_display;
use crate::package::package;
use crate::system::{MAC_TARGETS, WINDOWS_TARGET};
use crate::wine::Wine;
use crate::workspace::{Workspace, remove, require, run};

const ARM_TARGET: &str = "aarch64-unknown-linux-gnu";
const QEMU: [&str; 3] = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"];

/// Has the compiler look at everything for Windows and macOS, tests included, and builds nothing.
pub(crate) fn check_systems(workspace: &Workspace) -> Result<()> {
    for triple in [WINDOWS_TARGET, MAC_TARGETS[0]] {
        let mut check = workspace.for_target(triple)?.cargo_unoptimised("check")?;
        run(check.args(["--workspace", "--all-targets"]).args(STANDALONE_FEATURE))?;
    }
    println!("Windows and macOS compile.");
    Ok(())
}

pub(crate) fn test(native: &Workspace, triple: &str) -> Result<()> {
    match triple {
        WINDOWS_TARGET if OS == "linux" => test_windows(native)?,
        ARM_TARGET if OS == "linux" => test_arm(native)?,
        _ => bail!(
            "on Linux, {WINDOWS_TARGET} and {ARM_TARGET} can be tested; test any other on its own system"
        ),
    }
    println!("All checks passed for {triple}.");
    Ok(())
}

fn test_windows(native: &Workspace) -> Result<()> {
    let windows = native.for_target(WINDOWS_TARGET)?;
    require("xvfb-run", "xvfb xauth libgl1 libgl1-mesa-dri libglx-mesa0").and(require("unzip", "unzip"))?;
    let wine = Wine::prepare(&windows)?;

    let (archive, unpacked) = (package(&windows)?, windows.built().join("unpacked"));
    remove(&unpacked)?;
    run(windows.command("unzip").arg("-q").arg(&archive).arg("-d").arg(&unpacked))?;
    let release = unpacked.join(archive.file_stem().unwrap_or_default());
    let inside_vst3 = format!("{VST3}/Contents/x86_64-win/{VST3}");
    for file in [CLAP, &inside_vst3, "timbrel.exe", "timbrel-standalone.exe"] {
        let missing = wine.missing_imports(&release.join(file))?;
        ensure!(missing.is_empty(), "{file} needs {}, which Windows lacks", missing.join(", "));
    }
    compare_renders(native, wine.adopt(windows.command("wine")).arg(release.join("timbrel.exe")))?;

    windows.build(&["--bins"])?;
    let test = || anyhow::Ok(wine.adopt(windows.cargo("test")?));
    run(&mut on_virtual_display(test()?.args(["--tests", "--no-fail-fast"])))?;
    for dots_per_inch in [144, 96] {
        wine.restart_at(&windows, dots_per_inch)?;
        run(&mut on_virtual_display(test()?.args([
            "--test",
            "desktop",
            "--",
            "--ignored",
            "--test-threads=1",
        ])))?;
    }
    Ok(())
}

/// The emulator is too slow for more than one piece, the synthesis, and the engine's loading and playing of states.
fn test_arm(native: &Workspace) -> Result<()> {
    let arm = native.for_target(ARM_TARGET)?;
    require(QEMU[0], "qemu-user")?;
    arm.build(&["--bin", "timbrel"])?;
    compare_renders(native, arm.command(QEMU[0]).args(&QEMU[1..]).arg(arm.binary_path("timbrel")))?;
    for chosen in [&["--test", "synth", "--test", "effects"][..], &["--test", "engine", "state::"]] {
        run(arm
            .cargo("test")?
            .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", QEMU.join(" "))
            .args(chosen))?;
    }
    Ok(())
}

/// `theirs` runs the other system's `timbrel`.
fn compare_renders(native: &Workspace, theirs: &mut Command) -> Result<()> {
    native.build(&["--bin", "timbrel", "--bin", "timbrel-difference"])?;
    let render = |timbrel: &mut Command, wav: &Path| {
        run(timbrel
            .current_dir(&native.root)
            .args(["render", "assets/demo.mid", "--set", "room=0.3", "-o"])
            .arg(wav))
    };
    let takes = ["native.wav", "foreign.wav"].map(|name| native.target.join("cross").join(name));
    render(&mut native.binary("timbrel"), &takes[0])?;
    render(theirs, &takes[1])?;
    run(native.binary("timbrel-difference").args(takes))
}
