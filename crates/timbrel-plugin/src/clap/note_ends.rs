//! Tells a CLAP host when its notes have died away, so that it can free its own voices.

use clap_sys::events::{CLAP_EVENT_NOTE_END, clap_event_header, clap_event_note, clap_output_events};

use crate::block::{Block, notes};

/// Twice what can be down or sounding at once.
const MOST_NOTES: usize = 1024;
/// Looking through every note in each small block would cost more than promptness is worth.
const SAMPLES_BETWEEN_LOOKS: usize = 256;

pub(super) struct NoteEnds {
    /// The note-ons that have not been answered.
    open: Vec<clap_event_note>,
    samples_since_look: usize,
}

impl NoteEnds {
    pub(super) fn new() -> Self {
        Self { open: Vec::with_capacity(MOST_NOTES), samples_since_look: 0 }
    }

    pub(super) fn begin(&mut self, note_on: &clap_event_note) {
        let name = |note: &clap_event_note| (note.port_index, note.channel, note.key, note.note_id);
        if self.open.len() < MOST_NOTES && self.open.iter().all(|open| name(open) != name(note_on)) {
            self.open.push(*note_on);
        }
    }

    /// Finishes the block, and reports the notes that are over at its last sample.
    ///
    /// # Safety
    /// `out` is null or the host's own for this call.
    pub(super) unsafe fn report(&mut self, block: &mut Block, out: *const clap_output_events) {
        block.finish();
        self.samples_since_look += block.length();
        if self.samples_since_look < SAMPLES_BETWEEN_LOOKS {
            return;
        }
        self.samples_since_look = 0;
        let time = block.length().saturating_sub(1) as u32;
        let is_over =
            |note: &mut clap_event_note| !block.is_playing(notes(note.channel, note.key, note.note_id));
        for note in self.open.extract_if(.., is_over) {
            let size = size_of::<clap_event_note>() as u32;
            let header =
                clap_event_header { size, time, type_: CLAP_EVENT_NOTE_END, flags: 0, ..note.header };
            let end = clap_event_note { header, velocity: 0.0, ..note };
            // SAFETY: by the caller's promise. The host copies the event.
            unsafe {
                out.as_ref().and_then(|list| list.try_push).map(|push| push(out, (&raw const end).cast()))
            };
        }
    }
}
