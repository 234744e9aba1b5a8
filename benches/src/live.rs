//! One instance as a live host drives it: 48 kHz, in blocks of 64 samples.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use timbrel_engine::{Engine, Event, Handle, Notes, Param, Settings, factory};

use crate::usage::{process_cpu_s, resident_mb, thread_cpu_s};

const RATE_HZ: f64 = 48_000.0;
const BLOCK: usize = 64;
const BLOCK_S: f64 = BLOCK as f64 / RATE_HZ;
const VOICES: u32 = 128;
const CHORD: usize = 10;
/// A chord comes every 0.4 s, each at another place in the engine's hop.
const CHORD_BLOCKS: usize = 301;

pub(crate) fn print_table() -> Result<()> {
    println!("| Live, 48 kHz, 64-sample blocks | |\n|---|---|");
    println!("| New instance to its first sound | {:.0} ms |", first_sound_s()? * 1e3);
    println!("| Changing instrument, the slowest | {:.0} ms |", slowest_change_s()? * 1e3);
    println!("| A further instance, playing {VOICES} voices | {:.1} MB |", further_instance_mb()?);
    println!("| Idle, worker included | {:.3} % of a core |", idle_share()? * 100.0);

    let mut pianist = Pianist::new()?;
    let mut shares = paced_shares(&mut pianist, 30.0);
    let (worst, mean) =
        (slowest_in_a_thousand(&mut shares), shares.iter().sum::<f64>() / shares.len() as f64);
    println!("| Voices, with ten-note chords | {} to {} |", pianist.voices[0], pianist.voices[1]);
    println!("| Mean block | {:.1} % of its time |", mean * 100.0);
    println!("| 99.9th-percentile block | {:.1} % of its time |", worst * 100.0);
    pianist.chord_gap = BLOCK / CHORD;
    let spread = slowest_in_a_thousand(&mut paced_shares(&mut pianist, 30.0));
    println!("| The same, each note of a chord on its own sample | {:.1} % of its time |", spread * 100.0);
    println!("| Late frames | {} |", pianist.handle.meters().late_frames);
    println!("| Most voices on one core | {} |", most_voices()?);
    Ok(())
}

fn start() -> Result<(Handle, Engine)> {
    let handle = Handle::new();
    let engine = handle.start(RATE_HZ as f32, &Settings::default(), 0)?;
    Ok((handle, engine))
}

fn process(engine: &mut Engine) -> bool {
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    engine.process(&mut left, &mut right);
    left[BLOCK - 1] != 0.0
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
    let (_first, before_mb) = (Pianist::new()?, resident_mb()?);
    let others = (0..16).map(|_| Pianist::new()).collect::<Result<Vec<_>>>()?;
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
fn paced_shares(pianist: &mut Pianist, length_s: f64) -> Vec<f64> {
    pianist.engine.set_offline(false);
    let mut due = Instant::now();
    let share = |_| {
        sleep(due.saturating_duration_since(Instant::now()));
        due += Duration::from_secs_f64(BLOCK_S);
        share_of_block(std::slice::from_mut(pianist))
    };
    (0..(length_s / BLOCK_S) as usize).map(share).collect()
}

fn share_of_block(pianists: &mut [Pianist]) -> f64 {
    let before_s = thread_cpu_s();
    pianists.iter_mut().for_each(Pianist::play_block);
    (thread_cpu_s() - before_s) / BLOCK_S
}

fn slowest_in_a_thousand(shares: &mut [f64]) -> f64 {
    shares.sort_by(f64::total_cmp);
    shares[shares.len() * 999 / 1000]
}

/// Adds instances on one thread, each with its own chords, until one block in a thousand would be late.
fn most_voices() -> Result<u32> {
    for count in 1.. {
        let mut pianists = (0..count).map(|_| Pianist::new()).collect::<Result<Vec<_>>>()?;
        pianists.iter_mut().enumerate().for_each(|(index, pianist)| pianist.block = 17 * index);
        if slowest_in_a_thousand(&mut (0..3000).map(|_| share_of_block(&mut pianists)).collect::<Vec<_>>())
            > 1.0
        {
            return Ok((count - 1) * VOICES);
        }
    }
    unreachable!("no core is that fast")
}

/// Holds at least [`VOICES`] loud piano notes under the pedal, and replaces the oldest ten by a chord now and then.
struct Pianist {
    handle: Handle,
    engine: Engine,
    block: usize,
    struck: u32,
    /// The samples between the notes of a chord.
    chord_gap: usize,
    /// The fewest and the most that have sounded.
    voices: [u32; 2],
}

impl Pianist {
    fn new() -> Result<Self> {
        let (handle, mut engine) = start()?;
        engine.set_offline(true);
        (0..16).for_each(|channel| engine.send(Event::Control { channel, number: 64, value: 1.0 }));
        let mut pianist = Self { handle, engine, block: 0, struck: 0, chord_gap: 0, voices: [u32::MAX, 0] };
        (0..VOICES).for_each(|_| pianist.strike());
        (0..400).for_each(|_| _ = process(&mut pianist.engine));
        Ok(pianist)
    }

    /// Channel and key of the nth note. It goes all over the keys that ring long enough, from A0 to C6.
    fn note(count: u32) -> (u8, u8) {
        ((count / 64 % 16) as u8, 21 + (count * 27 % 64) as u8)
    }

    fn strike(&mut self) {
        let (channel, key) = Self::note(self.struck);
        self.engine.send(Event::NoteOn { channel, key, id: None, velocity: 0.8 });
        if let Some((channel, key)) = self.struck.checked_sub(VOICES).map(Self::note) {
            self.engine.send(Event::Choke(Notes::on_key(channel, key)));
        }
        self.struck += 1;
    }

    fn play_block(&mut self) {
        self.block += 1;
        let (mut left, mut right, mut done) = ([0.0; BLOCK], [0.0; BLOCK], 0);
        if self.block.is_multiple_of(CHORD_BLOCKS) {
            for _ in 0..CHORD {
                self.strike();
                if self.chord_gap > 0 {
                    self.engine.process(&mut left[done..][..self.chord_gap], &mut right[done..]);
                    done += self.chord_gap;
                }
            }
        }
        self.engine.process(&mut left[done..], &mut right[done..]);
        let voices = self.handle.meters().voices;
        self.voices = [self.voices[0].min(voices), self.voices[1].max(voices)];
    }
}
