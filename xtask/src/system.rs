//! The system that a build is for, and the Rust that can build for it.

use std::env::consts::{ARCH, OS};
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail, ensure};

use crate::workspace::{require, stdout_of};

/// Not a real target: both Mac targets, joined in each file.
pub(crate) const UNIVERSAL_MAC: &str = "universal-apple-darwin";
pub(crate) const MAC_TARGETS: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
pub(crate) const WINDOWS_TARGET: &str = "x86_64-pc-windows-gnu";

/// Debian's newer Rust comes with the standard library's source, so it needs nothing from rustup.
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_CARGO: &str = "/usr/bin/cargo";

#[derive(Clone)]
pub(crate) struct System {
    /// `None` for this computer.
    pub triple: Option<String>,
    /// As in `std::env::consts`.
    pub os: &'static str,
    pub arch: String,
}

impl System {
    pub(crate) fn native() -> Self {
        Self { triple: None, os: OS, arch: ARCH.to_owned() }
    }

    pub(crate) fn of(triple: &str) -> Result<Self> {
        let known = [("-windows-", "windows"), ("-apple-darwin", "macos"), ("-linux-gnu", "linux")];
        let Some((_, os)) = known.into_iter().find(|(part, _)| triple.contains(part)) else {
            bail!("`{triple}` is not a target for Windows, macOS or Linux, such as {WINDOWS_TARGET}")
        };
        let arch = triple.split('-').next().unwrap_or_default().to_owned();
        Ok(Self { triple: Some(triple.to_owned()), os, arch })
    }

    pub(crate) fn is_universal(&self) -> bool {
        self.triple.as_deref() == Some(UNIVERSAL_MAC)
    }

    pub(crate) fn program(&self, name: &str) -> String {
        format!("{name}{}", if self.os == "windows" { ".exe" } else { "" })
    }

    pub(crate) fn library(&self, name: &str) -> String {
        match self.os {
            "windows" => format!("{name}.dll"),
            "macos" => format!("lib{name}.dylib"),
            _ => format!("lib{name}.so"),
        }
    }

    /// `cargo SUBCOMMAND` for this system. It sets nothing outside the command, so the native build keeps its Rust.
    pub(crate) fn cargo(&self, subcommand: &str, new: impl Fn(&str) -> Command) -> Result<Command> {
        let Some(triple) = &self.triple else {
            let mut command = new("cargo");
            command.arg(subcommand);
            return Ok(command);
        };
        let has_library = stdout_of("rustc", &["--print", "target-libdir", "--target", triple])
            .is_some_and(|folder| Path::new(&folder).is_dir());
        let mut command = new(if has_library { "cargo" } else { DEBIAN_CARGO });
        command.args([subcommand, "--target", triple]);
        if !has_library {
            let source = |root: String| Path::new(&root).join("lib/rustlib/src/rust/library").is_dir();
            ensure!(
                Path::new(DEBIAN_CARGO).exists()
                    && stdout_of(DEBIAN_RUSTC, &["--print", "sysroot"]).is_some_and(source),
                "Rust has no standard library for {triple}. Add it:\n  rustup target add {triple}\n\
                 or, on Debian without rustup's downloads:\n  sudo apt-get install rustc-web cargo-web rust-web-src"
            );
            // With `test` named, building and testing share one build of every dependency.
            command
                .env("RUSTC", DEBIAN_RUSTC)
                .env("RUSTC_BOOTSTRAP", "1")
                .arg("-Zbuild-std=std,panic_unwind,test");
        }
        self.set_c_tools(triple, subcommand, &mut command)?;
        Ok(command)
    }

    /// tract has assembly, so even a check needs a C compiler for the target.
    fn set_c_tools(&self, triple: &str, subcommand: &str, command: &mut Command) -> Result<()> {
        let lower = triple.replace('-', "_");
        match self.os {
            "macos" if OS != "macos" => {
                ensure!(
                    subcommand == "check",
                    "only a Mac can link for macOS; `cargo xtask check-systems` checks it here"
                );
                require("clang", "clang llvm").and(require("llvm-ar", "clang llvm"))?;
                command.env(format!("CC_{lower}"), "clang").env(format!("AR_{lower}"), "llvm-ar");
                // Apple's headers are not here, and Linux's must not stand in.
                command.env(format!("CFLAGS_{lower}"), "-ffreestanding");
            }
            "windows" if OS != "windows" => {
                ensure!(
                    triple == WINDOWS_TARGET,
                    "the Windows target that can be built here is {WINDOWS_TARGET}"
                );
                require("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32")?;
            }
            "linux" if self.arch != ARCH => {
                let compiler = format!("{}-linux-gnu-gcc", self.arch);
                require(&compiler, "gcc-aarch64-linux-gnu libc6-dev-arm64-cross")?;
                command.env(format!("CARGO_TARGET_{}_LINKER", lower.to_uppercase()), compiler);
            }
            _ => {}
        }
        Ok(())
    }
}
