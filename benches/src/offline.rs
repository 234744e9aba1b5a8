//! Whole pieces through `timbrel render` and FluidSynth.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use timbrel_engine::Song;

use crate::piece;
use crate::usage::{self, Usage};

const RUNS: usize = 11;
const GENERATED_S: usize = 120;
const DEFAULT_SOUNDFONT: &str = "/usr/share/sounds/sf2/FluidR3_GM.sf2";

/// A table for each piece, or for a generated one.
pub(crate) fn print_tables(pieces: &[PathBuf]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (wav, short, long) =
        ["out.wav", "short.mid", "long.mid"].map(|name| scratch.path().join(name)).into();
    fs::write(&short, piece::midi_file(GENERATED_S))?;
    fs::write(&long, piece::midi_file(10 * GENERATED_S))?;
    for midi in if pieces.is_empty() { std::slice::from_ref(&short) } else { pieces } {
        print_table(midi, &wav)?;
        println!();
    }

    let runs =
        |midi: &Path, count| (0..count).map(|_| timbrel(midi, &wav)).collect::<Result<_>>().map(median);
    let (short, long) = (runs(&short, RUNS)?, runs(&long, 1)?);
    let (cpu, memory) = (long.cpu_s / short.cpu_s, long.peak_mb / short.peak_mb);
    println!(
        "A generated piece ten times as long takes {cpu:.1} times the CPU and {memory:.2} times the memory."
    );
    Ok(())
}

fn print_table(midi: &Path, wav: &Path) -> Result<()> {
    let length_s = length_s(midi).with_context(|| midi.display().to_string())?;

    // They take turns, so that a busy spell on the machine slows both.
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    for _ in 0..RUNS {
        ours.push(timbrel(midi, wav)?);
        theirs.push(fluidsynth(midi, wav));
    }
    let ours = median(ours);
    let row = |name: &str, Usage { cpu_s, peak_mb }| {
        println!("| {name} | {cpu_s:.2} s | {:.0} times | {peak_mb:.1} MB |", length_s / cpu_s);
    };
    let name = midi.file_stem().unwrap_or_default().display();
    println!(
        "| {name}, {length_s:.0} s at 48 kHz | CPU, all threads | Faster than real time | Peak memory |"
    );
    println!("|---|---|---|---|");
    row("Timbrel", ours);
    match theirs.into_iter().collect::<Result<_>>().map(median) {
        Ok(theirs) => {
            row("FluidSynth", theirs);
            println!("| Ratio | {:.2} | | {:.2} |", ours.cpu_s / theirs.cpu_s, ours.peak_mb / theirs.peak_mb);
        }
        Err(error) => println!("\nNo comparison: {error:#}"),
    }

    Ok(())
}

fn length_s(midi: &Path) -> Result<f64> {
    Ok(Song::from_midi(&fs::read(midi)?)?.length_s())
}

fn median(mut runs: Vec<Usage>) -> Usage {
    runs.sort_by(|a, b| a.cpu_s.total_cmp(&b.cpu_s));
    runs[runs.len() / 2]
}

fn timbrel(midi: &Path, wav: &Path) -> Result<Usage> {
    let command = env::current_exe()?.with_file_name("timbrel");
    usage::of_command(Command::new(&command).arg("render").arg(midi).arg("-o").arg(wav))
        .with_context(|| command.display().to_string())
}

fn fluidsynth(midi: &Path, wav: &Path) -> Result<Usage> {
    let font = PathBuf::from(env::var_os("SOUNDFONT").unwrap_or(DEFAULT_SOUNDFONT.into()));
    font.metadata().with_context(|| font.display().to_string())?;
    let options = "-niq -R 0 -C 0 -r 48000 -o synth.dynamic-sample-loading=1 -F".split(' ');
    usage::of_command(Command::new("fluidsynth").args(options).arg(wav).arg(font).arg(midi))
        .context("fluidsynth")
}
