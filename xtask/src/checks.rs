//! Every check that a change must pass.

use std::env;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::bundle::{STANDALONE_FEATURE, build_standalone, bundle, can_build_standalone};
use crate::python;
use crate::workspace::{ONE_BUILD, Workspace, run, succeeds};

pub fn run_all(workspace: &Workspace) -> Result<()> {
    let python = python::prepare(workspace)?;
    lint_python(workspace, &python)?;
    run(workspace.command("cargo").args(["fmt", "--all", "--check"]))?;

    bundle(workspace)?;
    workspace.build(&["--bins"])?;
    run(workspace.cargo("test").arg("--no-fail-fast"))?;
    run(workspace.command(&python).args(["-B", "-m", "unittest", "discover", "-v", "-s", "tests/python"]))?;
    if cfg!(target_os = "linux") {
        test_desktop(workspace)?;
    }

    let features = if can_build_standalone() { &STANDALONE_FEATURE[..] } else { &[] };
    run(workspace.cargo("clippy").arg("--all-targets").args(features).args(["--", "-D", "warnings"]))?;
    println!("All checks passed.");
    Ok(())
}

fn lint_python(workspace: &Workspace, python: &Path) -> Result<()> {
    for tool in [&["ruff", "format", "--check"][..], &["ruff", "check"], &["mypy"]] {
        let mut command = workspace.command(python);
        run(command.current_dir(workspace.root.join("tests/python")).arg("-m").args(tool).arg("."))?;
    }
    Ok(())
}

/// Opens the real window on a virtual display, and plays the standalone app through a JACK server of its
/// own. Only an administrator can install those, so outside CI their absence skips the tests.
fn test_desktop(workspace: &Workspace) -> Result<()> {
    let has_display = succeeds("xvfb-run", &["--help"]);
    let has_jack = has_display && can_build_standalone() && succeeds("jackd", &["--version"]);
    if !has_jack {
        let skipped = if has_display { "standalone test" } else { "window and standalone tests" };
        ensure!(env::var_os("CI").is_none(), "the {skipped} cannot run: see docs/building.md");
        println!("Skipping the {skipped}: docs/building.md lists the packages to install.");
    }
    if has_display {
        test_on_virtual_display(workspace, "window::")?;
    }
    if has_jack {
        // Last, because it builds the plugin's library with another feature.
        build_standalone(workspace)?;
        test_on_virtual_display(workspace, "standalone::")?;
    }
    Ok(())
}

fn test_on_virtual_display(workspace: &Workspace, name: &str) -> Result<()> {
    run(workspace
        .command("xvfb-run")
        .env("LIBGL_ALWAYS_SOFTWARE", "1")
        .args(["--auto-servernum", "--server-args=-screen 0 2400x1600x24 -noreset", "cargo", "test"])
        .args(ONE_BUILD)
        .args(["--test", "desktop", "--", "--ignored", name]))
}
