//! General MIDI: which factory instrument plays a program, and which drum plays a key.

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

/// Keys that can stand in for each other, the most alike side by side. A key's first family is its closest.
const DRUM_FAMILIES: [&[u8]; 8] = [
    &[35, 36],
    &[44, 42, 69, 70, 82, 54, 73, 74, 80, 27, 29, 30, 31, 32, 33, 46],
    &[37, 38, 40, 39, 28, 85, 75, 58],
    &[87, 41, 43, 86, 45, 64, 47, 79, 66, 48, 63, 61, 50, 62, 65, 60, 78, 77, 76],
    &[55, 57, 49, 52],
    &[59, 51, 53, 56, 67, 68, 81, 34, 83, 84, 71, 72],
    &[42, 44, 46, 51, 59, 53, 49, 57, 52, 55],
    &[35, 36, 41, 43, 45, 47, 48, 50, 40, 38, 37, 39],
];

/// The key of the recorded drum that plays a General MIDI key: itself, its closest relative, or else its neighbour.
pub(crate) fn recorded_drum(key: u8, recorded: &[u8]) -> u8 {
    let relative = |family: &&[u8]| {
        let place = family.iter().position(|&member| member == key)?;
        let candidates = family.iter().enumerate().filter(|(_, member)| recorded.contains(member));
        candidates.min_by_key(|(other, _)| other.abs_diff(place)).map(|(_, &member)| member)
    };
    let neighbour = || recorded.iter().copied().min_by_key(|other| other.abs_diff(key));
    DRUM_FAMILIES.iter().find_map(relative).or_else(neighbour).unwrap_or(key)
}

/// The closed and the pedal hi-hat.
pub(crate) fn chokes_hi_hat(key: u8) -> bool {
    matches!(key, 42 | 44)
}

pub(crate) fn is_hi_hat(key: u8) -> bool {
    matches!(key, 42 | 44 | 46)
}
