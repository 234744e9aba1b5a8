//! Events with their times.

use anyhow::Result;
use clack_host::events::event_types::*;
use clack_host::prelude::*;
use timbrel_engine::Song;

#[derive(Clone, Copy, Debug)]
pub enum Message {
    Midi([u8; 3]),
    NoteOn(Pckn, f64),
    NoteOff(Pckn),
    Choke(Pckn),
    Expression(Pckn, NoteExpressionType, f64),
    Param(ClapId, f64),
}

impl Message {
    pub(crate) fn push(self, time: u32, events: &mut EventBuffer) {
        match self {
            Self::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
            Self::NoteOn(note, velocity) => events.push(&NoteOnEvent::new(time, note, velocity)),
            Self::NoteOff(notes) => events.push(&NoteOffEvent::new(time, notes, 0.0)),
            Self::Choke(notes) => events.push(&NoteChokeEvent::new(time, notes)),
            Self::Expression(notes, kind, value) => {
                events.push(&NoteExpressionEvent::new(time, notes, kind, value))
            }
            Self::Param(id, value) => events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), value)),
        }
    }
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
