//! What is played in the live benchmark.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use timbrel_engine::{Engine, Event, Handle, Notes, Param, Settings, factory};

const RATE_HZ: f64 = 48_000.0;
const BLOCK: usize = 64;
pub(crate) const BLOCK_S: f64 = BLOCK as f64 / RATE_HZ;
pub(crate) const VOICES: u32 = 128;
const CHORD: usize = 10;
/// A chord comes every 0.4 s, each at another place in the engine's hop.
const CHORD_BLOCKS: usize = 301;
const CHANNELS: u8 = 16;
const BENDS_PER_S: f64 = 1.0;
const UNISON: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Case {
    /// Loud piano notes under the pedal. Now and then a chord replaces the oldest ten, on one sample.
    Chords,
    SpreadChords,
    /// The chords, while every channel's wheel moves in every block.
    Bend,
    /// Violins in place of the piano, with as many voices. One note changes at a time.
    Unison,
}

impl Case {
    pub(crate) const ALL: [Self; 4] = [Self::Chords, Self::SpreadChords, Self::Bend, Self::Unison];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chords => "Piano, ten-note chords on one sample",
            Self::SpreadChords => "Each note of a chord on its own sample",
            Self::Bend => "Chords under a bend of all voices",
            Self::Unison => "32 held violin notes, unison 4",
        }
    }

    fn held_notes(self) -> u32 {
        if self == Self::Unison { VOICES / UNISON } else { VOICES }
    }

    /// Channel and key of the nth note. The piano's go all over the keys that ring long enough, from A0 to C6.
    fn note(self, count: u32) -> (u8, u8) {
        let (lowest, keys) = if self == Self::Unison { (55, 32) } else { (21, 64) };
        ((count / keys % u32::from(CHANNELS)) as u8, lowest + (count * 27 % keys) as u8)
    }
}

pub(crate) fn start() -> Result<(Handle, Engine)> {
    start_with(&Settings::default())
}

pub(crate) fn start_with(settings: &Settings) -> Result<(Handle, Engine)> {
    let handle = Handle::new();
    let engine = handle.start(RATE_HZ as f32, settings, 0)?;
    Ok((handle, engine))
}

/// Plays a block, and tells whether it sounded.
pub(crate) fn process(engine: &mut Engine) -> bool {
    let (mut left, mut right) = ([0.0; BLOCK], [0.0; BLOCK]);
    engine.process(&mut left, &mut right);
    left[BLOCK - 1] != 0.0
}

/// Keeps [`VOICES`] sounding.
pub(crate) struct Player {
    pub handle: Handle,
    pub engine: Engine,
    pub block: usize,
    /// The fewest and the most that have sounded.
    pub voices: [u32; 2],
    case: Case,
    struck: u32,
}

impl Player {
    pub(crate) fn new(case: Case) -> Result<Self> {
        let mut settings = Settings::default();
        if case == Case::Unison {
            settings.set(Param::Instrument, factory::find("violin").context("no violin")?.slot.value());
            settings.set(Param::Unison, UNISON as f32);
        }
        let (handle, mut engine) = start_with(&settings)?;
        engine.set_offline(true);
        (0..CHANNELS).for_each(|channel| engine.send(Event::Control { channel, number: 64, value: 1.0 }));
        let mut player = Self { handle, engine, block: 0, voices: [u32::MAX, 0], case, struck: 0 };
        (0..case.held_notes()).for_each(|_| player.strike());
        (0..400).for_each(|_| _ = process(&mut player.engine));
        Ok(player)
    }

    fn strike(&mut self) {
        let (channel, key) = self.case.note(self.struck);
        self.engine.send(Event::NoteOn { channel, key, id: None, velocity: 0.8 });
        if let Some(oldest) = self.struck.checked_sub(self.case.held_notes()) {
            let (channel, key) = self.case.note(oldest);
            self.engine.send(Event::Choke(Notes::on_key(channel, key)));
        }
        self.struck += 1;
    }

    pub(crate) fn play_block(&mut self) {
        self.block += 1;
        let (mut left, mut right, mut done) = ([0.0; BLOCK], [0.0; BLOCK], 0);
        if self.case == Case::Bend {
            let value = (TAU * BENDS_PER_S * BLOCK_S * self.block as f64).sin() as f32;
            (0..CHANNELS).for_each(|channel| self.engine.send(Event::Bend { channel, value }));
        }
        if self.block.is_multiple_of(CHORD_BLOCKS) {
            for _ in 0..if self.case == Case::Unison { 1 } else { CHORD } {
                self.strike();
                if self.case == Case::SpreadChords {
                    self.engine.process(&mut left[done..][..BLOCK / CHORD], &mut right[done..]);
                    done += BLOCK / CHORD;
                }
            }
        }
        self.engine.process(&mut left[done..], &mut right[done..]);
        let voices = self.handle.meters().voices;
        self.voices = [self.voices[0].min(voices), self.voices[1].max(voices)];
    }
}
