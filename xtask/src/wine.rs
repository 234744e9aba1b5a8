//! A Wine prefix of our own, in the target folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace::{Workspace, require, run, stdout_of};

/// Rust's standard library takes random numbers from a DLL that Wine has only since version 9.
const RANDOM_DLL: &str = "bcryptprimitives.dll";
const RANDOM_DLL_SOURCE: &str = "\
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID bytes, ULONG count);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return SystemFunction036(bytes, (ULONG)count);
}
";

pub(crate) struct Wine {
    prefix: PathBuf,
}

impl Wine {
    pub(crate) fn prepare(workspace: &Workspace) -> Result<Self> {
        require("wine", "wine wine64")
            .and(require("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"))?;
        let wine = Self { prefix: workspace.built().join("wine") };
        let random_dll = wine.system_folder().join(RANDOM_DLL);
        if !random_dll.exists() {
            fs::create_dir_all(&wine.prefix)?;
            run(wine.adopt(workspace.command("wine")).args(["wineboot", "--init"]))?;
        }
        if !random_dll.exists() {
            let source = wine.prefix.join("random.c");
            fs::write(&source, RANDOM_DLL_SOURCE)?;
            let mut compiler = workspace.command("x86_64-w64-mingw32-gcc");
            run(compiler.args(["-shared", "-o"]).args([random_dll, source]).arg("-ladvapi32"))?;
        }
        Ok(wine)
    }

    /// Has the command, and cargo's test programs, run in this prefix.
    pub(crate) fn adopt(&self, mut command: Command) -> Command {
        command.env("WINEPREFIX", &self.prefix).envs([
            ("WINEDEBUG", "-all"),
            // Or Wine offers to download .NET and a browser engine.
            ("WINEDLLOVERRIDES", "mscoree,mshtml="),
            // Or it cannot name a file with an accent.
            ("LC_ALL", "C.UTF-8"),
            ("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", "wine"),
        ]);
        command
    }

    /// Sets the display's scale, and waits for Wine's own programs to end, as they hold on to the scale and the display.
    pub(crate) fn restart_at(&self, workspace: &Workspace, dots_per_inch: u32) -> Result<()> {
        let mut set = self.adopt(workspace.command("wine"));
        set.args([
            "reg",
            "add",
            r"HKCU\Control Panel\Desktop",
            "/v",
            "LogPixels",
            "/t",
            "REG_DWORD",
            "/f",
            "/d",
        ]);
        run(set.arg(dots_per_inch.to_string()))?;
        run(self.adopt(workspace.command("wineserver")).arg("--wait"))
    }

    /// The DLLs that a program or library imports and that are not the system's.
    pub(crate) fn missing_imports(&self, file: &Path) -> Result<Vec<String>> {
        let headers = stdout_of("x86_64-w64-mingw32-objdump", &["-p", &file.to_string_lossy()])
            .with_context(|| format!("cannot read the imports of {}", file.display()))?;
        let imports =
            headers.lines().filter_map(|line| line.trim().strip_prefix("DLL Name: ")).map(str::to_lowercase);
        // Wine has stand-ins for Visual C++'s runtime, which Windows itself lacks.
        let is_redistributable = |name: &str| name.starts_with("vcruntime") || name.starts_with("msvcp");
        let is_system =
            |name: &str| name.starts_with("api-ms-win-") || self.system_folder().join(name).exists();
        Ok(imports.filter(|name| is_redistributable(name) || !is_system(name)).collect())
    }

    fn system_folder(&self) -> PathBuf {
        self.prefix.join("drive_c/windows/system32")
    }
}
