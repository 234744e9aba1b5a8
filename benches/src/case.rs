//! What is played in the live benchmark.

use std::f64::consts::TAU;

use timbrel_engine::{Event, Notes, Param};

use crate::blocks::{BLOCK, BLOCK_S};

pub(crate) const VOICES: u32 = 128;
const CHORD: usize = 10;
/// A chord comes every 0.4 s, each at another place in the engine's hop.
const CHORD_BLOCKS: usize = 301;
const CHANNELS: u8 = 16;
const SUSTAIN_PEDAL: u8 = 64;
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

    /// As they would be typed.
    pub(crate) fn settings(self) -> Vec<(Param, String)> {
        match self {
            Self::Unison => vec![(Param::Instrument, "violin".into()), (Param::Unison, UNISON.to_string())],
            _ => Vec::new(),
        }
    }

    /// The events of a block, each with its sample. From the first block on they keep [`VOICES`] sounding.
    pub(crate) fn events(self, block: usize) -> Vec<(usize, Event)> {
        let mut events = Vec::new();
        if block == 0 {
            let pedal = |channel| Event::Control { channel, number: SUSTAIN_PEDAL, value: 1.0 };
            let notes = (0..self.held_notes()).map(|note| self.note_on(note));
            events.extend((0..CHANNELS).map(pedal).chain(notes).map(|event| (0, event)));
        }
        if self == Self::Bend {
            let value = (TAU * BENDS_PER_S * BLOCK_S * block as f64).sin() as f32;
            events.extend((0..CHANNELS).map(|channel| (0, Event::Bend { channel, value })));
        }
        if block > 0 && block.is_multiple_of(CHORD_BLOCKS) {
            let chord = if self == Self::Unison { 1 } else { CHORD };
            for place in 0..chord {
                let oldest = (block / CHORD_BLOCKS - 1) * chord + place;
                let sample = if self == Self::SpreadChords { place * (BLOCK / CHORD) } else { 0 };
                let (channel, key) = self.channel_and_key(oldest);
                events.push((sample, self.note_on(oldest + self.held_notes())));
                events.push((sample, Event::Choke(Notes::on_key(channel, key))));
            }
        }
        events
    }

    fn held_notes(self) -> usize {
        (if self == Self::Unison { VOICES / UNISON } else { VOICES }) as usize
    }

    fn note_on(self, note: usize) -> Event {
        let (channel, key) = self.channel_and_key(note);
        Event::NoteOn { channel, key, id: None, velocity: 0.8 }
    }

    /// The piano's notes go all over the keys that ring long enough, from A0 to C6.
    fn channel_and_key(self, note: usize) -> (u8, u8) {
        let (lowest, keys) = if self == Self::Unison { (55, 32) } else { (21, 64) };
        ((note / keys % usize::from(CHANNELS)) as u8, lowest + (note * 27 % keys) as u8)
    }
}
