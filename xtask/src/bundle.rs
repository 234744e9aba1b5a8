//! Builds the plugin bundles, the command and the standalone app.

use std::env;

use anyhow::{Result, ensure};

use crate::workspace::{Workspace, remove, succeeds};

pub(crate) const CLAP: &str = "Timbrel.clap";
pub(crate) const VST3: &str = "Timbrel.vst3";
pub(crate) const STANDALONE_FEATURE: [&str; 2] = ["--features", "timbrel-plugin/standalone"];

pub(crate) fn bundle(workspace: &Workspace) -> Result<()> {
    workspace.build(&["--lib", "--bin", "timbrel"])?;
    // Writing over a library would crash a host that has it loaded.
    for name in [CLAP, VST3] {
        remove(&workspace.bundled().join(name))?;
    }
    // The bundler reads the bundles' name from bundler.toml in the current folder.
    let previous = env::current_dir()?;
    env::set_current_dir(workspace.root.join("xtask"))?;
    let bundled = nice_plug_xtask::bundle(&workspace.target, "timbrel-plugin", &["--release".into()], false);
    env::set_current_dir(previous)?;
    bundled
}

pub(crate) fn can_build_standalone() -> bool {
    !cfg!(target_os = "linux") || succeeds("pkg-config", &["--exists", "alsa", "jack"])
}

pub(crate) fn build_standalone(workspace: &Workspace) -> Result<()> {
    ensure!(
        can_build_standalone(),
        "the standalone app needs the ALSA and JACK headers. On Debian or Ubuntu:\n  \
         sudo apt-get install pkg-config libasound2-dev libjack-jackd2-dev"
    );
    workspace.build(&[&["--bin", "timbrel-standalone"][..], &STANDALONE_FEATURE].concat())
}
