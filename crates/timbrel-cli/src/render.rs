//! `timbrel render`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use timbrel_engine::{Handle, Param, Patch, Settings, Slot, Song, SongRenderer, Tuning};
use timbrel_instrument::labels::printable;
use timbrel_instrument::write_atomically;

use crate::flac::StereoFlac;
use crate::parameters::{parameter_help, parse_assignment};
use crate::progress::Progress;
use crate::wav::{Format, LARGEST_DATA_BYTES, Quantiser, StereoWav};
use crate::{interrupt, outputs, source};

const LONGEST_SONG_S: f64 = 2.0 * 3600.0;
const OTHER_AUDIO_FORMATS: [&str; 8] = ["aac", "aif", "aiff", "caf", "m4a", "mp3", "ogg", "opus"];

#[derive(clap::Args)]
#[command(after_long_help = parameter_help())]
pub(crate) struct Args {
    /// A standard MIDI file, at most two hours long
    #[arg(value_name = "IN.mid")]
    midi: PathBuf,
    /// The WAV or FLAC file to write
    #[arg(short, long, value_name = "OUT.wav")]
    output: PathBuf,
    /// Also write each MIDI channel to a file of its own, in this folder
    #[arg(long, value_name = "FOLDER")]
    stems: Option<PathBuf>,
    /// Play everything on this instrument [default: by General MIDI program]
    #[arg(short, long, value_name = "NAME|FILE")]
    instrument: Option<PathBuf>,
    /// A second instrument, to morph with, layer or split; see the parameters blend and morph
    #[arg(long, value_name = "NAME|FILE")]
    second: Option<PathBuf>,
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
    /// The samples; FLAC has no floats
    #[arg(long, value_enum, default_value = "24")]
    format: Format,
    /// A Scala scale to play in
    #[arg(long, value_name = "FILE.scl")]
    scl: Option<PathBuf>,
    /// A Scala keyboard map
    #[arg(long, value_name = "FILE.kbm")]
    kbm: Option<PathBuf>,
}

impl Args {
    fn is_flac(&self) -> bool {
        self.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("flac"))
    }

    fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.instrument, &self.second, &self.scl, &self.kbm].into_iter().flatten().chain([&self.midi])
    }

    fn follows_programs(&self) -> bool {
        let given =
            |wanted| self.assignments.iter().rfind(|(param, _)| *param == wanted).map(|(_, value)| *value);
        let is_chosen = self.instrument.is_some()
            || self.second.is_some()
            || given(Param::Second).and_then(Slot::from_second_value).is_some()
            || given(Param::Instrument).is_some()
            || given(Param::Library).and_then(Slot::in_library).is_some();
        given(Param::Multi).map_or(!is_chosen, |value| value > 0.0)
    }
}

pub(crate) fn run(args: Args) -> Result<()> {
    let song = read_song(&args).with_context(|| args.midi.display().to_string())?;
    check_output(&args)?;

    let (handle, mut settings) = (Handle::new(), Settings::default());
    args.assignments.iter().for_each(|&(param, value)| settings.set(param, value));
    if let Some(name) = &args.instrument {
        handle.load_custom(&source::instrument_bytes(name)?).with_context(|| name.display().to_string())?;
        settings.set(Param::Instrument, Slot::CUSTOM.value());
        settings.set(Param::Library, 0.0);
    }
    if let Some(name) = &args.second {
        handle
            .load_second_custom(&source::instrument_bytes(name)?)
            .with_context(|| name.display().to_string())?;
        settings.set(Param::Second, Slot::SECOND_CUSTOM.second_value());
    }
    ensure!(
        settings.get(Param::Second) == 0.0 || !args.follows_programs(),
        "the multi-timbral mode has no second instrument; leave out one of them"
    );
    if args.follows_programs() {
        // An engine starts by loading the chosen instrument, which had better be one that the song needs.
        settings.set(Param::Instrument, first_slot(&song).value());
    }
    handle.set_tuning(read_tuning(args.scl.as_deref(), args.kbm.as_deref())?);
    let engine = handle.start(args.rate as f32, &settings, args.seed)?;
    let mut renderer = SongRenderer::new(engine, &song, args.follows_programs());
    let name = printable(&args.midi.display().to_string());
    song.warnings().for_each(|warning| eprintln!("warning: {name}: {warning}"));

    interrupt::allowing(|| {
        if let Some(folder) = &args.stems {
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        }
        let mut progress = Progress::new("rendering", (song.length_s() * f64::from(args.rate)) as u64)?;
        let length = write(&args.output, &args, &mut progress, |left, right| renderer.render(left, right))?;
        drop(progress);
        args.stems.as_ref().map_or(Ok(()), |folder| write_stems(&mut renderer, length, folder, &args))
    })?;
    if handle.meters().limited {
        eprintln!("note: the limiter held some peaks down; --set gain=-6 leaves more room");
    }
    Ok(())
}

