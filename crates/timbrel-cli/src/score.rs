//! `timbrel score`

use std::io::{Write, stdout};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use serde_json::{Value, json};
use timbrel_engine::NoteRenderer;
use timbrel_instrument::labels::printable;
use timbrel_train::audio::Audio;
use timbrel_train::score::{self, NoteScores, Scores, TextureScores};

use crate::source;

/// As for `timbrel render`, so that a score is that of the very sound it writes.
const RATE_HZ: u32 = 48_000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in instrument or a .timbrel file
    #[arg(value_name = "NAME|FILE")]
    instrument: PathBuf,
    /// The real notes: a note list, or any other source that `train` takes
    #[arg(value_name = "NOTES.csv")]
    notes: PathBuf,
    /// The notes that the sampler plays [default: train.csv beside NOTES.csv, or else the other notes]
    #[arg(long, value_name = "SAMPLES.csv")]
    sampler: Option<PathBuf>,
    /// Also print every note's scores
    #[arg(long)]
    each: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let render = note_renderer(&source::instrument_bytes(&args.instrument)?, RATE_HZ)?;
    let notes = score::score_notes(&args.notes, args.sampler.as_deref(), render)?;
    let render = Scores::summary(notes.iter().map(|note| note.render));
    let sampler = Scores::summary(notes.iter().filter_map(|note| note.sampler));
    let mut out = stdout().lock();
    if args.json {
        let mut summary = json!({ "render": render.map(measures), "sampler": sampler.map(measures) });
        if args.each {
            summary["notes"] = notes.iter().map(describe).collect();
        }
        return Ok(writeln!(out, "{summary:#}")?);
    }
    writeln!(
        out,
        "         spectrum dB  attack dB   life  noise dB  pulse dB   ring  beats dB  flutter dB  stereo dB"
    )?;
    if args.each {
        for note in &notes {
            let file = printable(&note.path.file_name().unwrap_or_default().to_string_lossy());
            writeln!(out, "{}  {file}", row("render", Some(note.render)))?;
            writeln!(out, "{}", row("sampler", note.sampler))?;
        }
        writeln!(out, "over all {} notes:", notes.len())?;
    }
    Ok(writeln!(out, "{}\n{}", row("render", render), row("sampler", sampler))?)
}

/// Plays one note through the engine as a MIDI keyboard would: on the nearest key, at a whole velocity.
pub(crate) fn note_renderer(
    instrument: &[u8],
    rate_hz: u32,
) -> Result<impl Fn(f32, f32, [f32; 2]) -> Audio + Sync + use<>> {
    let renderer = Mutex::new(NoteRenderer::new(instrument, rate_hz as f32)?);
    Ok(move |key: f32, velocity: f32, articulation| {
        let mut renderer = renderer.lock().unwrap_or_else(PoisonError::into_inner);
        let channels = renderer.render(key.round() as u8, velocity.round() as u8, articulation);
        Audio { rate_hz, channels: channels.into() }
    })
}

fn row(player: &str, scores: Option<Scores>) -> String {
    let Some(Scores { spectrum_db, attack_db, life, noise_db, texture, .. }) = scores else {
        return format!("{player:<8} has no other note to play");
    };
    let life = life.map_or("-".into(), |life| format!("{life:.2}"));
    let [pulse, ring, beats, flutter, stereo] =
        texture.values().map(|gap| gap.map_or("-".into(), |gap| format!("{gap:+.2}")));
    format!(
        "{player:<8} {spectrum_db:>11.2} {attack_db:>10.2} {life:>6} {noise_db:>+9.2} \
         {pulse:>9} {ring:>6} {beats:>9} {flutter:>11} {stereo:>10}"
    )
}

fn describe(note: &NoteScores) -> Value {
    json!({
        "file": note.path.to_string_lossy(),
        "key": rounded(note.key),
        "velocity": rounded(note.velocity),
        "render": measures(note.render),
        "sampler": note.sampler.map(measures),
    })
}

pub(crate) fn measures(scores: Scores) -> Value {
    let mut measures = json!({
        "spectrum": rounded(scores.spectrum_db),
        "attack": rounded(scores.attack_db),
        "life": scores.life.map(rounded),
        "noise": rounded(scores.noise_db),
    });
    for (name, gap) in TextureScores::NAMES.into_iter().zip(scores.texture.values()) {
        measures[name] = json!(gap.map(rounded));
    }
    measures
}

fn rounded(value: f32) -> f64 {
    (f64::from(value) * 100.0).round() / 100.0
}
