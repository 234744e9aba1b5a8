//! What a morphing note costs, beside plain notes of its two instruments.

use anyhow::{Context, Result, ensure};
use timbrel_engine::{Engine, Event, Param, Settings, Slot, factory};

use crate::blocks::{self, BLOCK_S, play};
use crate::usage::{cpu_ms, median_in_turns};

const PAIRS: [[&str; 2]; 3] = [["flute", "trumpet"], ["cello", "violin"], ["piano", "violin"]];
/// Enough notes that the engine's own cost hides little.
const KEYS: std::ops::Range<u8> = 55..79;
const HELD_S: f64 = 2.0;
const RUNS: usize = 9;

pub(crate) fn print_table() -> Result<()> {
    println!(
        "| {} notes for {HELD_S} s | First | Second | Half way | Over the dearer | At 0.3 | Over the dearer |",
        KEYS.len()
    );
    println!("|---|---|---|---|---|---|---|");
    for names in PAIRS {
        let [first, second] = names.map(|name| factory::find(name).map(|found| found.slot).context(name));
        let (first, second) = (first?, second?);
        let morphed = |share| start(first, Some((second, share)));
        let mut engines = [start(first, None)?, start(second, None)?, morphed(0.5)?, morphed(0.3)?];
        let [first_ms, second_ms, half_ms, early_ms] = median_in_turns(RUNS, |index| {
            engines[index].reset();
            cpu_ms(|| hold_notes(&mut engines[index]))
        });
        let [half, early] =
            [half_ms, early_ms].map(|ms| format!("{ms:.1} ms | {:.2}", ms / first_ms.max(second_ms)));
        println!("| {} | {first_ms:.1} ms | {second_ms:.1} ms | {half} | {early} |", names.join(" into "));
    }
    Ok(())
}

fn start(first: Slot, second: Option<(Slot, f32)>) -> Result<Engine> {
    let mut settings = Settings::default();
    settings.set(Param::Instrument, first.value());
    if let Some((second, share)) = second {
        settings.set(Param::Second, second.second_value());
        settings.set(Param::Morph, share);
        ensure!(
            Param::Blend.def().format(settings.get(Param::Blend)) == "morph",
            "the usual blend is no morph"
        );
    }
    let (_, mut engine) = blocks::start(&settings)?;
    engine.set_offline(true);
    Ok(engine)
}

fn hold_notes(engine: &mut Engine) {
    KEYS.for_each(|key| engine.send(Event::NoteOn { channel: 0, key, id: None, velocity: 0.7 }));
    let sounding = (0..(HELD_S / BLOCK_S) as usize).filter(|_| play(engine, &[])).count();
    assert!(sounding > 0, "the notes should sound");
}
