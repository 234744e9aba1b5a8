//! `timbrel envelope`

use std::io::{self, Write};

use timbrel_dsp::envelope::{carrier, envelope, frontiers};

use super::files::{Files, mono_and_rate};
use super::plot::{Ink, Panel};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// Add the columns `upper` and `lower`: the outline from above and from below
    #[arg(long)]
    frontiers: bool,
    /// Add the column `carrier`: the signal divided by its envelope
    #[arg(long)]
    carrier: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let (samples, rate_hz) = args.files.read(None).map(mono_and_rate)?;
    let envelope = envelope(&samples);
    let frontiers = args.frontiers.then(|| frontiers(&samples));
    let carrier = args.carrier.then(|| carrier(&samples, &envelope));

    let mut columns: Vec<(&'static str, &[f32])> = vec![("envelope", &envelope[..])];
    columns.extend(
        frontiers.iter().flat_map(|sides| [("upper", &sides.upper[..]), ("lower", &sides.lower[..])]),
    );
    let outlines = columns.len();
    columns.extend(carrier.as_deref().map(|carrier| ("carrier", carrier)));

    let panels = || {
        let panel = || Panel::new("time (s)", "amplitude");
        let mut outlined = panel().signal("signal", Ink::Grey, &samples, rate_hz);
        // The envelope goes on top, because a frontier often lies under it.
        for (&(name, values), ink) in columns[..outlines].iter().zip([Ink::Red, Ink::Blue, Ink::Green]).rev()
        {
            outlined = outlined.signal(name, ink, values, rate_hz);
        }
        let carrier = carrier.as_ref().map(|carrier| panel().signal("carrier", Ink::Grey, carrier, rate_hz));
        [outlined].into_iter().chain(carrier).collect()
    };
    args.files.write(|csv| write_csv(csv, &columns), panels, None)
}

fn write_csv(csv: &mut dyn Write, columns: &[(&str, &[f32])]) -> io::Result<()> {
    let names: Vec<&str> = columns.iter().map(|(name, _)| *name).collect();
    writeln!(csv, "sample,{}", names.join(","))?;
    for sample in 0..columns[0].1.len() {
        write!(csv, "{sample}")?;
        columns.iter().try_for_each(|(_, values)| write!(csv, ",{}", values[sample]))?;
        csv.write_all(b"\n")?;
    }
    Ok(())
}
