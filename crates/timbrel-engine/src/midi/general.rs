//! General MIDI: which factory instrument plays each channel of a song.

use crate::event::CHANNELS;
use crate::{Event, Slot};

const DRUM_CHANNEL: usize = 9;
/// The values of bank select that mean a drum kit in General MIDI 2 and in XG.
const DRUM_BANKS: [u8; 3] = [120, 126, 127];
/// General MIDI 2's bank of pitched sounds, which turns even the drum channel into an ordinary one.
const MELODY_BANK: u8 = 121;

/// Follows a song's banks, programs and resets, and turns its messages into events.
pub(crate) struct GeneralMidi {
    parts: [Part; CHANNELS],
    /// Off when the user chose one instrument for the whole song.
    follows_programs: bool,
}

#[derive(Clone, Copy, Default)]
struct Part {
    bank: u8,
    program: u8,
    drums_by_default: bool,
    drums: bool,
    scale_cents: [f32; 12],
}

impl GeneralMidi {
    pub(crate) fn new(follows_programs: bool) -> Self {
        let mut parts = [Part::default(); CHANNELS];
        parts[DRUM_CHANNEL] = Part { drums_by_default: true, drums: true, ..Part::default() };
        Self { parts, follows_programs }
    }

    pub(crate) fn translate(&mut self, message: &[u8], mut send: impl FnMut(Event)) {
        match *message {
            [status @ 0xB0..=0xBF, 0, bank] => self.parts[usize::from(status & 15)].bank = bank,
            [status @ 0xC0..=0xCF, program] => {
                let part = &mut self.parts[usize::from(status & 15)];
                part.program = program;
                part.drums =
                    DRUM_BANKS.contains(&part.bank) || part.drums_by_default && part.bank != MELODY_BANK;
            }
            // The resets of General MIDI, GS and XG.
            [0xF0, 0x7E, _, 9, 1 | 3, ..]
            | [0xF0, 0x41, _, 0x42, 0x12, 0x40, 0, 0x7F, ..]
            | [0xF0, 0x43, _, 0x4C, 0, 0, 0x7E, ..] => {
                *self = Self::new(self.follows_programs);
                send(Event::Panic);
            }
            [
                0xF0,
                0x41,
                _,
                0x42,
                0x12,
                0x40,
                block @ 0x10..=0x1F,
                address,
                ref values @ ..,
                _checksum,
                0xF7,
            ] => {
                self.set_gs_part(block, address, values, send);
            }
            _ => {
                let Some(event) = Event::from_midi(message) else { return };
                if let (Event::NoteOn { channel, .. }, true) = (event, self.follows_programs) {
                    send(Event::Instrument { channel, slot: self.parts[usize::from(channel)].slot() });
                }
                send(event);
            }
        }
    }

    /// Roland's messages that make a part play drums, or retune its scale.
    fn set_gs_part(&mut self, block: u8, address: u8, values: &[u8], mut send: impl FnMut(Event)) {
        let channel = match usize::from(block & 15) {
            0 => DRUM_CHANNEL,
            number @ 1..=DRUM_CHANNEL => number - 1,
            number => number,
        };
        let part = &mut self.parts[channel];
        match (address, values) {
            (0x15, &[kit]) => (part.drums, part.drums_by_default) = (kit > 0, kit > 0),
            (0x40..=0x4B, _) => {
                for (cents, &value) in part.scale_cents[usize::from(address - 0x40)..].iter_mut().zip(values)
                {
                    *cents = f32::from(value) - 64.0;
                }
                send(Event::ScaleTuning { channels: 1 << channel, cents: part.scale_cents });
            }
            _ => {}
        }
    }
}

impl Part {
    fn slot(&self) -> Slot {
        Slot::named(if self.drums { "drums" } else { nearest_instrument(self.program) })
            .unwrap_or(Slot::PIANO)
    }
}

/// Programs count from 0. What matters most is that a held sound goes to an instrument that holds.
fn nearest_instrument(program: u8) -> &'static str {
    match program {
        4 | 5 | 7 | 96 | 98 | 100 => "electric-piano",
        8..=11 | 114 => "vibraphone",
        12 | 13 | 47 | 108 | 113 | 115..=118 | 127 => "marimba",
        14 | 112 | 124 => "tubular-bells",
        6 | 15 | 24..=39 | 45 | 46 | 104..=107 | 120 => "guitar",
        40 | 41 | 44 | 48..=51 | 110 | 119 => "violin",
        42 | 43 | 88..=90 | 92..=95 | 97 | 99 | 101..=103 => "cello",
        52..=54 | 85 | 91 => "voice",
        55..=63 | 81 => "trumpet",
        20..=23 | 64..=71 | 80 | 84 | 86 | 87 | 109 | 111 => "saxophone",
        16..=19 | 72..=79 | 82 | 83 | 121..=123 | 125 | 126 => "flute",
        _ => "piano",
    }
}
