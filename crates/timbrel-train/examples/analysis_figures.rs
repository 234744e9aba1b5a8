//! Prints the tables of `docs/analysis-tools.md` for a folder of signals:
//!
//! `cargo run --release --example analysis_figures -- envelope|codec|modes|tuning FOLDER`

use std::error::Error;
use std::f64::consts::{PI, SQRT_2};
use std::path::PathBuf;

use timbrel_dsp::fft::{Complex32, plan_fft, plan_inverse_fft};
use timbrel_dsp::{codec, envelope::envelope, modes};
use timbrel_train::audio::{self, Audio};

const TUNING_TRIALS: usize = 30;
const TUNING_SEEDS: u64 = 3;

type Measure = fn(&Audio) -> Result<Vec<f64>, Box<dyn Error>>;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (columns, measure): (&str, Measure) = match &arguments[..] {
        [tool, _] if tool == "envelope" => {
            ("Timbrel\tlow-pass\tHilbert\tTimbrel, against twice the period", envelope_errors)
        }
        [tool, _] if tool == "codec" => {
            ("bytes\tmean squared error\tsignal to error (dB)\tharmonicity", codec_figures)
        }
        [tool, _] if tool == "modes" => ("modes\tenergy of the modes over the hit's (dB)", modal_figures),
        [tool, _] if tool == "tuning" => ("defaults\tBayesian search\trandom search", tuning_figures),
        _ => return Err("usage: analysis_figures envelope|codec|modes|tuning FOLDER".into()),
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

/// Mean absolute errors against Equation 26 of Tarjano's thesis, with the other methods of its section 5.1.2.
fn envelope_errors(audio: &Audio) -> Result<Vec<f64>, Box<dyn Error>> {
    let mut audio = Audio { rate_hz: audio.rate_hz, channels: vec![audio.mono()] };
    let mean = audio.channels[0].iter().sum::<f32>() / audio.frames() as f32;
    audio.channels[0].iter_mut().for_each(|sample| *sample -= mean);
    let audio = peak_normalized(audio);
    let (samples, length) = (&audio.channels[0], audio.frames());

    let mut spectrum = plan_fft(length).make_output_vec();
    plan_fft(length).process(&mut samples.clone(), &mut spectrum)?;
    let strongest = (1..spectrum.len()).max_by(|&a, &b| spectrum[a].norm().total_cmp(&spectrum[b].norm()));
    let period = length as f64 / strongest.ok_or("too short")? as f64;

    let mut shifted = vec![0.0; length];
    for (index, bin) in spectrum.iter_mut().enumerate() {
        *bin *=
            if index == 0 || 2 * index == length { Complex32::ZERO } else { Complex32::I / length as f32 };
    }
    plan_inverse_fft(length).process(&mut spectrum, &mut shifted)?;
    let hilbert = low_pass(samples.iter().zip(shifted).map(|(a, b)| a.hypot(b)), 0.1 / period);
    let rectified = low_pass(samples.iter().map(|sample| sample.abs()), 10.0 / f64::from(audio.rate_hz));

    let error = |levels: &[f32], period: f64| {
        let reach = (0.5 * period) as usize;
        let errors = levels.iter().enumerate().map(|(index, level)| {
            let around = &samples[index.saturating_sub(reach)..length.min(index + reach + 1)];
            f64::from(around.iter().fold(0.0, |peak, sample| sample.abs().max(peak)) - level).abs()
        });
        errors.sum::<f64>() / length as f64
    };
    let ours = envelope(samples);
    Ok(vec![
        error(&ours, period),
        error(&rectified, period),
        error(&hilbert, period),
        error(&ours, 2.0 * period),
    ])
}

/// A second-order Butterworth filter, run forwards and backwards. `cutoff` is in turns per sample.
fn low_pass(levels: impl Iterator<Item = f32>, cutoff: f64) -> Vec<f32> {
    let mut levels: Vec<f32> = levels.collect();
    let gain = (PI * cutoff).tan();
    for _ in 0..2 {
        let (mut band_state, mut low_state) = (0.0, f64::from(levels[0]));
        for level in &mut levels {
            let band = (band_state + gain * (f64::from(*level) - low_state)) / (1.0 + gain * (gain + SQRT_2));
            let low = low_state + gain * band;
            (band_state, low_state, *level) = (2.0 * band - band_state, 2.0 * low - low_state, low as f32);
        }
        levels.reverse();
    }
    levels
}

fn codec_figures(audio: &Audio) -> Result<Vec<f64>, Box<dyn Error>> {
    let (bytes, harmonicity) =
        codec::encode_with_harmonicity(&audio.channels, audio.rate_hz, codec::DEFAULT_QUALITY)?;
    let (original, decoded) = (audio.channels.concat(), codec::decode(&bytes)?.channels.concat());
    let error = energy(original.iter().zip(decoded).map(|(original, decoded)| original - decoded));
    let harmonicity = harmonicity.unwrap_or(f64::NAN);
    Ok(vec![
        bytes.len() as f64,
        error / original.len() as f64,
        10.0 * (energy(original) / error).log10(),
        harmonicity,
    ])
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

/// Multi-scale distances with 64 modes; each search's is the mean over its seeds.
fn tuning_figures(audio: &Audio) -> Result<Vec<f64>, Box<dyn Error>> {
    let mut figures = vec![0.0; 3];
    for seed in 0..TUNING_SEEDS {
        for (column, is_blind) in [(1, false), (2, true)] {
            let search = modes::Search { trials: TUNING_TRIALS, seed, is_blind };
            let tuned = modes::tune(&audio.channels, audio.rate_hz.into(), 64, search);
            figures[0] = tuned.default_distance;
            figures[column] += tuned.distance / TUNING_SEEDS as f64;
        }
    }
    Ok(figures)
}
