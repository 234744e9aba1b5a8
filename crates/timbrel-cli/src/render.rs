//! `timbrel render`

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use timbrel_engine::{Handle, Param, Settings, Slot, Song, SongRenderer, Tuning};
use timbrel_instrument::write_atomically;

use crate::parameters::{parameter_help, parse_assignment};
use crate::wav::{Format, LARGEST_DATA_BYTES, StereoWav};
use crate::{outputs, source};

const LONGEST_SONG_S: f64 = 2.0 * 3600.0;
const OTHER_AUDIO_FORMATS: [&str; 9] = ["aac", "aif", "aiff", "caf", "flac", "m4a", "mp3", "ogg", "opus"];

#[derive(clap::Args)]
#[command(after_long_help = parameter_help())]
pub(crate) struct Args {
    /// A standard MIDI file, at most two hours long
    #[arg(value_name = "IN.mid")]
    midi: PathBuf,
    /// The WAV file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// Play everything on this instrument [default: the nearest to each General MIDI program]
    #[arg(short, long, value_name = "NAME|FILE")]
    instrument: Option<PathBuf>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: u32,
    /// Samples per call to the engine; the audio is the same for any
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// Chooses the random phases and the life of each note
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Set a parameter of the plugin; --help lists them
    #[arg(long = "set", value_name = "ID=VALUE", value_parser = parse_assignment)]
    assignments: Vec<(Param, f32)>,
    /// The WAV file's samples
    #[arg(long, value_enum, default_value = "24")]
    format: Format,
    /// A Scala scale to play in
    #[arg(long, value_name = "FILE.scl")]
    scl: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "FILE.kbm")]
    kbm: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let song = read_song(&args).with_context(|| args.midi.display().to_string())?;
    check_output(&args)?;

    let (handle, mut settings) = (Handle::new(), Settings::default());
    args.assignments.iter().for_each(|&(param, value)| settings.set(param, value));
    if let Some(name) = &args.instrument {
        handle.load_custom(&source::instrument_bytes(name)?).with_context(|| name.display().to_string())?;
        settings.set(Param::Instrument, Slot::CUSTOM.value());
    }
    handle.set_tuning(read_tuning(args.scl.as_deref(), args.kbm.as_deref())?);
    let is_chosen =
        args.instrument.is_some() || args.assignments.iter().any(|(param, _)| *param == Param::Instrument);
    let renderer =
        SongRenderer::new(handle.start(args.rate as f32, &settings, args.seed)?, &song, !is_chosen);

    write_atomically(&args.output, |file| stream(renderer, file, song.length_s(), &args))
        .with_context(|| args.output.display().to_string())?;
    if handle.meters().limited {
        eprintln!("note: the limiter held some peaks down; --set gain=-6 leaves more room");
    }
    Ok(())
}

fn check_output(args: &Args) -> Result<()> {
    let extension = args.output.extension().unwrap_or_default();
    let is_other_format = OTHER_AUDIO_FORMATS.iter().any(|format| extension.eq_ignore_ascii_case(format));
    ensure!(!is_other_format, "{}: only WAV is written; end the name in .wav", args.output.display());
    let inputs = [&args.instrument, &args.scl, &args.kbm].into_iter().flatten().chain([&args.midi]);
    outputs::check(&args.output, inputs)
}

fn read_song(args: &Args) -> Result<Song> {
    let song = Song::from_midi(&source::read_up_to(&args.midi, Song::LARGEST_FILE_BYTES)?)?;
    let minutes = song.length_s() / 60.0;
    ensure!(
        song.length_s() <= LONGEST_SONG_S,
        "lasts {minutes:.1} minutes; the limit is {}",
        LONGEST_SONG_S / 60.0
    );
    let bytes_per_s = f64::from(args.rate) * 2.0 * f64::from(args.format.bytes_per_sample());
    ensure!(
        (song.length_s() + SongRenderer::LONGEST_TAIL_S + 1.0) * bytes_per_s <= LARGEST_DATA_BYTES,
        "{minutes:.1} minutes would pass the 4 GB limit of a WAV file; choose a lower --rate or --format"
    );
    Ok(song)
}

fn read_tuning(scl: Option<&Path>, kbm: Option<&Path>) -> Result<Tuning> {
    let with = |tuning: Tuning, path: &Path, is_scale: bool| {
        let file = source::read_up_to(path, Tuning::LARGEST_FILE_BYTES)?;
        let (scl, kbm) = if is_scale { (Some(&file[..]), None) } else { (tuning.scl(), Some(&file[..])) };
        anyhow::Ok(Tuning::from_scala(scl, kbm)?)
    };
    let mut tuning = Tuning::default();
    for (path, is_scale) in [(scl, true), (kbm, false)] {
        if let Some(path) = path {
            tuning = with(tuning, path, is_scale).with_context(|| path.display().to_string())?;
        }
    }
    Ok(tuning)
}

fn stream(mut renderer: SongRenderer, file: &mut File, length_s: f64, args: &Args) -> Result<()> {
    let style = ProgressStyle::with_template("rendering {wide_bar} {percent:>3}% {eta:>4}")?;
    let progress = ProgressBar::new((length_s * f64::from(args.rate)) as u64);
    let progress = progress.with_style(style).with_finish(ProgressFinish::AndClear);
    let mut wav = StereoWav::new(file, args.rate, args.format)?;
    let (mut left, mut right) = (vec![0.0; args.block as usize], vec![0.0; args.block as usize]);
    while let count @ 1.. = renderer.render(&mut left, &mut right) {
        wav.write(&left[..count], &right[..count])?;
        progress.inc(count as u64);
    }
    Ok(wav.finish()?)
}
