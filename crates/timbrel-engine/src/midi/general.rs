//! General MIDI: following banks, programs and drum parts.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use crate::event::{CHANNELS, Exclusive, PORT_CHANNELS};
use crate::{Event, Param, Patch, Settings, Slot, System};

pub(super) const DRUM_CHANNEL: usize = 9;
pub(super) const BANK_SELECT: u8 = 0;
/// General MIDI 2's banks, which turn any channel into one of their kind.
const DRUM_BANK: u8 = 120;
const MELODY_BANK: u8 = 121;
/// The kits of XG begin here. In GS these banks hold the pitched sounds of older modules.
const XG_DRUM_BANKS: u8 = 126;
/// Set beside the program of a channel that plays drums.
const DRUMS: u8 = 0x80;
/// From more parts than the first number up to the second, each doubling of them lowers every note.
const CROWDING_PARTS: [usize; 2] = [2, 8];
/// Peaks add up faster than power, and slower than amplitude.
const DB_PER_DOUBLING: f32 = 4.5;

/// Each channel's latest program. It outlasts engines and their resets, as a song sends it only once.
pub(crate) struct Programs([AtomicU8; CHANNELS]);

impl Default for Programs {
    fn default() -> Self {
        Self(std::array::from_fn(|channel| first_program(channel).into()))
    }
}

fn first_program(channel: usize) -> u8 {
    if channel % PORT_CHANNELS == DRUM_CHANNEL { DRUMS } else { 0 }
}

impl Programs {
    /// What a channel plays in the multi-timbral mode.
    pub(crate) fn patch(&self, channel: usize, settings: &Settings) -> Patch {
        let by_hand = Param::CHANNELS.get(channel).and_then(|&param| Patch::from_choice(settings.get(param)));
        by_hand.unwrap_or_else(|| match self.0[channel].load(Relaxed) {
            DRUMS.. => Patch::Plain(Slot::DRUMS),
            program => Patch::Program(program),
        })
    }

    /// The room that the parts leave each other. A part is a channel that was given some other instrument than the
    /// piano and the drums, which songs do before their first note.
    pub(crate) fn headroom_db(&self, settings: &Settings) -> f32 {
        let is_part = |&channel: &usize| {
            !matches!(
                self.patch(channel, settings),
                Patch::Program(0) | Patch::Plain(Slot::PIANO | Slot::DRUMS)
            )
        };
        let [few, many] = CROWDING_PARTS;
        DB_PER_DOUBLING * ((0..CHANNELS).filter(is_part).count().clamp(few, many) as f32 / few as f32).log2()
    }

    /// A host's channels, unless they are as at first.
    pub(crate) fn saved(&self) -> Option<[u8; PORT_CHANNELS]> {
        let programs = std::array::from_fn(|channel| self.0[channel].load(Relaxed));
        (programs != std::array::from_fn(first_program)).then_some(programs)
    }

    pub(crate) fn restore(&self, saved: Option<[u8; PORT_CHANNELS]>) {
        self.reset(0..CHANNELS);
        self.0.iter().zip(saved.into_iter().flatten()).for_each(|(own, program)| own.store(program, Relaxed));
    }

    fn reset(&self, channels: Range<usize>) {
        channels.for_each(|channel| self.0[channel].store(first_program(channel), Relaxed));
    }
}

/// What decides whether the next program change means a kit.
pub(crate) struct GeneralMidi {
    parts: [Part; CHANNELS],
    is_xg: bool,
}

#[derive(Clone, Copy, Default)]
struct Part {
    bank: Option<u8>,
    /// What a GS or XG message has made of it.
    is_drums: Option<bool>,
}

impl GeneralMidi {
    pub(crate) fn new() -> Self {
        Self { parts: [Part::default(); CHANNELS], is_xg: false }
    }

    /// `port` is the channels of the port that the event came from.
    pub(crate) fn follow(&mut self, event: Event, port: Range<usize>, programs: &Programs) {
        match event {
            Event::Control { channel, number: BANK_SELECT, value } => {
                self.parts[usize::from(channel)].bank = Some((value * 127.0).round() as u8);
            }
            Event::Program { channel, program } => {
                let kind = if self.means_drums(channel.into()) { DRUMS } else { 0 };
                programs.0[usize::from(channel)].store(program | kind, Relaxed);
            }
            Event::System(System(Exclusive::DrumPart { channel, is_drums })) => {
                self.parts[usize::from(channel)] = Part { bank: None, is_drums: Some(is_drums) };
                let program = &programs.0[usize::from(channel)];
                program.store(program.load(Relaxed) & !DRUMS | if is_drums { DRUMS } else { 0 }, Relaxed);
            }
            Event::System(System(Exclusive::Reset { is_xg })) => {
                self.is_xg = is_xg;
                self.parts[port.clone()].fill(Part::default());
                programs.reset(port);
            }
            _ => {}
        }
    }

    fn means_drums(&self, channel: usize) -> bool {
        let part = self.parts[channel];
        match part.bank {
            Some(DRUM_BANK) => true,
            Some(MELODY_BANK) => false,
            Some(bank) if self.is_xg => bank >= XG_DRUM_BANKS,
            _ => part.is_drums.unwrap_or(first_program(channel) == DRUMS),
        }
    }
}
