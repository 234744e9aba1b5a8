//! `timbrel train`

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use timbrel_instrument::labels::printable;
use timbrel_instrument::{About, write_atomically};
use timbrel_train::audio::Audio;
use timbrel_train::library::{ImportOptions, Library, SetAside, read_text};
use timbrel_train::report::Report;
use timbrel_train::{Progress, TrainOptions, Trained};

use crate::outputs;
use crate::score::note_renderer;

const BAR_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A note list (.csv), a folder, an .sfz, one recording, or a Sound Design Toolkit .json
    source: PathBuf,
    /// The instrument to write
    #[arg(short, long, value_name = "OUT.timbrel")]
    output: PathBuf,
    /// The same source and seed give the same instrument
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Also write the report as a web page, with pictures of real and rebuilt notes
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Which articulation or microphone to learn, by words of its name [default: the main one]
    #[arg(long, value_name = "WORDS")]
    variant: Option<String>,
    /// Whether the keys are General MIDI drums [default: judged by the sounds]
    #[arg(long, value_name = "yes|no", num_args = 0..=1, default_missing_value = "yes", hide_possible_values = true)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    percussion: Option<bool>,
    /// The instrument's name [default: the source's]
    #[arg(long)]
    name: Option<String>,
    /// The group that the plugin lists it under, such as Keyboards
    #[arg(long)]
    family: Option<String>,
    /// Who made the recordings, and under what licence
    #[arg(long, value_name = "TEXT")]
    credits: Option<String>,
    /// Name, family, description, credits and the names of the articulations, as JSON
    #[arg(long, value_name = "FILE.json")]
    about: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    check_outputs(&args)?;
    let mut options = TrainOptions::default();
    options.seed = args.seed;
    options.about = about(&args)?;
    let work_dir = args.output.with_added_extension("resume");
    options.work_dir = Some(work_dir.clone());

    let library = import(&args)?;
    if work_dir.is_dir() {
        eprintln!("Resuming from {}", work_dir.display());
    }
    let trained = train(&library, &options);
    if let Ok(Trained { instrument, .. }) = &trained {
        instrument.save(&args.output)?;
    }
    // Only an interrupted run, or one that could not save, has anything worth resuming.
    let _ = std::fs::remove_dir_all(&work_dir);
    let Trained { instrument, set_aside, .. } = trained?;

    let render = in_tune_with_recording(note_renderer(instrument.bytes())?);
    let report = Report::new(&library, &instrument, &set_aside, &render)?;
    warn(set_aside.iter().filter(|file| !library.set_aside.contains(file)));
    if let Some(path) = &args.report {
        let page = report.html(&render)?;
        write_atomically(path, |file| file.write_all(page.as_bytes()))
            .with_context(|| path.display().to_string())?;
    }
    Ok(writeln!(stdout(), "{report}Wrote {}", args.output.display())?)
}

fn check_outputs(args: &Args) -> Result<()> {
    for path in [&args.output].into_iter().chain(&args.report) {
        outputs::check(path, args.about.iter().chain([&args.source]))?;
    }
    args.report.iter().try_for_each(|report| outputs::check_apart(&args.output, report, "report"))
}

fn about(args: &Args) -> Result<About> {
    let mut about = match &args.about {
        Some(path) => serde_json::from_str(&read_text(path)?).with_context(|| path.display().to_string())?,
        None => About::default(),
    };
    let flags = [
        (&mut about.name, &args.name),
        (&mut about.family, &args.family),
        (&mut about.credits, &args.credits),
    ];
    for (field, flag) in flags {
        if let Some(text) = flag {
            field.clone_from(text);
        }
    }
    Ok(about)
}

fn import(args: &Args) -> Result<Library> {
    let mut options = ImportOptions::default();
    options.percussion = args.percussion;
    options.variant.clone_from(&args.variant);
    let spinner = ProgressBar::new_spinner()
        .with_message("Listening to the recordings")
        .with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(std::time::Duration::from_millis(120));
    let library = Library::open(&args.source, &options)?;
    spinner.finish_and_clear();
    warn(library.faults());
    Ok(library)
}

fn warn<'a>(files: impl Iterator<Item = &'a SetAside>) {
    for SetAside { path, reason } in files {
        eprintln!("{}", printable(&format!("warning: skipped {}: {reason}", path.display())));
    }
}

fn train(library: &Library, options: &TrainOptions) -> Result<Trained> {
    let style = ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3}% {elapsed}")?;
    let bar = ProgressBar::new(BAR_STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
    let show = |progress: Progress| {
        bar.set_message(progress.stage);
        bar.set_position((progress.fraction * BAR_STEPS as f32) as u64);
        true
    };
    Ok(timbrel_train::train(library, options, &show)?)
}

/// A singer's note may lie between two keys. Playing the nearer one faster or slower keeps that out of the score.
fn in_tune_with_recording(
    render: impl Fn(f32, f32, [f32; 2]) -> Audio + Sync,
) -> impl Fn(f32, f32, [f32; 2]) -> Audio + Sync {
    move |key, velocity, articulation| {
        let audio = render(key, velocity, articulation);
        let speed = ((key - key.round()) / 12.0).exp2();
        Audio { rate_hz: (audio.rate_hz as f32 * speed).round() as u32, ..audio }
    }
}
