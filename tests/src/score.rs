//! Events with their times.

use anyhow::Result;
use clack_host::events::event_types::NoteExpressionType;
use clack_host::prelude::Pckn;
use timbrel_engine::{Param, Song};

/// Notes and their expressions are in CLAP's terms for both formats.
#[derive(Clone, Copy, Debug)]
pub enum Message {
    Midi([u8; 3]),
    NoteOn(Pckn, f64),
    /// With a velocity and semitones.
    TunedNoteOn(Pckn, f64, f64),
    NoteOff(Pckn),
    Choke(Pckn),
    Expression(Pckn, NoteExpressionType, f64),
    /// With the control's place, from 0 to 1.
    Param(Param, f64),
}

/// Messages in the order of their times, in seconds.
#[derive(Clone, Default)]
pub struct Score(pub(crate) Vec<(f64, Message)>);

impl Score {
    /// The channel messages of a MIDI file.
    pub fn from_midi(file: &[u8]) -> Result<Self> {
        let song = Song::from_midi(file)?;
        let messages = song.messages().filter_map(|(time_s, bytes)| match *bytes {
            [status @ 0x80..0xF0, first] => Some((time_s, Message::Midi([status, first, 0]))),
            [status @ 0x80..0xF0, first, second] => Some((time_s, Message::Midi([status, first, second]))),
            _ => None,
        });
        Ok(Self(messages.collect()))
    }

    pub fn length_s(&self) -> f64 {
        self.0.last().map_or(0.0, |&(time_s, _)| time_s)
    }

    pub fn at(mut self, time_s: f64, message: Message) -> Self {
        self.0.insert(self.0.partition_point(|&(other_s, _)| other_s <= time_s), (time_s, message));
        self
    }

    pub fn midi(self, time_s: f64, bytes: [u8; 3]) -> Self {
        self.at(time_s, Message::Midi(bytes))
    }

    /// A note on the first channel.
    pub fn note(self, start_s: f64, length_s: f64, key: u8, velocity: u8) -> Self {
        self.midi(start_s, [0x90, key, velocity]).midi(start_s + length_s, [0x80, key, 0])
    }
}
