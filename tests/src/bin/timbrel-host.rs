//! Plays a MIDI file through the bundled CLAP plugin into a WAV file.

use std::path::Path;

use anyhow::{Context, Result, bail};
use timbrel_engine::Param;
use timbrel_tests::{Format, Host, Score};

const TAIL_S: f64 = 5.0;

fn main() -> Result<()> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [midi, wav, settings @ ..] = &args[..] else {
        bail!("usage: timbrel-host IN.mid OUT.wav [ID=VALUE]...")
    };
    let read = || Score::from_midi(&std::fs::read(midi)?);
    let score = read().with_context(|| format!("cannot read {midi}"))?;

    let mut host = Host::new(Format::Clap)?;
    for setting in settings {
        let parsed = setting.split_once('=').and_then(|(id, text)| Some((Param::from_id(id)?, text)));
        let (param, text) = parsed.with_context(|| format!("`{setting}` is not a parameter's ID=VALUE"))?;
        host.set(param, text)?;
    }
    host.set_offline(true)?;
    host.activate(48_000.0)?;
    let audio = host.play(&score, score.length_s() + TAIL_S)?;
    audio.save(Path::new(wav)).with_context(|| format!("cannot write {wav}"))?;
    println!("Wrote {wav}: {:.0} s, peak {:.1} dB", audio.length_s(), audio.peak_db());
    Ok(())
}
