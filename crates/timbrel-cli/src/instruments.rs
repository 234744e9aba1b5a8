//! `timbrel instruments`

use std::io::{Write, stdout};

use anyhow::Result;
use serde_json::Value;
use timbrel_engine::factory;
use timbrel_instrument::Instrument;
use timbrel_instrument::labels::printable;

use crate::info;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let instruments =
        factory::all().map(|built_in| Ok((built_in.name, Instrument::from_bytes(built_in.bytes)?)));
    let instruments: Vec<_> = instruments.collect::<Result<_>>()?;
    if args.json {
        let describe = |(name, instrument): &(&str, Instrument)| {
            let mut description = info::describe(instrument);
            description["name"] = (*name).into();
            description
        };
        return Ok(writeln!(stdout(), "{:#}", instruments.iter().map(describe).collect::<Value>())?);
    }
    let row = |[name, kind, range, size, credits]: [&str; 5]| {
        writeln!(stdout(), "{name:<17} {kind:<11} {range:<17} {size:>6}  {credits}")
    };
    row(["NAME", "KIND", "RANGE", "SIZE", "CREDITS"])?;
    for (name, instrument) in &instruments {
        let credits = printable(&instrument.about().credits);
        row([
            name,
            &instrument.kind().to_string(),
            &info::range(instrument),
            &info::size(instrument),
            &credits,
        ])?;
    }
    Ok(())
}
