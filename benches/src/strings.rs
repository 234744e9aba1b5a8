//! A plucked string three ways, as in Table 6 of Carlos Tarjano's 2018 dissertation: a second of sound at 44.1 kHz.

use std::hint::black_box;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};
use timbrel_dsp::generate::{Note, Pluck};
use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::{Engine, Event, Handle, Param, Settings, Slot};

use crate::usage::{self, cpu_ms, median_in_turns};

const RATE_HZ: usize = 44_100;
const RUNS: usize = 15;
const PLUCK: Pluck = Pluck { position: 0.2, pickup: 0.1 };

pub(crate) fn print_table() -> Result<()> {
    let (handle, mut settings) = (Handle::new(), Settings::default());
    handle.load_custom(&learned_string()?)?;
    settings.set(Param::Instrument, Slot::CUSTOM.value());
    let mut engine = handle.start(RATE_HZ as f32, &settings, 0)?;
    engine.set_offline(true);

    println!(
        "| A second of a string | Timbrel | Waveguide | Over Timbrel | Finite differences | Over Timbrel |"
    );
    println!("|---|---|---|---|---|---|");
    for (name, keys) in [("A1", 33..=33), ("A4", 69..=69), ("The 48 keys from A1 at once", 33..=80)] {
        let keys: Vec<u8> = keys.collect();
        let [ours_ms, waveguide_ms, differences_ms] = median_in_turns(RUNS, |way| {
            engine.reset();
            cpu_ms(|| match way {
                0 => play(&mut engine, &keys),
                1 => simulate(Pluck::by_waveguide, &keys),
                _ => simulate(Pluck::by_finite_differences, &keys),
            })
        });
        let cells = |theirs_ms: f64| format!("{theirs_ms:.2} ms | {:.2}", theirs_ms / ours_ms);
        println!("| {name} | {ours_ms:.2} ms | {} | {} |", cells(waveguide_ms), cells(differences_ms));
    }
    Ok(())
}

fn learned_string() -> Result<Vec<u8>> {
    let (timbrel, folder) = (env::current_exe()?.with_file_name("timbrel"), tempfile::tempdir()?);
    let Pluck { position, pickup } = PLUCK;
    let generate = format!("generate string -o . --keys 33,45,57,69,81 --pluck {position} --pickup {pickup}");
    for arguments in [&generate, "train train.csv -o string.timbrel"] {
        usage::of_command(Command::new(&timbrel).args(arguments.split(' ')).current_dir(&folder))
            .with_context(|| timbrel.display().to_string())?;
    }
    Ok(fs::read(folder.path().join("string.timbrel"))?)
}

fn play(engine: &mut Engine, keys: &[u8]) {
    keys.iter().for_each(|&key| engine.send(Event::NoteOn { channel: 0, key, id: None, velocity: 0.8 }));
    let (mut left, mut right) = (vec![0.0; RATE_HZ], vec![0.0; RATE_HZ]);
    engine.process(&mut left, &mut right);
    assert!(left[RATE_HZ - 100..].iter().any(|&sample| sample != 0.0), "the string should still ring");
}

fn simulate(string: fn(Pluck, Note) -> Vec<f32>, keys: &[u8]) {
    for &key in keys {
        let frequency_hz = pitch_to_hz(key.into()).into();
        black_box(string(PLUCK, Note { frequency_hz, rate_hz: RATE_HZ as f64, samples: RATE_HZ }));
    }
}
