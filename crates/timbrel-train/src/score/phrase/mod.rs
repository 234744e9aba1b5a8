//! The notes of a played phrase, and how it gets from each to the next.

mod change;

use std::ops::Range;

use crate::audio::Audio;
use crate::library::{KEY_TRACK_FRAMES_PER_S, key_track};
use crate::numbers::median;
pub use change::Change;

const SHORTEST_NOTE_S: f32 = 0.07;
/// A note goes on while its pitch stays this near to its mean, in semitones.
const NOTE_WIDTH: f32 = 0.6;
/// Notes with a longer gap between them are not joined.
const LONGEST_CHANGE_S: f32 = 0.15;
/// An octave shares too many partials to be followed, and is often the tracker's slip.
const INTERVALS: Range<f32> = 0.75..11.5;

/// A stretch of steady pitch.
#[derive(Clone, Debug)]
pub struct Note {
    pub span_s: Range<f32>,
    pub key: f32,
}

impl Note {
    pub fn is_joined_to(&self, next: &Self) -> bool {
        next.span_s.start - self.span_s.end <= LONGEST_CHANGE_S
    }
}

/// The notes of one line, in order.
pub fn notes(audio: &Audio) -> Vec<Note> {
    let keys = key_track(&audio.mono(), audio.rate_hz);
    let time_s = |frame: usize| frame as f32 / KEY_TRACK_FRAMES_PER_S as f32;
    let (mut notes, mut start) = (Vec::<Note>::new(), 0);
    while start < keys.len() {
        let (mut sum, mut count) = (0.0, 0.0);
        let steady = keys[start..].iter().map_while(|&key| {
            let key = key.filter(|key| count == 0.0 || (key - sum / count).abs() < NOTE_WIDTH)?;
            (sum, count) = (sum + key, count + 1.0);
            Some(key)
        });
        let steady: Vec<f32> = steady.collect();
        if time_s(steady.len()) < SHORTEST_NOTE_S {
            start += 1;
            continue;
        }
        let note =
            Note { span_s: time_s(start)..time_s(start + steady.len()), key: median(steady.iter().copied()) };
        start += steady.len();
        match notes.last_mut() {
            // The halves of a wide vibrato are one note.
            Some(last) if last.is_joined_to(&note) && (last.key - note.key).abs() < INTERVALS.start => {
                let length_s = |note: &Note| note.span_s.end - note.span_s.start;
                last.key += (note.key - last.key) * length_s(&note) / (length_s(last) + length_s(&note));
                last.span_s.end = note.span_s.end;
            }
            _ => notes.push(note),
        }
    }
    notes
}

/// Each change between two joined `notes` of `audio`.
pub fn changes(audio: &Audio, notes: &[Note]) -> Vec<Change> {
    let (mono, rate_hz) = (audio.mono(), audio.rate_hz as f32);
    let joined = notes.windows(2).filter(|pair| pair[0].is_joined_to(&pair[1]));
    let steps = joined.filter(|pair| INTERVALS.contains(&(pair[0].key - pair[1].key).abs()));
    steps.map(|pair| Change::between(&mono, rate_hz, [&pair[0], &pair[1]])).collect()
}

/// The median of each measure.
pub fn typical(changes: &[Change]) -> Option<Change> {
    let of = |measure: fn(&Change) -> f32| median(changes.iter().map(measure));
    (!changes.is_empty()).then(|| Change {
        length_s: of(|change| change.length_s),
        dip_db: of(|change| change.dip_db),
        noise_db: of(|change| change.noise_db),
        overlap_s: of(|change| change.overlap_s),
    })
}
