//! Prints the tables of `docs/analysis-tools.md` for a folder of signals:
//!
//! `cargo run --release --example analysis_figures -- envelope|codec|modes FOLDER`

use std::error::Error;
use std::path::PathBuf;

use timbrel_dsp::fft::plan_fft;
use timbrel_dsp::{codec, envelope::envelope, modes};
use timbrel_train::audio::{self, Audio};

type Measure = fn(&Audio) -> Result<Vec<f64>, Box<dyn Error>>;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (columns, measure): (&str, Measure) = match &arguments[..] {
        [tool, _] if tool == "envelope" => ("mean absolute error", envelope_error),
        [tool, _] if tool == "codec" => ("bytes\tmean squared error\tsignal to error (dB)", codec_figures),
        [tool, _] if tool == "modes" => ("modes\tenergy of the modes over the hit's (dB)", modal_figures),
        _ => return Err("usage: analysis_figures envelope|codec|modes FOLDER".into()),
    };
    let entries = std::fs::read_dir(&arguments[1])?.map(|entry| entry.map(|entry| entry.path()));
    let mut paths = entries.collect::<Result<Vec<PathBuf>, _>>()?;
    paths.sort();
    println!("signal\t{columns}");
    let mut totals = vec![0.0; columns.split('\t').count()];
    for path in &paths {
        let figures = measure(&peak_normalized(audio::read(path)?))?;
        print_row(&path.file_stem().unwrap_or_default().to_string_lossy(), figures.iter().copied());
        totals.iter_mut().zip(figures).for_each(|(total, figure)| *total += figure);
    }
    print_row("total", totals.iter().copied());
    print_row("mean", totals.iter().map(|total| total / paths.len() as f64));
    Ok(())
}

fn print_row(name: &str, figures: impl Iterator<Item = f64>) {
    println!(
        "{name}{}",
        figures.map(|figure| format!("\t{}", (figure * 1e6).round() / 1e6)).collect::<String>()
    );
}

fn peak_normalized(mut audio: Audio) -> Audio {
    let peak = audio.channels.iter().flatten().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
    audio.channels.iter_mut().flatten().for_each(|sample| *sample /= peak);
    audio
}

fn energy(samples: impl IntoIterator<Item = f32>) -> f64 {
    samples.into_iter().map(|sample| f64::from(sample).powi(2)).sum()
}

/// Against Equation 26 of Tarjano's thesis: the largest magnitude within half a predominant period.
fn envelope_error(audio: &Audio) -> Result<Vec<f64>, Box<dyn Error>> {
    let samples = audio.mono();
    let fft = plan_fft(samples.len());
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut samples.clone(), &mut spectrum)?;
    // A signal that never crosses zero peaks at bin zero, and then its period is taken to be endless.
    let predominant = (0..spectrum.len()).max_by(|&a, &b| spectrum[a].norm().total_cmp(&spectrum[b].norm()));
    let reach = samples.len().checked_div(2 * predominant.unwrap_or(0)).unwrap_or(samples.len());
    let error = |(index, level): (usize, f32)| {
        let around = &samples[index.saturating_sub(reach)..samples.len().min(index + reach + 1)];
        f64::from(around.iter().fold(0.0, |peak, sample| sample.abs().max(peak)) - level).abs()
    };
    Ok(vec![envelope(&samples).into_iter().enumerate().map(error).sum::<f64>() / samples.len() as f64])
}

fn codec_figures(audio: &Audio) -> Result<Vec<f64>, Box<dyn Error>> {
    let bytes = codec::encode(&audio.channels, audio.rate_hz, codec::DEFAULT_QUALITY)?;
    let (original, decoded) = (audio.channels.concat(), codec::decode(&bytes)?.channels.concat());
    let error = energy(original.iter().zip(decoded).map(|(original, decoded)| original - decoded));
    Ok(vec![bytes.len() as f64, error / original.len() as f64, 10.0 * (energy(original) / error).log10()])
}

fn modal_figures(audio: &Audio) -> Result<Vec<f64>, Box<dyn Error>> {
    let rate_hz = f64::from(audio.rate_hz);
    let modes = modes::modes(&audio.channels, rate_hz);
    let hit_energy = energy(modes::first_hit(&audio.channels, rate_hz).concat()) / rate_hz;
    Ok(vec![
        modes.len() as f64,
        10.0 * (modes.iter().map(modes::Mode::energy).sum::<f64>() / hit_energy).log10(),
    ])
}
