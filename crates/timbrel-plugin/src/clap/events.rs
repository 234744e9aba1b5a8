//! From a CLAP host's events to the engine's.

use clap_sys::events::*;
use clap_sys::fixedpoint::CLAP_BEATTIME_FACTOR;
use timbrel_engine::{Event, Expression};

use super::note_ends::NoteEnds;
use crate::instance::{Block, Transport, notes};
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
unsafe fn apply(event: *const clap_event_header, block: &mut Block, note_ends: &mut NoteEnds) -> Option<()> {
    // SAFETY: each type of event is read as the structure that CLAP gives it.
    let event = unsafe {
        match (*event).type_ {
            CLAP_EVENT_PARAM_VALUE => {
                let change = &*event.cast::<clap_event_param_value>();
                let param = with_host_id(change.param_id)?;
                block.automate(param, change.value as f32 / steps(param).unwrap_or(1.0));
                None
            }
            CLAP_EVENT_PARAM_MOD => {
                let change = &*event.cast::<clap_event_param_mod>();
                let param = with_host_id(change.param_id)?;
                block.modulate(param, change.amount as f32 / steps(param).unwrap_or(1.0));
                None
            }
            CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => {
                note(&*event.cast(), block, note_ends)
            }
            CLAP_EVENT_NOTE_EXPRESSION => expression(&*event.cast()),
            CLAP_EVENT_TRANSPORT => {
                block.follow(transport(&*event.cast()));
                None
            }
            CLAP_EVENT_MIDI => {
                block.send_midi(&(*event.cast::<clap_event_midi>()).data);
                None
            }
            CLAP_EVENT_MIDI_SYSEX => {
                let message = &*event.cast::<clap_event_midi_sysex>();
                block.send_midi(
                    std::ptr::slice_from_raw_parts(message.buffer, message.size as usize).as_ref()?,
                );
                None
            }
            _ => None,
        }
    };
    block.send(event?);
    Some(())
}

pub(super) fn transport(song: &clap_event_transport) -> Transport {
    let has = |flag| song.flags & flag != 0;
    let position_beats = song.song_pos_beats as f64 / CLAP_BEATTIME_FACTOR as f64;
    Transport {
        is_offline: false,
        is_rolling: Some(has(CLAP_TRANSPORT_IS_PLAYING)),
        tempo: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(song.tempo),
        position_beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then_some(position_beats),
    }
}

fn note(event: &clap_event_note, block: &mut Block, note_ends: &mut NoteEnds) -> Option<Event> {
    let notes = notes(event.channel, event.key, event.note_id);
    Some(match event.header.type_ {
        CLAP_EVENT_NOTE_ON => {
            note_ends.begin(event);
            let (channel, velocity) = (notes.channel.unwrap_or(0), event.velocity as f32);
            Event::NoteOn { channel, key: notes.key?, id: notes.id, velocity }
        }
        CLAP_EVENT_NOTE_OFF => {
            Event::lift(notes, event.velocity as f32).into_iter().for_each(|lift| block.send(lift));
            Event::NoteOff(notes)
        }
        _ => Event::Choke(notes),
    })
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
