//! From the bytes of a MIDI message to events.

use super::exclusive;
use crate::{Event, Expression, Notes};

impl Event {
    /// The event that a complete MIDI message asks for, if it is one that the engine follows. Of several, it is the
    /// last: [`each_from_midi`](Self::each_from_midi) gives them all.
    pub fn from_midi(message: &[u8]) -> Option<Self> {
        let mut last = None;
        Self::each_from_midi(message, |event| last = Some(event));
        last
    }

    /// Gives `send` each event of a complete MIDI message, such as a note-off's velocity and then the note-off.
    pub fn each_from_midi(message: &[u8], mut send: impl FnMut(Self)) {
        let Some((&status, data)) = message.split_first() else { return };
        let channel = status & 0x0F;
        let event = match (status & 0xF0, data) {
            (0x80, &[key, velocity, ..]) | (0x90, &[key, velocity @ 0, ..]) => {
                let notes = Notes::on_key(channel, key);
                Self::lift(notes, fraction(velocity)).into_iter().for_each(&mut send);
                Self::NoteOff(notes)
            }
            (0x90, &[key, velocity, ..]) => {
                Self::NoteOn { channel, key, id: None, velocity: fraction(velocity) }
            }
            (0xA0, &[key, value, ..]) => Self::Expression {
                notes: Notes::on_key(channel, key),
                kind: Expression::Pressure,
                value: fraction(value),
            },
            (0xB0, &[number, value, ..]) => Self::Control { channel, number, value: fraction(value) },
            (0xC0, &[program, ..]) => Self::Program { channel, program },
            (0xD0, &[value, ..]) => Self::Pressure { channel, value: fraction(value) },
            (0xE0, &[low, high, ..]) => Self::Bend { channel, value: centred(high, low) },
            _ if status == 0xF0 => return exclusive::read(data, &mut send),
            _ => return,
        };
        send(event);
    }
}

pub(super) fn fraction(value: u8) -> f32 {
    f32::from(value) / 127.0
}

/// A 14-bit value as -1 to 1, with its middle at exactly 0.
pub(super) fn centred(high: u8, low: u8) -> f32 {
    (f32::from(high) * 128.0 + f32::from(low) - 8192.0) / 8192.0
}
