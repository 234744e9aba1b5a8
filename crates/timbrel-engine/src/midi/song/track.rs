//! Reading a track's events, and finding the way back to them after damage.

use super::chunks::starts_with_mark;
use super::faults::{Fault, Faults};

/// A guess at what damaged bytes meant is believed if this many sound events follow it.
const PROOF_EVENTS: usize = 6;
/// A few stray bytes are likelier than a wrong value that leaves the events after it out of step.
const NEAR_BYTES: usize = 4;
const REAL_TIME: std::ops::RangeInclusive<u8> = 0xF8..=0xFE;

/// What happens at a tick of a track.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Step<'a> {
    /// The status and two data bytes, of which some messages use one.
    Channel([u8; 3]),
    /// What follows the status byte. A long message goes on in escapes.
    Exclusive(&'a [u8]),
    Escape(&'a [u8]),
    Tempo {
        beat_us: u32,
    },
    Port(u8),
    /// A port by its name, which files give beside its number or in place of it.
    Device(&'a [u8]),
    End,
    Nothing,
}

#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a [u8],
    /// The standard ends running status at meta and system events, but real files carry on with it.
    status: Option<u8>,
}

#[derive(Clone, Copy)]
struct Reading<'a> {
    delta: u32,
    step: Step<'a>,
    fault: Option<Fault>,
    after: Cursor<'a>,
}

/// The steps with their ticks, ending in [`Step::End`], and how many bytes they took.
pub(super) fn read<'a>(body: &'a [u8], faults: &mut Faults) -> (Vec<(u64, Step<'a>)>, usize) {
    let (mut cursor, mut tick, mut steps) = (Cursor { rest: body, status: None }, 0, Vec::new());
    while !cursor.is_at_end() {
        let Some(Reading { delta, step, fault, after }) = cursor.best_reading() else {
            faults.add(Fault::TrackLength);
            cursor.rest = &[];
            break;
        };
        fault.into_iter().for_each(|fault| faults.add(fault));
        (cursor, tick) = (after, tick + u64::from(delta));
        match step {
            Step::End if cursor.is_at_end() || !(Cursor { status: None, ..cursor }).makes_sense() => break,
            Step::End => faults.add(Fault::EarlyEnd),
            Step::Nothing => {}
            step => steps.push((tick, step)),
        }
    }
    steps.push((tick, Step::End));
    (steps, body.len() - cursor.rest.len())
}

impl Reading<'_> {
    /// A program that lets one velocity pass 127 does so with many.
    fn is_loud_note(&self) -> bool {
        matches!(self.step, Step::Channel([0x90..=0x9F, 1..=127, 127]))
    }
}

impl<'a> Cursor<'a> {
    fn is_at_end(self) -> bool {
        self.rest.is_empty() || starts_with_mark(self.rest) && self.rest.get(4) == Some(&0)
    }

