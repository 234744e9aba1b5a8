//! Listening to a recording: how many notes it holds, and the pitch and level of each.

mod events;
mod melody;
mod pitch;

use std::ops::Range;

use super::draft::Candidate;
use super::envelope::FAINTEST_HOLD_DB;
use super::recording::fingerprint;
use crate::audio::Audio;
use crate::cancel;
use events::Levels;
use melody::Melody;
pub(super) use pitch::{Pitch, TOLERANCE};

/// Level and pitch are followed in frames of 10 ms.
const FRAMES_PER_S: usize = 100;
/// The rate of [`key_track`].
pub(crate) const KEY_TRACK_FRAMES_PER_S: usize = FRAMES_PER_S;
/// Anything shorter is too short for a note.
pub(super) const SHORTEST_NOTE_S: f32 = 0.02;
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
    pub dies_away: bool,
    /// Whether the file has other keys too, so that its name cannot be this note's key.
    pub among_other_keys: bool,
}

/// The fractional MIDI key of each frame of a mono signal that is periodic there, from 50 Hz up.
pub(crate) fn key_track(samples: &[f32], rate_hz: u32) -> Vec<Option<f32>> {
    Melody::of(samples, rate_hz).0
}

/// In semitones upwards.
pub(crate) enum PitchError {
    /// From the key to the recording.
    OffKey(f32),
    /// From the recording to the rebuilt note.
    OffRecording(f32),
}

/// What is plainly wrong with the pitch of a note. Octaves from the key are not, as instruments transpose.
pub(crate) fn pitch_error(real: &Audio, rebuilt: &Audio, key: f32) -> Option<PitchError> {
    let [real, rebuilt] = [real, rebuilt].map(|audio| {
        let mono = audio.mono();
        let levels = Levels::of(&mono, audio.rate_hz);
        pitch_of(&mono[levels.onset() * levels.hop..], audio.rate_hz)
    });
    let off_key = real.key? - key;
    if real.clear && !is_octaves(off_key) && !real.has_partial_at(key) {
        return Some(PitchError::OffKey(off_key));
    }
    let error = rebuilt.key? - real.key?;
    // Where the strongest partials agree, the two pitches are only two readings of one spectrum.
    let is_shared = rebuilt.has_partial_at(real.strongest_key) && real.has_partial_at(rebuilt.strongest_key);
    // A weak fundamental may show in one of the two and not in the other.
    let is_on_key = |pitch: &Pitch| pitch.is_near(key) || pitch.lacks_only_fundamental(key);
    let is_same_note = is_octaves(error) && is_on_key(&real) && is_on_key(&rebuilt);
    (error.abs() > TOLERANCE && (real.clear || real.steady) && !is_shared && !is_same_note)
        .then_some(PitchError::OffRecording(error))
}

/// Whether an interval is a whole number of octaves, or none.
pub(super) fn is_octaves(semitones: f32) -> bool {
    (semitones - 12.0 * (semitones / 12.0).round()).abs() < TOLERANCE
}

/// The notes of one file, or why it has none.
pub(super) fn listen(candidate: &Candidate) -> Result<Vec<Heard>, String> {
    cancel::check();
    let audio = candidate.note.load().map_err(|error| error.reason())?;
    if audio.duration_s() < SHORTEST_NOTE_S {
        return Err(format!("shorter than {} ms", SHORTEST_NOTE_S * 1000.0));
    }
    if audio.peak() < SILENT_BELOW * candidate.note.gain {
        return Err("silent".into());
    }
    let mono = audio.mono();
    let levels = Levels::of(&mono, audio.rate_hz);
    let events = levels.events();
    if candidate.may_hold_several {
        let notes = events.iter().flat_map(|event| notes_in(event, candidate, &audio, &mono, &levels));
        let notes = real_notes(notes.collect());
        if notes.len() > 1 || (notes.len() == 1 && events.len() > 1) {
            return Ok(notes);
        }
    }
    let lead_in = events.first().map(|event| event.start).filter(|&start| start > LONGEST_LEAD_IN_FRAMES);
    Ok(vec![hear(candidate, &audio, lead_in.unwrap_or(0) * levels.hop..audio.frames(), false)])
}

