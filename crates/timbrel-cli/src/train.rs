//! `timbrel train`

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use timbrel_instrument::labels::printable;
use timbrel_instrument::{About, write_atomically};
use timbrel_train::library::{ImportOptions, Library, SetAside, read_text};
use timbrel_train::report::{Report, in_tune_with_recording};
use timbrel_train::{Error, Progress, TrainOptions, Trained};

use crate::outputs;
use crate::score::note_renderer;

const BAR_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A folder, a note list (.csv), an .sfz, .dspreset, .sf2 or .sf3, one recording, a wavetable, or a Sound Design
    /// Toolkit .json
    source: PathBuf,
    /// The instrument to write
    #[arg(short, long, value_name = "OUT.timbrel", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    /// Only list the notes, with their keys and velocities, and what is set aside
    #[arg(long)]
    dry_run: bool,
    /// The same source and seed give the same instrument
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Keep the file within so many thousand bytes, at some cost in likeness [default: by the recordings, up to about 128]
    #[arg(long, value_name = "KB", value_parser = clap::value_parser!(u32).range(1..))]
    size: Option<u32>,
    /// Also write the report as a web page, with pictures of real and rebuilt notes
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Which articulation, microphone, preset or resonator to learn, by words of its name [default: the main one]
    #[arg(long, value_name = "WORDS")]
    variant: Option<String>,
    /// Whether the keys are General MIDI drums [default: judged by the sounds]
    #[arg(long, value_name = "yes|no", num_args = 0..=1, default_missing_value = "yes", hide_possible_values = true)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    percussion: Option<bool>,
    /// Whether notes hold for as long as their keys do, or die away [default: judged by the sounds]
    #[arg(long, value_name = "yes|no", num_args = 0..=1, default_missing_value = "yes", hide_possible_values = true)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    sustained: Option<bool>,
    /// Leave every key as it is labelled, whatever the note sounds like
    #[arg(long)]
    keep_keys: bool,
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
    let Some(output) = args.output.as_ref().filter(|_| !args.dry_run) else {
        let library = import(&args)?;
        return Ok(write!(stdout(), "{library}{}", hints(&library, &args, false))?);
    };
    check_outputs(output, &args)?;
    let mut options = TrainOptions::default();
    options.seed = args.seed;
    options.size_kb = args.size;
    options.about = about(&args)?;
    let work_dir = output.with_added_extension("resume");
    options.work_dir = Some(work_dir.clone());

    let library = import(&args)?;
    if work_dir.is_dir() {
        eprintln!("Resuming from {}", work_dir.display());
    }
    // A run that fails keeps what work it has done.
    let Trained { instrument, set_aside, .. } =
        train(&library, &options).inspect_err(|_| _ = std::fs::remove_dir(&work_dir))?;
    instrument.save(output)?;
    let _ = std::fs::remove_dir_all(&work_dir);

    let render = in_tune_with_recording(note_renderer(instrument.bytes(), timbrel_train::score::RATE_HZ)?);
    let report = Report::new(&library, &instrument, &set_aside, &render)?;
    warn(set_aside.iter().filter(|file| !library.set_aside.contains(file)));
    if let Some(path) = &args.report {
        let page = report.html(&render)?;
        write_atomically(path, |file| file.write_all(page.as_bytes()))
            .with_context(|| path.display().to_string())?;
    }
    let hints = hints(&library, &args, report.flaws().next().is_some());
    Ok(writeln!(stdout(), "{report}{hints}Wrote {}", output.display())?)
}

/// The flags that would overrule what was chosen.
fn hints(library: &Library, args: &Args, has_flaws: bool) -> String {
    let hints = [
        (!library.variants.is_empty() && args.variant.is_none(), "Pick another variant with --variant.\n"),
        (library.percussion && args.percussion.is_none(), "Pass --percussion no for a pitched instrument.\n"),
        (library.has_corrected_keys, "Pass --keep-keys to leave the keys as they are labelled.\n"),
        (
            has_flaws,
            "--sustained and --percussion set the kind, and a note list sets keys and leaves notes out.\n",
        ),
    ];
    hints.into_iter().filter_map(|(applies, hint)| applies.then_some(hint)).collect()
}

fn check_outputs(output: &PathBuf, args: &Args) -> Result<()> {
    for path in [output].into_iter().chain(&args.report) {
        outputs::check(path, args.about.iter().chain([&args.source]))?;
    }
    args.report.iter().try_for_each(|report| outputs::check_apart(output, report, "report"))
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
    options.sustained = args.sustained;
    options.keep_keys = args.keep_keys;
    options.variant.clone_from(&args.variant);
    let spinner = ProgressBar::new_spinner()
        .with_message("Listening to the recordings")
        .with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(std::time::Duration::from_millis(120));
    let library = Library::open(&args.source, &options).map_err(|error| match error {
        Error::ChooseVariant { .. } => anyhow!("{error}\nName one with --variant."),
        other => other.into(),
    })?;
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
