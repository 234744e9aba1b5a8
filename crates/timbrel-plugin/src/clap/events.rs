//! From a CLAP host's events to the engine's.

use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use timbrel_engine::{Event, Expression, Param};

use super::note_ends::NoteEnds;
use crate::block::{Block, Transport, notes};
use crate::params::{steps, with_host_id};

/// # Safety
/// `list` is null or the host's own for this call.
pub(super) unsafe fn play(list: *const clap_input_events, block: &mut Block, note_ends: &mut NoteEnds) {
    // SAFETY: by the caller's promise.
    unsafe {
        let Some(clap_input_events { size: Some(size), get: Some(get), .. }) = list.as_ref() else { return };
        for event in (0..size(list)).map(|index| get(list, index)) {
            if let Some(header) = event.as_ref().filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)
            {
                block.advance_to(header.time as usize);
                apply(event, block, note_ends);
            }
        }
    }
}

/// # Safety
/// `event` is a whole event of the core space.
unsafe fn apply(event: *const clap_event_header, block: &mut Block, note_ends: &mut NoteEnds) {
    // SAFETY: each type of event is read as the structure that CLAP gives it.
    unsafe {
        match (*event).type_ {
            CLAP_EVENT_PARAM_VALUE => {
                let change = &*event.cast::<clap_event_param_value>();
                if let Some(param) = with_host_id(change.param_id) {
                    block.automate(param, share_of_range(param, change.value));
                }
            }
            CLAP_EVENT_PARAM_MOD => {
                let change = &*event.cast::<clap_event_param_mod>();
                if let Some(param) = with_host_id(change.param_id) {
                    block.modulate(param, share_of_range(param, change.amount));
                }
            }
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                play_note(&*event.cast(), block, note_ends)
            }
            CLAP_EVENT_NOTE_EXPRESSION => {
                expression(&*event.cast()).into_iter().for_each(|own| block.send(own))
            }
            CLAP_EVENT_TRANSPORT => block.follow(transport(&*event.cast())),
            CLAP_EVENT_MIDI => block.send_midi(&(*event.cast::<clap_event_midi>()).data),
            CLAP_EVENT_MIDI_SYSEX => {
                let message = &*event.cast::<clap_event_midi_sysex>();
                if let Some(bytes) =
                    std::ptr::slice_from_raw_parts(message.buffer, message.size as usize).as_ref()
                {
                    block.send_midi(bytes);
                }
            }
            _ => {}
        }
    }
}

/// nice-plug tells a host that a stepped parameter counts its steps, and that any other goes from 0 to 1.
fn share_of_range(param: Param, amount: f64) -> f32 {
    amount as f32 / steps(param).unwrap_or(1.0)
}

pub(super) fn transport(song: &clap_event_transport) -> Transport {
    let has = |flag| song.flags & flag != 0;
    let position_beats = song.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64;
    Transport {
        is_offline: false,
        is_rolling: Some(has(CLAP_TRANSPORT_IS_PLAYING)),
        tempo_bpm: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(song.tempo),
        position_beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then_some(position_beats),
    }
}

fn play_note(event: &clap_event_note, block: &mut Block, note_ends: &mut NoteEnds) {
    let (notes, velocity) = (notes(event.channel, event.key, event.note_id), event.velocity as f32);
    match event.header.type_ {
        CLAP_EVENT_NOTE_ON => {
            note_ends.begin(event);
            if let Some(key) = notes.key {
                block.send(Event::NoteOn {
                    channel: notes.channel.unwrap_or(0),
                    key,
                    id: notes.id,
                    velocity,
                });
            }
        }
        CLAP_EVENT_NOTE_OFF => {
            Event::lift(notes, velocity).into_iter().for_each(|lift| block.send(lift));
            block.send(Event::NoteOff(notes));
        }
        _ => block.send(Event::Choke(notes)),
    }
}

fn expression(event: &clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let (kind, value) = match event.expression_id {
        CLAP_NOTE_EXPRESSION_VOLUME => (Expression::Volume, value),
        CLAP_NOTE_EXPRESSION_PAN => (Expression::Pan, 2.0 * value - 1.0),
        CLAP_NOTE_EXPRESSION_TUNING => (Expression::Tuning, value),
        CLAP_NOTE_EXPRESSION_VIBRATO => (Expression::Vibrato, value),
        CLAP_NOTE_EXPRESSION_EXPRESSION => (Expression::Dynamics, value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => (Expression::Brightness, value),
        CLAP_NOTE_EXPRESSION_PRESSURE => (Expression::Pressure, value),
        _ => return None,
    };
    Some(Event::Expression { notes: notes(event.channel, event.key, event.note_id), kind, value })
}
