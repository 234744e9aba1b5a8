//! Notes of one key that overlap in a file.

use std::collections::HashMap;

use crate::{Event, Notes};

/// The notes that are open on one key, and the note-offs that have not closed them all.
#[derive(Default)]
struct Run {
    open: usize,
    early_offs: Vec<usize>,
}

/// Marks each note-off that would cut short a later note of the same key. Those of a run that never ends are left
/// alone, so that one missing note-off does not hang every note after it.
pub(super) fn early_note_offs<'a>(messages: impl Iterator<Item = &'a [u8]>) -> Vec<bool> {
    let (mut runs, mut is_early) = (HashMap::<(u8, u8), Run>::new(), Vec::new());
    for (index, message) in messages.enumerate() {
        is_early.push(false);
        match Event::from_midi(message) {
            Some(Event::NoteOn { channel, key, .. }) => runs.entry((channel, key)).or_default().open += 1,
            Some(Event::NoteOff(Notes { channel: Some(channel), key: Some(key), .. })) => {
                let run = runs.entry((channel, key)).or_default();
                run.open = run.open.saturating_sub(1);
                if run.open > 0 {
                    run.early_offs.push(index);
                } else {
                    run.early_offs.drain(..).for_each(|early| is_early[early] = true);
                }
            }
            Some(Event::Control { channel, number: 120 | 123.., .. }) => {
                runs.retain(|&(own, _), _| own != channel)
            }
            _ => {}
        }
    }
    is_early
}
