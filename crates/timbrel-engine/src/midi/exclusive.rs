//! System exclusive messages: the universal ones, Roland's GS and Yamaha's XG.

use super::general::{BANK_SELECT, DRUM_CHANNEL};
use super::message::{centred, fraction};
use crate::event::Exclusive;
use crate::{Event, System};

/// The name that a stored tuning begins with.
const NAME_BYTES: usize = 16;
const UNCHANGED_KEY: [u8; 3] = [0x7F; 3];

type Sink<'a> = &'a mut dyn FnMut(Event);

/// `data` follows the status byte.
pub(super) fn read(data: &[u8], send: Sink) {
    match *data.split(|&byte| byte > 127).next().unwrap_or_default() {
        [0x7F, _, 4, 1, _, high, ..] => send(Event::MasterVolume(fraction(high))),
        [0x7F, _, 4, 3, low, high, ..] => send(Event::FineTuning { semitones: centred(high, low) }),
        [0x7F, _, 4, 4, _, high, ..] => send(Event::CoarseTuning { semitones: f32::from(high) - 64.0 }),
        [kind @ (0x7E | 0x7F), _, 8, ref rest @ ..] => _ = tuning(rest, kind == 0x7F, send),
        // General MIDI 1 and 2 on, the GS reset and the setting of the GS mode.
        [0x7E, _, 9, 1 | 3, ..] | [0x41, _, 0x42, 0x12, 0x40 | 0, 0, 0x7F, ..] => {
            send(system(Exclusive::Reset { is_xg: false }));
        }
        [0x43, _, 0x4C, 0, 0, 0x7E | 0x7F, ..] => send(system(Exclusive::Reset { is_xg: true })),
        [0x41, _, 0x42, 0x12, 0x40, block @ 0x10..=0x1F, address, ref values @ .., _checksum] => {
            // Roland counts the drum part first.
            let channel = match block & 15 {
                0 => DRUM_CHANNEL as u8,
                number @ 1..=9 => number - 1,
                number => number,
            };
            (address..128).zip(values).filter_map(|(at, &value)| gs_part(channel, at, value)).for_each(send);
        }
        [0x43, _, 0x4C, 8, channel @ 0..16, address, ref values @ ..] => {
            (address..128).zip(values).filter_map(|(at, &value)| xg_part(channel, at, value)).for_each(send);
        }
        _ => {}
    }
}

fn system(message: Exclusive) -> Event {
    Event::System(System(message))
}

fn gs_part(channel: u8, address: u8, value: u8) -> Option<Event> {
    match address {
        0x15 => Some(system(Exclusive::DrumPart { channel, is_drums: value > 0 })),
        0x40..=0x4B => Some(scale_step(channel, address - 0x40, value)),
        _ => None,
    }
}

fn xg_part(channel: u8, address: u8, value: u8) -> Option<Event> {
    match address {
        0x01 => Some(Event::Control { channel, number: BANK_SELECT, value: fraction(value) }),
        0x03 => Some(Event::Program { channel, program: value }),
        0x07 => Some(system(Exclusive::DrumPart { channel, is_drums: value > 0 })),
        0x41..=0x4C => Some(scale_step(channel, address - 0x41, value)),
        _ => None,
    }
}

fn scale_step(channel: u8, step: u8, value: u8) -> Event {
    system(Exclusive::ScaleStep { channel, step, cents: f32::from(value) - 64.0 })
}

/// The MIDI Tuning Standard. Checksums are not looked at, as programs disagree on them.
fn tuning(data: &[u8], is_real_time: bool, send: Sink) -> Option<()> {
    let (form, table, body) = match *data {
        [form @ (8 | 9), high, middle, low, ref steps @ ..] => {
            let channels = u16::from(high & 3) << 14 | u16::from(middle) << 7 | u16::from(low);
            send(Event::ScaleTuning { channels, cents: octave_cents(steps, form == 9)? });
            return Some(());
        }
        [form @ (1 | 2), program, ref body @ ..] => (form, [0, program], body),
        [form @ 4..=7, bank, program, ref body @ ..] => (form, [bank, program], body),
        _ => return None,
    };
    let mut tune = |key: u8, semitones| {
        send(system(Exclusive::KeyTuning { table, key, semitones, moves_sounding_notes: is_real_time }));
    };
    let mut tune_to = |key: u8, pitch @ [semitone, high, low]: [u8; 3]| {
        if pitch != UNCHANGED_KEY {
            tune(key, f32::from(semitone) - f32::from(key) + (centred(high, low) + 1.0) / 2.0);
        }
    };
    match form {
        1 | 4 => {
            (0..128).zip(body.get(NAME_BYTES..)?.as_chunks().0).for_each(|(key, &pitch)| tune_to(key, pitch));
        }
        2 | 7 => {
            let (&count, changes) = body.split_first()?;
            let changes = changes.as_chunks::<4>().0.iter().take(count.into());
            changes.for_each(|&[key, pitch @ ..]| tune_to(key, pitch));
        }
        _ => {
            let cents = octave_cents(body.get(NAME_BYTES..)?, form == 6)?;
            (0..128).for_each(|key| tune(key, cents[usize::from(key % 12)] / 100.0));
        }
    }
    Some(())
}

fn octave_cents(steps: &[u8], is_fine: bool) -> Option<[f32; 12]> {
    Some(if is_fine {
        steps.as_chunks().0.first_chunk::<12>()?.map(|[high, low]| 100.0 * centred(high, low))
    } else {
        steps.first_chunk::<12>()?.map(|step| f32::from(step) - 64.0)
    })
}
