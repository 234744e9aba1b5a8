//! From the bytes of a MIDI message to an event.

use crate::{Event, Expression, Notes};

impl Event {
    /// The event that a complete MIDI message asks for, if it is one that the engine follows.
    pub fn from_midi(message: &[u8]) -> Option<Self> {
        let (&status, data) = message.split_first()?;
        let channel = status & 0x0F;
        Some(match (status & 0xF0, data) {
            (0x80, &[key, _, ..]) | (0x90, &[key, 0, ..]) => Self::NoteOff(Notes::on_key(channel, key)),
            (0x90, &[key, velocity, ..]) => {
                Self::NoteOn { channel, key, id: None, velocity: fraction(velocity) }
            }
            (0xA0, &[key, value, ..]) => Self::Expression {
                notes: Notes::on_key(channel, key),
                kind: Expression::Pressure,
                value: fraction(value),
            },
            (0xB0, &[number, value, ..]) => Self::Control { channel, number, value: fraction(value) },
            (0xD0, &[value, ..]) => Self::Pressure { channel, value: fraction(value) },
            (0xE0, &[low, high, ..]) => Self::Bend { channel, value: centred(high, low) },
            _ if status == 0xF0 => return system_exclusive(data),
            _ => return None,
        })
    }
}

/// The universal messages for volume and tuning.
fn system_exclusive(data: &[u8]) -> Option<Event> {
    Some(match *data {
        [0x7F, _, 4, 1, _, high, ..] => Event::MasterVolume(fraction(high)),
        [0x7F, _, 4, 3, low, high, ..] => Event::FineTuning { semitones: centred(high, low) },
        [0x7F, _, 4, 4, _, high, ..] => Event::CoarseTuning { semitones: f32::from(high) - 64.0 },
        [0x7E | 0x7F, _, 8, form @ (8 | 9), high, middle, low, ref steps @ ..] => {
            let cents = if form == 8 {
                steps.first_chunk::<12>()?.map(|step| f32::from(step) - 64.0)
            } else {
                steps.as_chunks().0.first_chunk::<12>()?.map(|[high, low]| 100.0 * centred(high, low))
            };
            let channels = u16::from(high & 3) << 14 | u16::from(middle) << 7 | u16::from(low);
            Event::ScaleTuning { channels, cents }
        }
        _ => return None,
    })
}

fn fraction(value: u8) -> f32 {
    f32::from(value) / 127.0
}

/// A 14-bit value as -1 to 1, with its middle at exactly 0.
fn centred(high: u8, low: u8) -> f32 {
    (f32::from(high) * 128.0 + f32::from(low) - 8192.0) / 8192.0
}
