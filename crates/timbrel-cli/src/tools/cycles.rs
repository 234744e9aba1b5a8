//! `timbrel cycles`

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use timbrel_dsp::cycles::{Cycle, cycles, wavetable};

use super::files::{Extra, Files, mono_and_rate};
use super::plot::{Ink, Panel};
use super::wavetable::write_wavetable;

const CYCLES_IN_CLOSE_UP: usize = 8;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// Also write the evolving waveform, as frames of 2048 samples for a wavetable synthesiser
    #[arg(long, value_name = "OUT.wav")]
    wavetable: Option<PathBuf>,
    /// The most frames in the wavetable
    #[arg(long, value_name = "N", default_value_t = 256, requires = "wavetable")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=256))]
    frames: u16,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let table_path = args.wavetable.as_deref();
    let (samples, rate_hz) =
        args.files.read(table_path.map(|path| (path, "wavetable"))).map(mono_and_rate)?;
    let cycles = cycles(&samples, rate_hz);
    ensure!(
        !cycles.is_empty(),
        "{}: no cycles found: the sound is silent, has no pitch from 20 Hz to 5 kHz, or is under five periods long",
        args.files.input.display()
    );
    let write_csv = |csv: &mut dyn Write| {
        writeln!(csv, "start,length,amplitude")?;
        cycles
            .iter()
            .try_for_each(|cycle| writeln!(csv, "{:.4},{:.4},{}", cycle.start, cycle.length, cycle.amplitude))
    };
    let write_table =
        |file: &mut File| Ok(write_wavetable(file, &wavetable(&samples, &cycles, args.frames.into()))?);
    let extra = table_path.map(|path| -> Extra { (path, &write_table) });
    args.files.write(write_csv, || panels(&samples, &cycles, rate_hz), extra)
}

fn panels(samples: &[f32], cycles: &[Cycle], rate_hz: f64) -> Vec<Panel> {
    let duration_s = samples.len() as f64 / rate_hz;
    let mut amplitudes = Panel::new("time (s)", "amplitude").signal("signal", Ink::Grey, samples, rate_hz);
    let mut pitches = Panel::new("time (s)", "pitch (Hz)").spanning(0.0, duration_s);
    for run in cycles.chunk_by(|a, b| b.start < a.start + 1.5 * a.length) {
        let times = || run.iter().map(|cycle| (cycle.start + 0.5 * cycle.length) / rate_hz);
        let peaks = run.iter().map(|cycle| f64::from(cycle.amplitude));
        amplitudes = amplitudes.line("amplitude", Ink::Red, times().zip(peaks));
        pitches =
            pitches.line("pitch", Ink::Blue, times().zip(run.iter().map(|cycle| rate_hz / cycle.length)));
    }
    vec![amplitudes, pitches, close_up(samples, cycles)]
}

/// A few cycles from the loudest on, with their boundaries.
fn close_up(samples: &[f32], cycles: &[Cycle]) -> Panel {
    let loudest =
        (0..cycles.len()).max_by(|&a, &b| cycles[a].amplitude.total_cmp(&cycles[b].amplitude)).unwrap_or(0);
    let shown = &cycles[loudest.min(cycles.len().saturating_sub(CYCLES_IN_CLOSE_UP))..];
    let shown = &shown[..shown.len().min(CYCLES_IN_CLOSE_UP)];
    let (first, last) = (shown[0], shown[shown.len() - 1]);
    let wave =
        samples.iter().enumerate().take((last.start + last.length) as usize + 1).skip(first.start as usize);
    let wave = wave.map(|(index, &sample)| (index as f64, f64::from(sample)));
    let height = f64::from(cycles[loudest].amplitude);
    shown.iter().fold(Panel::new("sample", "amplitude").line("signal", Ink::Blue, wave), |panel, cycle| {
        panel.line("boundaries", Ink::Red, [(cycle.start, -height), (cycle.start, height)])
    })
}
