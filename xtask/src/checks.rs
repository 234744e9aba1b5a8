//! Every check that a change must pass.

use std::env;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::bundle::{STANDALONE_FEATURE, build_standalone, bundle, can_build_standalone};
use crate::python;
use crate::workspace::{ONE_BUILD, Workspace, run, succeeds};

pub(crate) fn run_all(workspace: &Workspace) -> Result<()> {
    let python = python::prepare(workspace)?;
    lint_python(workspace, &python)?;
    run(workspace.command("cargo").args(["fmt", "--all", "--check"]))?;

    let desktop_tests = desktop_tests()?;

    // First, because its build of the plugin's library takes the place of the ordinary one.
    if can_build_standalone() {
        build_standalone(workspace)?;
    }
    bundle(workspace)?;
    workspace.build(&["--bins"])?;
    run(workspace.cargo("test").arg("--no-fail-fast"))?;
    run(workspace.command(&python).args(["-B", "-m", "unittest", "discover", "-v", "-s", "tests/python"]))?;
    if let Some(filter) = desktop_tests {
        test_on_virtual_display(workspace, filter)?;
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

/// The filter for the desktop tests that can run here. They open the real window on a virtual display, and
/// play the standalone app through a JACK server of their own. Only an administrator can install those, so
/// outside CI their absence skips the tests.
fn desktop_tests() -> Result<Option<&'static str>> {
    let (filter, skipped) = if !cfg!(target_os = "linux") {
        return Ok(None);
    } else if !succeeds("xvfb-run", &["--help"]) {
        (None, "window and standalone tests")
    } else if !can_build_standalone() || !succeeds("jackd", &["--version"]) {
        (Some("window::"), "standalone test")
    } else {
        return Ok(Some("::"));
    };
    ensure!(env::var_os("CI").is_none(), "the {skipped} cannot run: see docs/building.md");
    println!("Skipping the {skipped}: docs/building.md lists the packages to install.");
    Ok(filter)
}

fn test_on_virtual_display(workspace: &Workspace, filter: &str) -> Result<()> {
    run(workspace
        .command("xvfb-run")
        .env("LIBGL_ALWAYS_SOFTWARE", "1")
        .args(["--auto-servernum", "--server-args=-screen 0 2400x1600x24 -noreset", "cargo", "test"])
        .args(ONE_BUILD)
        .args(["--test", "desktop", "--", "--ignored", "--test-threads=1", filter]))
}