/// The notes of a legato phrase, or else the event as one note.
fn notes_in(
    event: &Range<usize>,
    candidate: &Candidate,
    audio: &Audio,
    mono: &[f32],
    levels: &Levels,
) -> Vec<Heard> {
    let samples = |frames: Range<usize>| frames.start * levels.hop..(frames.end * levels.hop).min(mono.len());
    let body = levels.body(event.clone());
    let inner =
        |note: Range<usize>| body.start + note.start + SLIDE_FRAMES..body.start + note.end - SLIDE_FRAMES;
    let pieces = Melody::of(&mono[samples(body.clone())], audio.rate_hz).notes().unwrap_or_default();
    let notes: Vec<Heard> =
        pieces.into_iter().map(|note| hear(candidate, audio, samples(inner(note)), true)).collect();
    if is_phrase(&notes, levels.peak_in(body)) {
        notes
    } else {
        vec![hear(candidate, audio, samples(event.clone()), false)]
    }
}

/// Whether these are notes of their own, and not one note that wavers, or that sags as it dies like a drum.
fn is_phrase(notes: &[Heard], peak_db: f32) -> bool {
    let keys = || notes.iter().filter_map(|note| note.pitch.key);
    let span = keys().fold(f32::MIN, f32::max) - keys().fold(f32::MAX, f32::min);
    let falls =
        |pair: &[Heard]| pair[1].level_db < pair[0].level_db - 1.0 || pair[1].pitch.key < pair[0].pitch.key;
    let sags = notes.len() < 5
        && notes.windows(2).all(falls)
        && notes.last().is_some_and(|last| last.level_db < peak_db - 5.0);
    span > 1.6 && !sags
}

fn hear(candidate: &Candidate, audio: &Audio, frames: Range<usize>, legato: bool) -> Heard {
    cancel::check();
    let part = audio.cut(frames.clone());
    let mono = part.mono();
    let levels = Levels::of(&mono, part.rate_hz);
    let sound = &mono[levels.onset() * levels.hop..];
    let pitch = pitch_of(sound, part.rate_hz);
    let mut candidate = candidate.clone();
    let offset = candidate.note.frames.start;
    candidate.note.frames = offset + frames.start..offset + frames.end;
    candidate.note.legato = legato;
    candidate.note.fingerprint = fingerprint(&part);
    candidate.note.holds &= levels.end_db() > levels.peak_db() + FAINTEST_HOLD_DB;
    Heard {
        candidate,
        pitch,
        level_db: levels.peak_db(),
        dies_away: levels.dies_away(),
        among_other_keys: false,
    }
}

fn pitch_of(sound: &[f32], rate_hz: u32) -> Pitch {
    let mut pitch = Pitch::of(sound, rate_hz);
    if !pitch.steady
        && let Some((centre, width)) =
            Melody::of(&sound[..sound.len().min(rate_hz as usize)], rate_hz).vibrato()
    {
        // Unless it is badly smeared, a series in another octave outweighs a period, which is easily doubled.
        let other_octave = pitch.clear && pitch.key.is_some_and(|heard| (heard - centre).abs() > 6.0);
        if !other_octave || width > 1.0 {
            pitch.clear &= pitch.is_near(centre);
            pitch.key = Some(centre);
        }
    }
    pitch
}

/// Drops the knocks and breaths between pitched notes.
fn real_notes(mut notes: Vec<Heard>) -> Vec<Heard> {
    let loudest = notes.iter().max_by(|a, b| a.level_db.total_cmp(&b.level_db));
    if let Some((pitch, loudest_db)) = loudest.map(|note| (note.pitch.clone(), note.level_db)) {
        let is_stray = |note: &Heard| match note.pitch.key {
            None => pitch.key.is_some(),
            Some(_) => {
                pitch.clear
                    && !note.pitch.clear
                    && !note.candidate.note.legato
                    && note.level_db < loudest_db - 15.0
            }
        };
        notes.retain(|note| !is_stray(note));
        let other_keys = notes.iter().filter_map(|note| note.pitch.key).any(|key| !pitch.is_near(key));
        notes.iter_mut().for_each(|note| note.among_other_keys = other_keys);
    }
    notes
}
