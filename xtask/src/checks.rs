//! Every check that a change must pass.

use std::env;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::bundle::{STANDALONE_FEATURE, build_standalone, bundle, can_build_standalone};
use crate::python;
use crate::workspace::{Workspace, run, succeeds};

pub(crate) fn run_all(workspace: &Workspace) -> Result<()> {
    let python = python::prepare(workspace)?;
    lint_python(workspace, &python)?;
    run(workspace.command("cargo").args(["fmt", "--all", "--check"]))?;

    let desktop_tests = desktop_tests(workspace)?;

    if can_build_standalone(&workspace.system) {
        build_standalone(workspace)?;
    }
    bundle(workspace)?;
    workspace.build(&["--bins"])?;
    run(workspace.cargo("test")?.arg("--no-fail-fast"))?;
    run(workspace.command(&python).args(["-B", "-m", "unittest", "discover", "-v", "-s", "tests/python"]))?;
    if let Some(filter) = desktop_tests {
        let desktop = ["--test", "desktop", "--", "--ignored", "--test-threads=1"];
        run(&mut on_virtual_display(workspace.cargo("test")?.args(desktop).args(filter)))?;
    }

    let features = if can_build_standalone(&workspace.system) { &STANDALONE_FEATURE[..] } else { &[] };
    run(workspace.cargo("clippy")?.arg("--all-targets").args(features).args(["--", "-D", "warnings"]))?;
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
fn desktop_tests(workspace: &Workspace) -> Result<Option<&'static [&'static str]>> {
    let (filter, skipped) = if !cfg!(target_os = "linux") {
        return Ok(None);
    } else if !succeeds("xvfb-run", &["--help"]) {
        (None, "window, stress and standalone tests")
    } else if !can_build_standalone(&workspace.system) || !succeeds("jackd", &["--version"]) {
        (Some(&["--skip", "standalone::"][..]), "standalone test")
    } else {
        return Ok(Some(&[]));
    };
    ensure!(env::var_os("CI").is_none(), "the {skipped} cannot run: see docs/building.md");
    println!("Skipping the {skipped}: docs/building.md lists the packages to install.");
    Ok(filter)
}

pub(crate) fn on_virtual_display(command: &Command) -> Command {
    let mut wrapped = Command::new("xvfb-run");
    wrapped.args(["--auto-servernum", "--server-args=-screen 0 2400x1600x24 -noreset"]);
    wrapped.arg(command.get_program()).args(command.get_args()).env("LIBGL_ALWAYS_SOFTWARE", "1");
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    wrapped.current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
    wrapped
}
