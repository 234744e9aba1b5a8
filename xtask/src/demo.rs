//! Plays the demo piece and the README's clips through the bundled plugin.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::bundle::bundle;
use crate::workspace::{Workspace, run, succeeds};

/// The MIDI files in `assets/clips`, each with its settings.
const CLIPS: [(&str, &[&str]); 5] = [
    ("piano", &["gain=14"]),
    ("strings", &["multi=on", "gain=12"]),
    ("winds", &["multi=on", "gain=12"]),
    ("band", &["multi=on", "gain=6"]),
    ("morph", &["instrument=flute", "second=trumpet", "mode=legato", "morph_source=wheel", "gain=12"]),
];
/// A fixed serial number makes the same audio give the same file.
const OGGENC_OPTIONS: [&str; 5] = ["--quiet", "--quality", "3", "--serial", "1"];

pub(crate) fn render(workspace: &Workspace) -> Result<()> {
    bundle(workspace)?;
    workspace.build(&["--bin", "timbrel-host"])?;
    let play = |midi: &str, wav: &Path, settings: &[&str]| {
        let midi = workspace.root.join("assets").join(midi);
        run(workspace.binary("timbrel-host").arg(midi).arg(wav).arg("room=30%").args(settings))
    };
    play("demo.mid", &workspace.target.join("demo.wav"), &[])?;

    let (folder, can_encode) = (workspace.target.join("clips"), succeeds("oggenc", &["--version"]));
    fs::create_dir_all(&folder)?;
    for (name, settings) in CLIPS {
        let wav = folder.join(format!("{name}.wav"));
        play(&format!("clips/{name}.mid"), &wav, settings)?;
        if can_encode {
            run(workspace.command("oggenc").args(OGGENC_OPTIONS).arg(wav))?;
        }
    }
    match can_encode {
        true => println!("Each clip in {} is also there as Ogg.", folder.display()),
        false => println!("With `oggenc`, from vorbis-tools, the clips are also written as Ogg."),
    }
    Ok(())
}
