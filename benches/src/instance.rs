//! What an instance costs to start, to keep and to multiply.

use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, ensure};
use timbrel_engine::{Engine, Event, Param, Settings, factory};

use crate::blocks::{BLOCK_S, play, start};
use crate::case::{Case, VOICES};
use crate::live::LEAD_IN_BLOCKS;
use crate::usage::{process_cpu_s, resident_mb, slowest_in_a_thousand, thread_cpu_s};

/// Keeps the chords of several instances out of the same block.
const STAGGER_BLOCKS: usize = 17;
const CROWDED_BLOCKS: usize = 3000;

pub(crate) fn print_table() -> Result<()> {
    println!("| An instance | |\n|---|---|");
    println!("| From new to its first sound | {:.0} ms |", first_sound_s()? * 1e3);
    println!("| Changing instrument, the slowest | {:.0} ms |", slowest_change_s()? * 1e3);
    println!("| A further one, playing {VOICES} voices | {:.1} MB |", further_instance_mb()?);
    println!("| Idle, worker included | {:.3} % of a core |", idle_share()? * 100.0);
    println!("| Most voices on one core | {} |", most_voices()?);
    Ok(())
}

fn sound_a_note(engine: &mut Engine) -> Result<()> {
    let note_on = Event::NoteOn { channel: 0, key: 60, id: None, velocity: 0.8 };
    ensure!(play(engine, &[(0, note_on)]), "the note did not sound at once");
    Ok(())
}

/// This must run first, while nothing is loaded.
fn first_sound_s() -> Result<f64> {
    let before_s = process_cpu_s();
    let (_handle, mut engine) = start(&Settings::default())?;
    sound_a_note(&mut engine)?;
    Ok(process_cpu_s() - before_s)
}

fn slowest_change_s() -> Result<f64> {
    let (_handle, mut engine) = start(&Settings::default())?;
    engine.set_offline(true);
    factory::all().try_fold(0.0, |slowest_s: f64, built_in| {
        engine.reset();
        let before_s = process_cpu_s();
        engine.set(Param::Instrument, built_in.slot.value());
        sound_a_note(&mut engine)?;
        Ok(slowest_s.max(process_cpu_s() - before_s))
    })
}

/// One that has played so many blocks of chords.
fn busy_engine(blocks: usize) -> Result<Engine> {
    let (_, mut engine) = start(&Settings::default())?;
    engine.set_offline(true);
    (0..blocks).for_each(|block| _ = play(&mut engine, &Case::Chords.events(block)));
    engine.set_offline(false);
    engine.rely_on_offline_flag();
    Ok(engine)
}

fn further_instance_mb() -> Result<f64> {
    let (_first, before_mb) = (busy_engine(LEAD_IN_BLOCKS)?, resident_mb()?);
    let others = (0..16).map(|_| busy_engine(LEAD_IN_BLOCKS)).collect::<Result<Vec<_>>>()?;
    Ok((resident_mb()? - before_mb) / others.len() as f64)
}

/// The blocks of a silent minute, and whatever the worker uses while two seconds really pass.
fn idle_share() -> Result<f64> {
    let (_handle, mut engine) = start(&Settings::default())?;
    let before_s = process_cpu_s();
    (0..(60.0 / BLOCK_S) as usize).for_each(|_| _ = play(&mut engine, &[]));
    let between_s = process_cpu_s();
    sleep(Duration::from_secs(2));
    Ok((between_s - before_s) / 60.0 + (process_cpu_s() - between_s) / 2.0)
}

/// Adds instances on one thread until one block in a thousand would be late.
fn most_voices() -> Result<u32> {
    let mut count = 0;
    while slowest_share(count + 1)? <= 1.0 {
        count += 1;
    }
    Ok(count as u32 * VOICES)
}

fn slowest_share(instances: usize) -> Result<f64> {
    let head_starts = (0..instances).map(|index| LEAD_IN_BLOCKS + STAGGER_BLOCKS * index);
    let mut engines = head_starts.clone().map(busy_engine).collect::<Result<Vec<_>>>()?;
    let share = |block: usize| {
        let before_s = thread_cpu_s();
        for (engine, head_start) in engines.iter_mut().zip(head_starts.clone()) {
            play(engine, &Case::Chords.events(head_start + block));
        }
        (thread_cpu_s() - before_s) / BLOCK_S
    };
    Ok(slowest_in_a_thousand(&mut (0..CROWDED_BLOCKS).map(share).collect::<Vec<_>>()))
}