fn first_slot(song: &Song) -> Slot {
    let first = song.messages().find_map(|(_, message)| match *message {
        [0xC9, _] | [0x99, ..] => Some(Slot::DRUMS),
        [0xC0..=0xCF, program] => Some(Patch::Program(program).slot()),
        [0x90..=0x9F, ..] => Some(Slot::PIANO),
        _ => None,
    });
    first.unwrap_or(Slot::PIANO)
}

fn check_output(args: &Args) -> Result<()> {
    let (name, extension) = (args.output.display(), args.output.extension().unwrap_or_default());
    let is_other_format = OTHER_AUDIO_FORMATS.iter().any(|format| extension.eq_ignore_ascii_case(format));
    ensure!(!is_other_format, "{name}: only WAV and FLAC are written; end the name in .wav or .flac");
    let is_float = matches!(args.format, Format::Float);
    ensure!(
        !(is_float && args.is_flac()),
        "{name}: FLAC holds no floats; choose --format 16 or 24, or a WAV file"
    );
    outputs::check(&args.output, args.inputs())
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
        args.is_flac()
            || (song.length_s() + SongRenderer::LONGEST_TAIL_S + 1.0) * bytes_per_s <= LARGEST_DATA_BYTES,
        "{minutes:.1} minutes would pass the 4 GB limit of a WAV file; choose FLAC, or a lower --rate or --format"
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

/// Each has the length of the whole song, so that they line up.
fn write_stems(renderer: &mut SongRenderer, length: usize, folder: &Path, args: &Args) -> Result<()> {
    let channels = renderer.channels();
    let mut progress = Progress::new("rendering stems", length as u64 * channels.len() as u64)?;
    for (channel, slot) in channels {
        let instrument =
            if slot == Slot::CUSTOM { String::new() } else { format!("-{}", Patch::Plain(slot).name()) };
        let extension = if args.is_flac() { "flac" } else { "wav" };
        let path = folder.join(format!("channel-{:02}{instrument}.{extension}", channel + 1));
        outputs::check(&path, args.inputs())?;
        outputs::check_apart(&args.output, &path, "stem")?;
        renderer.restart_with_only(channel);
        let mut remaining = length;
        write(&path, args, &mut progress, |left, right| {
            let count = remaining.min(left.len());
            let played = renderer.render(&mut left[..count], &mut right[..count]);
            [left, right].into_iter().for_each(|side| side[played..].fill(0.0));
            remaining -= count;
            count
        })?;
    }
    Ok(())
}

/// Writes the blocks that `fill` gives until it gives none, and returns their length.
fn write(
    path: &Path,
    args: &Args,
    progress: &mut Progress,
    mut fill: impl FnMut(&mut [f32], &mut [f32]) -> usize,
) -> Result<usize> {
    let mut stream = |sink: &mut dyn FnMut(&[u8]) -> Result<()>| {
        let (mut left, mut right) = (vec![0.0; args.block as usize], vec![0.0; args.block as usize]);
        let (mut quantiser, mut length) = (Quantiser::new(args.format), 0);
        while let count @ 1.. = fill(&mut left, &mut right) {
            interrupt::check()?;
            sink(quantiser.samples(&left[..count], &right[..count]))?;
            progress.advance(count as u64);
            length += count;
        }
        anyhow::Ok(length)
    };
    let written = write_atomically(path, |file| {
        if args.is_flac() {
            let mut flac = StereoFlac::new(file, args.rate, 8 * usize::from(args.format.bytes_per_sample()))?;
            let length = stream(&mut |samples| flac.write(samples))?;
            flac.finish().map(|()| length)
        } else {
            let mut wav = StereoWav::new(file, args.rate, args.format)?;
            let length = stream(&mut |samples| Ok(wav.write(samples)?))?;
            Ok(wav.finish().map(|()| length)?)
        }
    });
    written.with_context(|| path.display().to_string())
}
