//! The audio thread's time in each block of the bundled CLAP plugin.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use timbrel_engine::{Event, Settings};
use timbrel_tests::{Format, Host, Message, Pckn};

use crate::blocks::{self, BLOCK, BLOCK_S, RATE_HZ};
use crate::case::Case;
use crate::usage::{slowest_in_a_thousand, thread_cpu_s};

/// The first blocks start every voice at once, and are not counted.
pub(crate) const LEAD_IN_BLOCKS: usize = 400;
const BLOCKS: usize = (30.0 / BLOCK_S) as usize;

pub(crate) fn print_table() -> Result<()> {
    println!("| Share of a block's time | Voices | Mean | 99.9th percentile |\n|---|---|---|---|");
    for case in Case::ALL {
        let mut shares = paced_shares(case)?;
        let mean = 100.0 * shares.iter().sum::<f64>() / shares.len() as f64;
        let (slowest, [fewest, most]) = (100.0 * slowest_in_a_thousand(&mut shares), voices(case)?);
        println!("| {} | {fewest} to {most} | {mean:.1} % | {slowest:.1} % |", case.name());
    }
    Ok(())
}

/// It sleeps until each block is due, which leaves the caches as cold as in a host.
fn paced_shares(case: Case) -> Result<Vec<f64>> {
    let mut host = Host::new(Format::Clap)?;
    case.settings().iter().try_for_each(|(param, text)| host.set(*param, text))?;
    host.activate(RATE_HZ)?;
    let (processor, began) = (&mut host.player()?.processor, Instant::now());
    let (mut left, mut right, mut shares) = ([0.0; BLOCK], [0.0; BLOCK], Vec::with_capacity(BLOCKS));
    for block in 0..LEAD_IN_BLOCKS + BLOCKS {
        let messages = case.events(block).into_iter().map(message).collect::<Result<Vec<_>>>()?;
        sleep(Duration::from_secs_f64(block as f64 * BLOCK_S).saturating_sub(began.elapsed()));
        let before_s = thread_cpu_s();
        processor.process(&messages, [&mut left, &mut right])?;
        shares.push((thread_cpu_s() - before_s) / BLOCK_S);
    }
    Ok(shares.split_off(LEAD_IN_BLOCKS))
}

fn message((sample, event): (usize, Event)) -> Result<(u32, Message)> {
    let note = |channel: u8, key: u8| Pckn::from_raw(0, channel.into(), key.into(), -1);
    let message = match event {
        Event::NoteOn { channel, key, velocity, .. } => Message::NoteOn(note(channel, key), velocity.into()),
        Event::Choke(notes) => {
            let (channel, key) = notes.channel.zip(notes.key).context("a choke names no key")?;
            Message::Choke(note(channel, key))
        }
        Event::Control { channel, number, value } => {
            Message::Midi([0xB0 | channel, number, (127.0 * value) as u8])
        }
        Event::Bend { channel, value } => {
            let steps = (8192.0 + 8191.0 * value) as u16;
            Message::Midi([0xE0 | channel, (steps & 127) as u8, (steps >> 7) as u8])
        }
        other => bail!("{other:?} is in no case"),
    };
    Ok((sample as u32, message))
}

/// The fewest and the most that sound. A host cannot see them, so an engine plays the case again.
fn voices(case: Case) -> Result<[u32; 2]> {
    let mut settings = Settings::default();
    for (param, text) in case.settings() {
        settings.set(param, param.def().parse(&text).context(text)?);
    }
    let (handle, mut engine) = blocks::start(&settings)?;
    engine.set_offline(true);
    let counts = (0..LEAD_IN_BLOCKS + BLOCKS).map(|block| {
        blocks::play(&mut engine, &case.events(block));
        handle.meters().voices
    });
    Ok(counts
        .skip(LEAD_IN_BLOCKS)
        .fold([u32::MAX, 0], |[fewest, most], count| [fewest.min(count), most.max(count)]))
}
