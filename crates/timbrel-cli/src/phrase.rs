//! `timbrel phrase`

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use timbrel_engine::{Event, Handle, Notes, Param, Settings, Slot};
use timbrel_train::audio::{self, Audio};
use timbrel_train::score::phrase::{self, Change, Note};

use crate::source;

const RATE_HZ: u32 = 48_000;
const LONGEST_S: f32 = 120.0;
const TAIL_S: f32 = 0.5;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A recording of one line, of two minutes at most
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Also play its notes, slurred, on a built-in instrument or a .timbrel file, and measure that
    #[arg(long, value_name = "NAME|FILE")]
    instrument: Option<PathBuf>,
    /// The velocity of those notes
    #[arg(long, default_value_t = 90, value_parser = clap::value_parser!(u8).range(1..=127))]
    velocity: u8,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (recorded, name) = (audio::read(&args.input)?, args.input.display());
    ensure!(
        recorded.duration_s() <= LONGEST_S,
        "{name}: longer than the limit of {LONGEST_S} s for a phrase"
    );
    let notes = phrase::notes(&recorded);
    let mut rows = vec![("recorded", phrase::changes(&recorded, &notes))];
    ensure!(!rows[0].1.is_empty(), "{name}: no two joined notes of different pitch were found");
    if let Some(instrument) = &args.instrument {
        let played = play(&notes, instrument, args.velocity)?;
        rows.push(("render", phrase::changes(&played, &notes)));
    }

    let mut out = stdout().lock();
    if args.json {
        return Ok(writeln!(
            out,
            "{:#}",
            rows.iter().map(|(name, changes)| (*name, describe(changes))).collect::<Value>()
        )?);
    }
    writeln!(out, "          changes  length ms  dip dB  noise dB  overlap ms")?;
    for (name, changes) in rows {
        write!(out, "{name:<9} {:>7}", changes.len())?;
        if let Some(Change { length_s, dip_db, noise_db, overlap_s }) = phrase::typical(&changes) {
            write!(
                out,
                " {:>10.0} {dip_db:>+7.1} {noise_db:>+9.1} {:>11.0}",
                1e3 * length_s,
                1e3 * overlap_s
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}

fn describe(changes: &[Change]) -> Value {
    let measure = |of: fn(Change) -> f32| {
        phrase::typical(changes).map(|change| (10.0 * f64::from(of(change))).round() / 10.0)
    };
    json!({
        "changes": changes.len(),
        "length_ms": measure(|change| 1e3 * change.length_s),
        "dip_db": measure(|change| change.dip_db),
        "noise_db": measure(|change| change.noise_db),
        "overlap_ms": measure(|change| 1e3 * change.overlap_s),
    })
}

/// In legato, where a joined note goes down just before the one before it comes up.
fn play(notes: &[Note], instrument: &Path, velocity: u8) -> Result<Audio> {
    let (handle, mut settings) = (Handle::new(), Settings::default());
    handle.load_custom(&source::instrument_bytes(instrument)?)?;
    settings.set(Param::Instrument, Slot::CUSTOM.value());
    settings.set(Param::Mode, Param::Mode.def().parse("legato").context("no legato mode")?);
    let mut engine = handle.start(RATE_HZ as f32, &settings, 0)?;
    engine.set_offline(true);

    let (mut left, mut right) = (Vec::new(), Vec::new());
    let mut at = |time_s: f32, event: Event| {
        let (start, end) = (left.len(), left.len().max((time_s * RATE_HZ as f32) as usize));
        left.resize(end, 0.0);
        right.resize(end, 0.0);
        engine.process(&mut left[start..], &mut right[start..]);
        engine.send(event);
    };
    let key = |note: &Note| note.key.round() as u8;
    let on = |note: &Note| {
        let (velocity, semitones) = (f32::from(velocity) / 127.0, note.key - f32::from(key(note)));
        Event::TunedNoteOn { channel: 0, key: key(note), id: None, velocity, semitones }
    };
    let mut is_down = false;
    for (index, note) in notes.iter().enumerate() {
        if !is_down {
            at(note.span_s.start, on(note));
        }
        let next = notes.get(index + 1).filter(|next| note.is_joined_to(next) && key(next) != key(note));
        is_down = next.inspect(|next| at(note.span_s.end, on(next))).is_some();
        at(note.span_s.end, Event::NoteOff(Notes::on_key(0, key(note))));
    }
    at(notes.last().map_or(0.0, |note| note.span_s.end) + TAIL_S, Event::Panic);
    Ok(Audio { rate_hz: RATE_HZ, channels: vec![left, right] })
}
