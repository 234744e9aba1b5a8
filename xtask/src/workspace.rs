//! Where things are, and how cargo and other programs are run.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::system::{MAC_TARGETS, System};

/// Cargo compiles tract anew for each profile and each set of packages, so every call uses these.
const ONE_BUILD: [&str; 2] = ["--release", "--workspace"];

pub(crate) struct Workspace {
    pub root: PathBuf,
    pub target: PathBuf,
    pub system: System,
}

impl Workspace {
    pub(crate) fn find() -> Result<Self> {
        let xtask = env::var_os("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
        let root = Path::new(&xtask).parent().context("xtask is not in a workspace")?.to_owned();
        // This program is TARGET/debug/xtask, however the target folder was chosen.
        let program = env::current_exe()?;
        let target = program.ancestors().nth(2).context("xtask is not in a target folder")?.to_owned();
        Ok(Self { root, target, system: System::native() })
    }

    /// The same workspace, building for another system.
    pub(crate) fn for_target(&self, triple: &str) -> Result<Self> {
        Ok(Self { root: self.root.clone(), target: self.target.clone(), system: System::of(triple)? })
    }

    /// The folder that holds this system's `release` and `bundled`.
    pub(crate) fn built(&self) -> PathBuf {
        self.system
            .triple
            .as_ref()
            .map_or(self.target.clone(), |triple| self.target.join("cross").join(triple))
    }

    pub(crate) fn bundled(&self) -> PathBuf {
        self.built().join("bundled")
    }

    pub(crate) fn binary_path(&self, name: &str) -> PathBuf {
        self.built().join("release").join(self.system.program(name))
    }

    /// A file that has been built. A universal one is joined now.
    pub(crate) fn product(&self, file: &str) -> Result<PathBuf> {
        let folder = self.built().join("release");
        if self.system.is_universal() {
            let halves = MAC_TARGETS.iter().map(|triple| self.for_target(triple)?.product(file));
            let halves = halves.collect::<Result<Vec<_>>>()?;
            fs::create_dir_all(&folder)?;
            run(self.command("lipo").args(halves).args(["-create", "-output"]).arg(folder.join(file)))?;
        }
        Ok(folder.join(file))
    }

    pub(crate) fn binary(&self, name: &str) -> Command {
        Command::new(self.binary_path(name))
    }

    /// A command that runs in the workspace's root, without the variables that `cargo run` set for this
    /// program. Build scripts watch some of those, and would build again whenever they came and went.
    pub(crate) fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.root).env("CARGO_TARGET_DIR", &self.target);
        for (name, _) in env::vars_os() {
            let name = name.to_string_lossy();
            if name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_") {
                command.env_remove(&*name);
            }
        }
        command
    }

    pub(crate) fn cargo(&self, subcommand: &str) -> Result<Command> {
        let mut command = self.cargo_unoptimised(subcommand)?;
        command.args(ONE_BUILD);
        Ok(command)
    }

    pub(crate) fn cargo_unoptimised(&self, subcommand: &str) -> Result<Command> {
        let mut command = self.system.cargo(subcommand, |cargo| self.command(cargo))?;
        // Another system's build may use another Rust, whose build scripts would displace the native ones.
        if self.system.triple.is_some() {
            command.env("CARGO_TARGET_DIR", self.target.join("cross"));
        }
        Ok(command)
    }

    pub(crate) fn build(&self, targets: &[&str]) -> Result<()> {
        if self.system.is_universal() {
            return MAC_TARGETS.iter().try_for_each(|triple| self.for_target(triple)?.build(targets));
        }
        run(self.cargo("build")?.args(targets))
    }
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start `{}`", describe(command)))?;
    ensure!(status.success(), "`{}` failed ({status})", describe(command));
    Ok(())
}

/// Whether the command exists and succeeds. Its output is dropped.
pub(crate) fn succeeds(program: &str, args: &[&str]) -> bool {
    let status = Command::new(program).args(args).stdout(Stdio::null()).stderr(Stdio::null()).status();
    status.is_ok_and(|status| status.success())
}

/// What a command that succeeds prints, without the final line break.
pub(crate) fn stdout_of(program: &str, args: &[&str]) -> Option<String> {
    let output = Command::new(program).args(args).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim_end().to_owned())
}

/// Says which Debian packages to install if a program is not on the path.
pub(crate) fn require(program: &str, packages: &str) -> Result<()> {
    let is_found = env::var_os("PATH")
        .is_some_and(|path| env::split_paths(&path).any(|folder| folder.join(program).exists()));
    ensure!(is_found, "`{program}` is missing. On Debian or Ubuntu:\n  sudo apt-get install {packages}");
    Ok(())
}

fn describe(command: &Command) -> String {
    let words = [command.get_program()].into_iter().chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ")
}

/// Removes a file or a folder, if there is one.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
    .with_context(|| format!("cannot remove {}", path.display()))
}

/// Copies a file or a folder.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    let context = || format!("cannot copy {} to {}", from.display(), to.display());
    if from.is_dir() {
        for entry in fs::read_dir(from).with_context(context)? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
    } else {
        fs::create_dir_all(to.parent().with_context(context)?).with_context(context)?;
        fs::copy(from, to).with_context(context)?;
    }
    Ok(())
}
