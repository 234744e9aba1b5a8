//! Listening to a recording: how many notes it holds, and the pitch and level of each.

mod events;
mod melody;
mod pitch;

use std::ops::Range;

use super::draft::Candidate;
use super::recording::fingerprint;
use crate::audio::Audio;
use events::Levels;
use melody::Melody;
pub(super) use pitch::{Pitch, TOLERANCE};

/// Level and pitch are followed in frames of 10 ms.
const FRAMES_PER_S: usize = 100;
const SHORTEST_S: f32 = 0.02;
/// Under one step of a 16-bit file.
const SILENT_BELOW: f32 = 3e-5;
/// Left out at each end of a legato note, where the pitch is on its way to the next.
const SLIDE_FRAMES: usize = 3;
/// Silence before a note is left alone up to this length.
const LONGEST_LEAD_IN_FRAMES: usize = 25;

/// One note, with what its source says and what its sound says.
pub(super) struct Heard {
    pub candidate: Candidate,
    pub pitch: Pitch,
    pub level_db: f32,
    /// Whether the file has other keys too, so that its name cannot be this note's key.
    pub among_other_keys: bool,
}

/// The notes of one file, or why it has none.
pub(super) fn listen(candidate: &Candidate) -> Result<Vec<Heard>, String> {
    let audio = candidate.note.load().map_err(|error| error.reason())?;
    if audio.duration_s() < SHORTEST_S {
        return Err(format!("shorter than {} ms", SHORTEST_S * 1000.0));
    }
    if audio.peak() < SILENT_BELOW * candidate.note.gain {
        return Err("silent".into());
    }
    let mono = audio.mono();
    let levels = Levels::of(&mono, audio.rate_hz);
    let events = levels.events();
    if candidate.may_hold_several {
        let parts = events.iter().flat_map(|event| parts(&mono, audio.rate_hz, &levels, event));
        let notes =
            real_notes(parts.map(|(frames, legato)| hear(candidate, &audio, frames, legato)).collect());
        if notes.len() > 1 || (notes.len() == 1 && events.len() > 1) {
            return Ok(notes);
        }
    }
    let lead_in = events.first().map(|event| event.start).filter(|&start| start > LONGEST_LEAD_IN_FRAMES);
    Ok(vec![hear(candidate, &audio, lead_in.unwrap_or(0) * levels.hop..audio.frames(), false)])
}

/// The samples of each note in one event, and whether it is cut from a legato phrase.
fn parts(mono: &[f32], rate_hz: u32, levels: &Levels, event: &Range<usize>) -> Vec<(Range<usize>, bool)> {
    let samples = |frames: Range<usize>| frames.start * levels.hop..(frames.end * levels.hop).min(mono.len());
    let body = levels.body(event.clone());
    let Some(notes) = Melody::of(&mono[samples(body.clone())], rate_hz).notes() else {
        return vec![(samples(event.clone()), false)];
    };
    let inner =
        |note: Range<usize>| body.start + note.start + SLIDE_FRAMES..body.start + note.end - SLIDE_FRAMES;
    notes.into_iter().map(|note| (samples(inner(note)), true)).collect()
}

fn hear(candidate: &Candidate, audio: &Audio, frames: Range<usize>, legato: bool) -> Heard {
    let part = audio.cut(frames.clone());
    let mono = part.mono();
    let levels = Levels::of(&mono, part.rate_hz);
    let sound = &mono[levels.onset() * levels.hop..];
    let mut pitch = Pitch::of(sound, part.rate_hz);
    let first_second = &sound[..sound.len().min(part.rate_hz as usize)];
    if let Some(key) = Melody::of(first_second, part.rate_hz).vibrato_centre() {
        // A series in another octave is better evidence than a period, which is easily doubled or halved.
        let other_octave = pitch.clear && pitch.key.is_some_and(|heard| (heard - key).abs() > 6.0);
        if !other_octave {
            pitch.clear |= legato;
            pitch.key = Some(key);
        }
    }
    let mut candidate = candidate.clone();
    let offset = candidate.note.frames.start;
    candidate.note.frames = offset + frames.start..offset + frames.end;
    candidate.note.legato = legato;
    candidate.note.fingerprint = fingerprint(&part);
    Heard { candidate, pitch, level_db: levels.peak_db(), among_other_keys: false }
}

/// Drops the knocks and breaths between pitched notes.
fn real_notes(mut notes: Vec<Heard>) -> Vec<Heard> {
    let loudest = notes.iter().max_by(|a, b| a.level_db.total_cmp(&b.level_db));
    if let Some((pitch, loudest_db)) = loudest.map(|note| (note.pitch.clone(), note.level_db)) {
        let is_stray = |note: &Heard| match note.pitch.key {
            None => pitch.key.is_some(),
            Some(_) => pitch.clear && !note.pitch.clear && note.level_db < loudest_db - 15.0,
        };
        notes.retain(|note| !is_stray(note));
        let other_keys = notes.iter().filter_map(|note| note.pitch.key).any(|key| !pitch.is_near(key));
        notes.iter_mut().for_each(|note| note.among_other_keys = other_keys);
    }
    notes
}
