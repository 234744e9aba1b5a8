//! Builds the plugin bundles, the command and the standalone app.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::system::System;
use crate::workspace::{Workspace, copy, remove, run, succeeds};

pub(crate) const CLAP: &str = "Timbrel.clap";
pub(crate) const VST3: &str = "Timbrel.vst3";
pub(crate) const STANDALONE_FEATURE: [&str; 2] = ["--features", "timbrel-plugin/standalone"];

pub(crate) fn bundle(workspace: &Workspace) -> Result<()> {
    workspace.build(&["--lib", "--bin", "timbrel"])?;
    let library = workspace.product(&workspace.system.library("timbrel_plugin"))?;
    for name in [CLAP, VST3] {
        let bundle = workspace.bundled().join(name);
        lay_out(&library, &bundle, &workspace.system)?;
        if workspace.system.os == "macos" {
            // Apple's processors load no code without a signature, though any will do.
            run(workspace.command("codesign").args(["--force", "--sign", "-"]).arg(&bundle))?;
        }
        println!("Bundled {}", bundle.display());
    }
    Ok(())
}

/// One library holds both formats.
fn lay_out(library: &Path, bundle: &Path, system: &System) -> Result<()> {
    // Writing over a library would crash a host that has it loaded.
    remove(bundle)?;
    let (contents, format) =
        (bundle.join("Contents"), bundle.extension().unwrap_or_default().to_string_lossy());
    let place = match (system.os, &*format, system.arch.as_str()) {
        ("macos", ..) => contents.join("MacOS/Timbrel"),
        (_, "clap", _) => bundle.to_owned(),
        ("windows", _, "aarch64") => contents.join("arm64-win/Timbrel.vst3"),
        ("windows", _, arch) => contents.join(format!("{arch}-win/Timbrel.vst3")),
        (_, _, arch) => contents.join(format!("{arch}-linux/Timbrel.so")),
    };
    copy(library, &place)?;
    if system.os == "macos" {
        fs::write(contents.join("Info.plist"), property_list(&format))?;
        fs::write(contents.join("PkgInfo"), "BNDL????")?;
    }
    Ok(())
}

/// Each format has an id of its own, since a host may load both.
fn property_list(format: &str) -> String {
    let entries = [
        ("CFBundleExecutable", "Timbrel"),
        ("CFBundleIdentifier", &format!("org.timbrel.timbrel.{format}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", "Timbrel"),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
    ]
    .map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n"))
    .concat();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\">\n<dict>\n{entries}</dict>\n</plist>\n"
    )
}

pub(crate) fn can_build_standalone(system: &System) -> bool {
    system.os != "linux" || system.triple.is_none() && succeeds("pkg-config", &["--exists", "alsa", "jack"])
}

/// Its build of the plugin's library takes the place of the ordinary one, so this comes before `bundle`.
pub(crate) fn build_standalone(workspace: &Workspace) -> Result<()> {
    ensure!(
        can_build_standalone(&workspace.system),
        "the standalone app needs the ALSA and JACK headers. On Debian or Ubuntu:\n  \
         sudo apt-get install pkg-config libasound2-dev libjack-jackd2-dev"
    );
    workspace.build(&[&["--bin", "timbrel-standalone"][..], &STANDALONE_FEATURE].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_finds_the_library_where_its_hosts_look() {
        for (triple, name, inside) in [
            ("x86_64-unknown-linux-gnu", VST3, "/Contents/x86_64-linux/Timbrel.so"),
            ("aarch64-unknown-linux-gnu", CLAP, ""),
            ("x86_64-pc-windows-gnu", VST3, "/Contents/x86_64-win/Timbrel.vst3"),
            ("x86_64-pc-windows-msvc", CLAP, ""),
            ("universal-apple-darwin", VST3, "/Contents/MacOS/Timbrel"),
            ("universal-apple-darwin", CLAP, "/Contents/MacOS/Timbrel"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            let (library, bundle) = (folder.path().join("library"), folder.path().join(name));
            fs::write(&library, triple).unwrap();
            lay_out(&library, &bundle, &System::of(triple).unwrap()).unwrap();
            assert_eq!(fs::read_to_string(format!("{}{inside}", bundle.display())).unwrap(), triple);
            let id = format!(">org.timbrel.timbrel.{}<", &name[8..]);
            let has_id =
                fs::read_to_string(bundle.join("Contents/Info.plist")).is_ok_and(|list| list.contains(&id));
            assert_eq!(has_id, triple.contains("apple"));
        }
    }
}