    fn best_reading(self) -> Option<Reading<'a>> {
        let plain = self.reading(false);
        if let Some(Reading { fault: None, .. }) = plain {
            return plain;
        }
        let doubts = |reading: &Reading| match reading.step {
            Step::End => Some(0),
            // Far likelier a byte of padding, and then a status.
            Step::Channel([0x80..=0x9F, 0, 127]) => None,
            _ => reading.after.doubts(),
        };
        let without_real_time = self.reading(true);
        let is_stray = plain.is_some_and(|plain| plain.fault == Some(Fault::StrayBytes));
        let guesses = if is_stray { [plain, without_real_time] } else { [without_real_time, plain] };
        (guesses.into_iter().flatten().filter(|guess| doubts(guess).is_some()).min_by_key(doubts))
            .or_else(|| self.skipping(NEAR_BYTES))
            .or(without_real_time)
            .or_else(|| self.skipping(usize::MAX))
    }

    /// Passes over as few bytes as it takes to reach an event that has its own status and makes sense.
    fn skipping(self, most_bytes: usize) -> Option<Reading<'a>> {
        let mut after_delta = self;
        let delta = after_delta.number();
        let delta_bytes = self.rest.len() - after_delta.rest.len();
        (1..self.rest.len().min(most_bytes.saturating_add(delta_bytes + 1))).find_map(|skipped| {
            let after = Self { rest: &self.rest[skipped..], status: None };
            let delta = delta.filter(|_| skipped >= delta_bytes).unwrap_or(0);
            // Inside a long number, its end would pass for a short one.
            let is_whole = skipped >= delta_bytes || delta_bytes > 2;
            let fault =
                Some(if after_delta.rest.first() == Some(&0xFF) { Fault::Meta } else { Fault::StrayBytes });
            let mut channel_event = after;
            let is_event = channel_event.number().is_some() && channel_event.rest.first() >= Some(&0x80);
            (is_whole && is_event && after.makes_sense()).then_some(Reading {
                delta,
                step: Step::Nothing,
                fault,
                after: Self { status: self.status, ..after },
            })
        })
    }

    fn makes_sense(self) -> bool {
        self.doubts().is_some()
    }

    /// How many of the next events have faults, or `None` if they seem to be read out of step.
    fn doubts(mut self) -> Option<usize> {
        let mut doubts = 0;
        for _ in 0..PROOF_EVENTS {
            if self.is_at_end() {
                break;
            }
            let (reading, mut body) = (self.reading(false)?, self);
            let has_status = body.number().and(body.byte()) >= Some(0x80);
            // No program begins a number with a zero.
            if self.rest[0] == 0x80 || reading.fault.is_some() && !has_status && !reading.is_loud_note() {
                return None;
            }
            if reading.step == Step::End {
                break;
            }
            (self, doubts) = (reading.after, doubts + usize::from(reading.fault.is_some()));
        }
        Some(doubts)
    }

    /// The next event as it stands, or with real-time bytes taken out of it as on a cable.
    fn reading(mut self, drops_real_time: bool) -> Option<Reading<'a>> {
        let (delta, mut fault) = (self.number()?, None);
        let mut drop_real_time = |cursor: &mut Self| {
            // More in a row are left to the search for the next event, which keeps a reading short.
            for _ in 0..if drops_real_time { NEAR_BYTES } else { 0 } {
                if cursor.rest.first().is_some_and(|byte| REAL_TIME.contains(byte)) {
                    (cursor.rest, fault) = (&cursor.rest[1..], Some(Fault::StrayBytes));
                }
            }
        };
        drop_real_time(&mut self);
        let status = if *self.rest.first()? < 0x80 { self.status? } else { self.byte()? };
        let (step, own_fault) = match status {
            0xFF => self.meta()?,
            0xF0 => (Step::Exclusive(self.counted_bytes()?), None),
            0xF7 => (Step::Escape(self.counted_bytes()?), None),
            0xF1.. => {
                let data = self
                    .rest
                    .split_off(..if status == 0xF2 { 2 } else { matches!(status, 0xF1 | 0xF3).into() });
                data.filter(|data| data.is_ascii()).map(|_| (Step::Nothing, Some(Fault::StrayBytes)))?
            }
            _ => {
                self.status = Some(status);
                let mut message = [status, 0, 0];
                for byte in &mut message[1..message_length(status)] {
                    drop_real_time(&mut self);
                    *byte = self.byte()?;
                }
                channel_step(message)
            }
        };
        (fault.is_none() || own_fault.is_none()).then_some(Reading {
            delta,
            step,
            fault: fault.or(own_fault),
            after: self,
        })
    }

    fn meta(&mut self) -> Option<(Step<'a>, Option<Fault>)> {
        let kind = self.byte()?;
        if kind == 0x2F {
            return Some((Step::End, (self.byte() != Some(0)).then_some(Fault::Meta)));
        }
        let damaged = (Step::Nothing, Some(Fault::Meta));
        Some(match (kind, self.counted_bytes()?) {
            (0x51, &[high, middle, low]) => match u32::from_be_bytes([0, high, middle, low]) {
                0 => damaged,
                beat_us => (Step::Tempo { beat_us }, None),
            },
            (0x21, &[port]) => (Step::Port(port), None),
            (0x09, name) => (Step::Device(name), None),
            // The port, the tempo and the two signatures, which have fixed lengths and ranges.
            (0x58, [_, _, _, _]) | (0x59, [0..=7 | 0xF9..=0xFF, 0 | 1]) => (Step::Nothing, None),
            (0x21 | 0x51 | 0x58 | 0x59 | 0x80.., _) => damaged,
            _ => (Step::Nothing, None),
        })
    }

    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    /// Seven bits to a byte, in up to four.
    fn number(&mut self) -> Option<u32> {
        let length = 1 + self.rest.iter().take(4).position(|&byte| byte < 0x80)?;
        Some(self.rest.split_off(..length)?.iter().fold(0, |sum, &byte| sum << 7 | u32::from(byte & 0x7F)))
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?;
        self.rest.split_off(..length as usize)
    }
}

pub(super) fn message_length(status: u8) -> usize {
    if matches!(status, 0xC0..=0xDF) { 2 } else { 3 }
}

/// A value that is too large has a nearest one, but a key or a controller does not.
fn channel_step(message @ [status, first, second]: [u8; 3]) -> (Step<'static>, Option<Fault>) {
    match message {
        [_, 0..0x80, 0..0x80] => (Step::Channel(message), None),
        [0..0xC0, 0x80..=0xFF, _] => (Step::Nothing, Some(Fault::LargeData)),
        _ => (Step::Channel([status, first.min(127), second.min(127)]), Some(Fault::LargeData)),
    }
}
