//! One instance as a live host drives it: 48 kHz, in blocks of 64 samples.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use timbrel_engine::{Engine, Event, Param, factory};

use crate::player::{BLOCK_S, Case, Player, VOICES, process, start};
use crate::usage::{process_cpu_s, resident_mb, thread_cpu_s};

const CASE_S: f64 = 30.0;

pub(crate) fn print_table() -> Result<()> {
    println!("| Live, 48 kHz, 64-sample blocks | |\n|---|---|");
    println!("| New instance to its first sound | {:.0} ms |", first_sound_s()? * 1e3);
    println!("| Changing instrument, the slowest | {:.0} ms |", slowest_change_s()? * 1e3);
    println!("| A further instance, playing {VOICES} voices | {:.1} MB |", further_instance_mb()?);
    println!("| Idle, worker included | {:.3} % of a core |", idle_share()? * 100.0);

    println!("| Most voices on one core | {} |", most_voices()?);

    println!(
        "\n| Share of a block's time | Voices | Mean | 99.9th percentile | Late frames |\n|---|---|---|---|---|"
    );
    for case in Case::ALL {
        let mut player = Player::new(case)?;
        let mut shares = paced_shares(&mut player, CASE_S);
        let mean = 100.0 * shares.iter().sum::<f64>() / shares.len() as f64;
        let slowest = 100.0 * slowest_in_a_thousand(&mut shares);
        let ([fewest, most], late) = (player.voices, player.handle.meters().late_frames);
        println!("| {} | {fewest} to {most} | {mean:.1} % | {slowest:.1} % | {late} |", case.name());
    }
    Ok(())
}

fn sound_a_note(engine: &mut Engine) -> Result<()> {
    engine.send(Event::NoteOn { channel: 0, key: 60, id: None, velocity: 0.8 });
    ensure!(process(engine), "the note did not sound at once");
    Ok(())
}

/// This must run first, while nothing is loaded.
fn first_sound_s() -> Result<f64> {
    let before_s = process_cpu_s();
    let (_handle, mut engine) = start()?;
    sound_a_note(&mut engine)?;
    Ok(process_cpu_s() - before_s)
}

fn slowest_change_s() -> Result<f64> {
    let (_handle, mut engine) = start()?;
    engine.set_offline(true);
    factory::all().try_fold(0.0, |slowest_s: f64, built_in| {
        engine.reset();
        let before_s = process_cpu_s();
        engine.set(Param::Instrument, built_in.slot.value());
        sound_a_note(&mut engine)?;
        Ok(slowest_s.max(process_cpu_s() - before_s))
    })
}

fn further_instance_mb() -> Result<f64> {
    let (_first, before_mb) = (Player::new(Case::Chords)?, resident_mb()?);
    let others = (0..16).map(|_| Player::new(Case::Chords)).collect::<Result<Vec<_>>>()?;
    Ok((resident_mb()? - before_mb) / others.len() as f64)
}

/// The blocks of a silent minute, and whatever the worker uses while two seconds really pass.
fn idle_share() -> Result<f64> {
    let (_handle, mut engine) = start()?;
    let before_s = process_cpu_s();
    (0..(60.0 / BLOCK_S) as usize).for_each(|_| _ = process(&mut engine));
    let between_s = process_cpu_s();
    sleep(Duration::from_secs(2));
    Ok((between_s - before_s) / 60.0 + (process_cpu_s() - between_s) / 2.0)
}

/// The audio thread's CPU time in each block, over the block's length.
fn paced_shares(player: &mut Player, length_s: f64) -> Vec<f64> {
    player.engine.set_offline(false);
    let mut due = Instant::now();
    let share = |_| {
        sleep(due.saturating_duration_since(Instant::now()));
        due += Duration::from_secs_f64(BLOCK_S);
        share_of_block(std::slice::from_mut(player))
    };
    (0..(length_s / BLOCK_S) as usize).map(share).collect()
}

fn share_of_block(players: &mut [Player]) -> f64 {
    let before_s = thread_cpu_s();
    players.iter_mut().for_each(Player::play_block);
    (thread_cpu_s() - before_s) / BLOCK_S
}

fn slowest_in_a_thousand(shares: &mut [f64]) -> f64 {
    shares.sort_by(f64::total_cmp);
    shares[shares.len() * 999 / 1000]
}

/// Adds instances on one thread, each with its own chords, until one block in a thousand would be late.
fn most_voices() -> Result<u32> {
    for count in 1.. {
        let mut players = (0..count).map(|_| Player::new(Case::Chords)).collect::<Result<Vec<_>>>()?;
        players.iter_mut().enumerate().for_each(|(index, player)| player.block = 17 * index);
        if slowest_in_a_thousand(&mut (0..3000).map(|_| share_of_block(&mut players)).collect::<Vec<_>>())
            > 1.0
        {
            return Ok((count - 1) * VOICES);
        }
    }
    unreachable!("no core is that fast")
}
