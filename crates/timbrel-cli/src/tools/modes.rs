//! `timbrel modes`

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use timbrel_dsp::modes::{Mode, Search, Tuned, modes, resynthesize, tune};
use timbrel_train::audio::Audio;

use super::files::{Extra, Files, fill_wav};
use super::plot::{Ink, Panel};
use super::stretch::Stretch;

const LEVEL_BLOCK_S: f64 = 0.005;
const PLOTTED_RANGE_DB: f64 = 80.0;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// Keep at most this many modes, those with the most energy
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u16).range(1..=1024))]
    max_modes: u16,
    #[command(flatten)]
    stretch: Stretch,
    /// Also write the sound of the modes, in line with the recording
    #[arg(long, value_name = "OUT.wav")]
    resynth: Option<PathBuf>,
    /// Search for the analysis settings whose modes come nearest to the recording
    #[arg(long)]
    tune: bool,
    /// How many settings --tune tries
    #[arg(long, value_name = "N", default_value_t = 30, requires = "tune")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=200))]
    trials: u8,
    /// The same seed gives the same search
    #[arg(long, value_name = "N", default_value_t = 0, requires = "tune")]
    seed: u64,
}

pub(crate) fn run(args: Args) -> anyhow::Result<()> {
    let resynth = args.resynth.as_deref();
    let audio = args.files.read(resynth.map(|path| (path, "resynthesis")))?;
    let audio = args.stretch.cut(audio, &args.files.input)?;
    let modes = analyse(&audio, &args);
    ensure!(
        !modes.is_empty(),
        "{}: no modes found: the sound is silent, too short, or does not ring and die away like a struck object",
        args.files.input.display()
    );
    let write_sound = |file: &mut File| {
        fill_wav(file, audio.rate_hz, &resynthesize(&modes, &audio.channels, audio.rate_hz.into()))
    };
    let extra = resynth.map(|path| -> Extra { (path, &write_sound) });
    args.files.write(|json| write_resonator(json, &modes), || panels(&audio, &modes), extra)
}

fn analyse(audio: &Audio, args: &Args) -> Vec<Mode> {
    let (rate_hz, most_modes) = (audio.rate_hz.into(), args.max_modes.into());
    if !args.tune {
        return modes(&audio.channels, rate_hz).into_iter().take(most_modes).collect();
    }
    let search = Search { trials: args.trials.into(), seed: args.seed, is_blind: false };
    let Tuned { modes, settings, distance, default_distance } =
        tune(&audio.channels, rate_hz, most_modes, search);
    if !modes.is_empty() {
        eprintln!("Multi-scale distance {distance:.3}, from {default_distance:.3} with the defaults.");
        eprintln!("Settings: {settings}.");
    }
    modes
}

/// The Sound Design Toolkit's resonator, in the toolkit's order of keys.
fn write_resonator(json: &mut dyn Write, modes: &[Mode]) -> std::io::Result<()> {
    let row = |value: &dyn Fn(&Mode) -> f64| {
        let values: Vec<String> = modes.iter().map(|mode| format!("{:?}", value(mode) as f32)).collect();
        format!("[{}]", values.join(", "))
    };
    let (count, pickups) = (modes.len(), modes[0].gains.len());
    let gains: Vec<String> = (0..pickups).map(|pickup| row(&|mode| mode.gains[pickup])).collect();
    writeln!(json, "{{\n  \"nModes\": {count},\n  \"nPickups\": {pickups},")?;
    writeln!(json, "  \"activeModes\": {count},\n  \"fragmentSize\": 1.0,")?;
    writeln!(json, "  \"freqs\": {},", row(&|mode| mode.frequency_hz))?;
    writeln!(json, "  \"decays\": {},", row(&|mode| mode.decay_s))?;
    writeln!(json, "  \"weights\": {},", row(&|_| 1.0))?;
    writeln!(json, "  \"gains\": [\n    {}\n  ]\n}}", gains.join(",\n    "))
}

fn panels(audio: &Audio, modes: &[Mode]) -> Vec<Panel> {
    let gain_db = |mode: &Mode| 20.0 * mode.gains.iter().fold(0.0, |most, gain| gain.abs().max(most)).log10();
    let floor_db = modes.iter().map(gain_db).fold(f64::MAX, f64::min) - 10.0;
    let stems = |label: &'static str, foot: f64, head: &dyn Fn(&Mode) -> f64| {
        modes.iter().fold(Panel::new("frequency (Hz)", label).spanning(0.0, 0.0), |panel, mode| {
            panel.line("modes", Ink::Blue, [(mode.frequency_hz, foot), (mode.frequency_hz, head(mode))])
        })
    };
    vec![
        stems("gain (dB)", floor_db, &gain_db),
        stems("decay (s)", 0.0, &|mode| mode.decay_s),
        levels(audio, modes),
    ]
}

/// The level of the recording from its onset, beside that of the modes alone.
fn levels(audio: &Audio, modes: &[Mode]) -> Panel {
    let rate_hz = f64::from(audio.rate_hz);
    let hit = timbrel_dsp::modes::first_hit(&audio.channels, rate_hz);
    let mut rebuilt = vec![vec![0.0; hit[0].len()]; hit.len()];
    for (channel, samples) in rebuilt.iter_mut().enumerate() {
        modes.iter().for_each(|mode| mode.add_to(samples, channel, rate_hz));
    }
    let block = (LEVEL_BLOCK_S * rate_hz).ceil() as usize;
    let levels_db = |channels: &[Vec<f32>]| -> Vec<f64> {
        let power = |start: usize| {
            let samples = channels.iter().flat_map(|channel| &channel[start..start + block]);
            samples.map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / (block * channels.len()) as f64
        };
        (0..channels[0].len() / block).map(|index| 10.0 * power(index * block).log10()).collect()
    };
    let recorded_db = levels_db(&hit);
    let floor_db = recorded_db.iter().copied().fold(f64::MIN, f64::max) - PLOTTED_RANGE_DB;
    let curve = |levels_db: Vec<f64>| {
        levels_db
            .into_iter()
            .enumerate()
            .map(|(index, level_db)| ((index * block) as f64 / rate_hz, level_db.max(floor_db)))
    };
    Panel::new("time from the onset (s)", "level (dB)").line("recording", Ink::Grey, curve(recorded_db)).line(
        "modes",
        Ink::Red,
        curve(levels_db(&rebuilt)),
    )
}
