//! `timbrel info`

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use timbrel_instrument::Instrument;
use timbrel_instrument::labels::{file_size, note_name, printable};

use crate::source;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A built-in instrument or a .timbrel file
    #[arg(value_name = "NAME|FILE")]
    instrument: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let instrument = source::instrument(&args.instrument)?;
    if args.json {
        return Ok(writeln!(stdout(), "{:#}", describe(&instrument))?);
    }
    let about = instrument.about();
    let mut rows = vec![
        ("name", about.name.clone()),
        ("description", about.description.clone()),
        ("family", about.family.clone()),
        ("kind", instrument.kind().to_string()),
        ("range", range(&instrument)),
        (
            "size",
            format!("{}, from {} of recordings", size(&instrument), file_size(instrument.recordings_bytes())),
        ),
    ];
    for (id, articulation) in ["articulation1", "articulation2"].into_iter().zip(&about.articulations) {
        let Some(articulation) = articulation else { continue };
        let stops: Vec<_> =
            articulation.stops.iter().map(|stop| format!("{} {}", stop.name, stop.value)).collect();
        rows.push((id, format!("{}: {}", articulation.name, stops.join(", "))));
    }
    for (label, manner) in [("transition", json!(about.transition)), ("dampers", json!(about.dampers))] {
        rows.push((label, manner.as_str().unwrap_or_default().to_owned()));
    }
    rows.push(("credits", about.credits.clone()));
    for (label, text) in rows.iter().filter(|(_, text)| !text.is_empty()) {
        writeln!(stdout(), "{label:<14} {}", printable(text))?;
    }
    Ok(())
}

pub(crate) fn describe(instrument: &Instrument) -> Value {
    let about = instrument.about();
    json!({
        "name": about.name,
        "description": about.description,
        "family": about.family,
        "kind": instrument.kind(),
        "lowest_key": instrument.key_range().start(),
        "highest_key": instrument.key_range().end(),
        "bytes": instrument.bytes().len(),
        "recordings_bytes": instrument.recordings_bytes(),
        "articulations": about.articulations,
        "transition": about.transition,
        "dampers": about.dampers,
        "credits": about.credits,
    })
}

/// The recorded keys, with middle C as C4.
pub(crate) fn range(instrument: &Instrument) -> String {
    let (lowest, highest) = instrument.key_range().into_inner();
    format!("{}-{} ({lowest}-{highest})", note_name(lowest), note_name(highest))
}

pub(crate) fn size(instrument: &Instrument) -> String {
    file_size(instrument.bytes().len() as u64)
}
