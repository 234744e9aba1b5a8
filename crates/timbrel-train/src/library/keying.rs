//! Giving each note its key: labels are weighed against the sound, for the library as a whole and then note by note.

use std::collections::{BTreeMap, BTreeSet};

use timbrel_instrument::labels::note_name;

use super::draft::Draft;
use super::drums;
use super::hearing::{Heard, Pitch, TOLERANCE};
use crate::audio::root_key;

/// The share of the notes that must sound as a clue says before it is believed.
const AGREEMENT_NEEDED: f32 = 0.6;

/// A place where a library may keep its keys.
#[derive(Clone, Copy, PartialEq)]
enum Clue {
    Stated,
    NoteName(usize),
    LastNoteName,
    RootKeyChunk,
    GluedNoteName,
    Number(usize),
    LastNumber,
}

/// In order of trust, for notes whose key is not stated.
const GUESSES: [Clue; 9] = [
    Clue::NoteName(0),
    Clue::LastNoteName,
    Clue::NoteName(1),
    Clue::RootKeyChunk,
    Clue::GluedNoteName,
    Clue::Number(0),
    Clue::Number(1),
    Clue::LastNumber,
    Clue::Number(2),
];

/// One clue's key for each note, and how the sounds bear it out.
struct Reading {
    clue: Clue,
    labels: Vec<Option<f32>>,
    /// Semitones to add to every label.
    shift: f32,
    /// How many notes sound at their shifted labels, and what share of those with a label and a pitch that is.
    agreeing: usize,
    agreement: f32,
}

/// Sets the keys, sets aside the notes that have none, and returns whether they are drums.
pub(super) fn assign(notes: &mut Vec<Heard>, percussion: Option<bool>, draft: &mut Draft) -> bool {
    let stated = Reading::new(Clue::Stated, notes);
    let guessed = best_guess(notes);
    let percussion = percussion.unwrap_or_else(|| sounds_like_a_kit(notes, [&stated, &guessed]));
    let found =
        if percussion { drum_keys(notes, draft) } else { pitched_keys(notes, [stated, guessed], draft) };
    let mut found = found.into_iter();
    notes.retain_mut(|note| {
        let key = found.next().flatten().filter(|key| (0.0..=127.0).contains(key));
        match key {
            Some(key) => note.candidate.note.key = key,
            None if percussion => {
                draft.set_aside(&note.candidate.note.path, "its name is not that of a drum")
            }
            None => draft.set_aside(&note.candidate.note.path, "no pitch in its name or its sound"),
        }
        key.is_some()
    });
    percussion
}

impl Clue {
    fn key(self, note: &Heard) -> Option<f32> {
        let (candidate, name) = (&note.candidate, &note.candidate.name);
        match self {
            Self::Stated => candidate.key,
            _ if candidate.key.is_some() || note.among_other_keys => None,
            Self::NoteName(index) => name.notes.get(index).copied(),
            Self::LastNoteName => name.notes.last().copied(),
            Self::RootKeyChunk => root_key(&candidate.note.path),
            Self::GluedNoteName => name.glued_note,
            Self::Number(index) => name.numbers.get(index).copied(),
            Self::LastNumber => name.numbers.last().copied(),
        }
        .filter(|key| (-24.0..=127.0).contains(key))
    }

    fn description(self) -> &'static str {
        match self {
            Self::Stated => "The keys given",
            Self::RootKeyChunk => "The files' root keys",
            Self::Number(_) | Self::LastNumber => "The numbers in the names",
            _ => "The note names",
        }
    }
}

impl Reading {
    fn new(clue: Clue, notes: &[Heard]) -> Self {
        let labels: Vec<Option<f32>> = notes.iter().map(|note| clue.key(note)).collect();
        let pitched = notes.iter().zip(&labels).filter(|(note, _)| note.pitch.key.is_some());
        let pairs: Vec<(&Pitch, f32)> =
            pitched.filter_map(|(note, label)| Some((&note.pitch, (*label)?))).collect();
        let share = |count: usize| count as f32 / pairs.len().max(1) as f32;
        let mut votes: BTreeMap<i32, Vec<f32>> = BTreeMap::new();
        for &(pitch, label) in &pairs {
            for shift in shifts_that_fit(pitch, label) {
                votes.entry(shift).or_default().push(label);
            }
        }
        // Any one note fits some shift. Only an octave is likely enough to be believed on few.
        let is_credible = |shift: i32, voters: &[f32]| {
            let clear =
                pairs.iter().filter(|(pitch, label)| pitch.clear && pitch.is_near(label + shift as f32));
            let is_octave = shift % 12 == 0 && shift.abs() <= 24;
            let needed = if is_octave {
                1
            } else if 2 * clear.count() > voters.len() {
                3
            } else {
                6
            };
            share(voters.len()) >= AGREEMENT_NEEDED && distinct(voters.iter().copied()) >= needed
        };
        let unshifted = votes.get(&0).map_or(0, Vec::len);
        let credible = votes.iter().filter(|(shift, voters)| is_credible(**shift, voters));
        let best = credible.max_by_key(|(shift, voters)| {
            (voters.len() * if *shift % 12 == 0 { 4 } else { 3 }, -shift.abs())
        });
        let (shift, agreeing) = best.map_or((0, unshifted), |(shift, voters)| (*shift, voters.len()));
        Self { clue, labels, shift: shift as f32, agreeing, agreement: share(agreeing) }
    }

    fn is_borne_out(&self) -> bool {
        self.agreement >= AGREEMENT_NEEDED
    }

    fn distinct_labels(&self) -> usize {
        distinct(self.labels.iter().flatten().copied())
    }

    fn remark(&self) -> Option<String> {
        let semitones = self.shift.abs() as i32;
        let amount = match semitones {
            0 => return None,
            1 => "a semitone".into(),
            12 => "an octave".into(),
            24 => "two octaves".into(),
            _ => format!("{semitones} semitones"),
        };
        let side = if self.shift > 0.0 { "below" } else { "above" };
        Some(format!(
            "{} are {amount} {side} the sounding pitch, and were corrected.",
            self.clue.description()
        ))
    }
}

/// The whole numbers of semitones that would make `label` right.
fn shifts_that_fit(pitch: &Pitch, label: f32) -> Vec<i32> {
    let Some(heard) = pitch.key else { return Vec::new() };
    if !pitch.is_near(label) && pitch.has_partial_at(label) && !contradicts(pitch, label) {
        return vec![0];
    }
    let below = (heard - label).floor() as i32;
    [below, below + 1].into_iter().filter(|&shift| pitch.is_near(label + shift as f32)).collect()
}

/// Whether the sound leaves no room for `label`. A pitch with no partial of its own yields to a label that has one.
fn contradicts(pitch: &Pitch, label: f32) -> bool {
    let Some(heard) = pitch.key.filter(|heard| pitch.clear && (heard - label).abs() >= TOLERANCE) else {
        return false;
    };
    !pitch.has_partial_at(label) || (pitch.steady && heard < label && pitch.has_partial_at(heard))
}

fn distinct(keys: impl Iterator<Item = f32>) -> usize {
    keys.map(|key| key.round() as i32).collect::<BTreeSet<_>>().len()
}

/// The clue that most notes bear out; failing that, the note names.
fn best_guess(notes: &[Heard]) -> Reading {
    let mut readings: Vec<Reading> = GUESSES.iter().map(|&clue| Reading::new(clue, notes)).collect();
    let borne_out = (0..readings.len()).rev().filter(|&index| readings[index].is_borne_out());
    let best = borne_out.max_by_key(|&index| readings[index].agreeing);
    readings.swap_remove(best.unwrap_or(0))
}

/// A kit's keys are drum keys or drum names, and its sounds do not follow them in pitch.
fn sounds_like_a_kit(notes: &[Heard], readings: [&Reading; 2]) -> bool {
    let most =
        |test: &dyn Fn(&Heard) -> bool| 2 * notes.iter().filter(|note| test(note)).count() > notes.len();
    let follows_keys = readings.iter().any(|reading| {
        reading.is_borne_out() && 3 * reading.agreeing > notes.len() && reading.distinct_labels() > 1
    });
    let named = most(&|note| drums::key(&note.candidate.name).is_some());
    let drums = distinct(notes.iter().filter_map(drum_key));
    // One lone drum with a pitch is more use across the keyboard.
    let is_several = drums > 1 || (named && notes.len() > 1 && !most(&|note| note.pitch.key.is_some()));
    !follows_keys && is_several && most(&|note| drum_key(note).is_some()) && !most(&|note| note.pitch.clear)
}

fn drum_key(note: &Heard) -> Option<f32> {
    let (candidate, name) = (&note.candidate, &note.candidate.name);
    let in_kit = |key: &f32| drums::KEYS.contains(key);
    let stated = candidate.drum_key.or(candidate.key).map(f32::round).filter(in_kit);
    stated.or_else(|| drums::key(name)).or_else(|| name.numbers.first().copied().filter(in_kit))
}

fn drum_keys(notes: &[Heard], draft: &mut Draft) -> Vec<Option<f32>> {
    draft.remarks.push(
        "Taken as a drum kit on General MIDI keys. Pass --percussion no for a pitched instrument.".into(),
    );
    let any_key = |note: &Heard| {
        note.candidate.drum_key.or(note.candidate.key).or(note.candidate.name.notes.first().copied())
    };
    notes.iter().map(|note| drum_key(note).or_else(|| any_key(note))).collect()
}

fn pitched_keys(notes: &[Heard], [stated, mut guessed]: [Reading; 2], draft: &mut Draft) -> Vec<Option<f32>> {
    // Names that the sounds do not bear out still beat the doubtful pitches of gongs and pans, if they vary.
    if !guessed.is_borne_out() && guessed.distinct_labels() < 2 {
        guessed.labels.fill(None);
    }
    draft.remarks.extend([&stated, &guessed].into_iter().filter_map(Reading::remark));
    let label = |index: usize| {
        [&stated, &guessed].iter().find_map(|reading| Some(reading.labels[index]? + reading.shift))
    };
    let unlabelled =
        (0..notes.len()).filter(|&index| label(index).is_none() && notes[index].pitch.key.is_some());
    match unlabelled.count() {
        0 => {}
        1 => draft.remarks.push("The key of one note was found from its sound.".into()),
        count => draft.remarks.push(format!("The keys of {count} notes were found from their sound.")),
    }
    let only_noises = notes.iter().enumerate().all(|(index, note)| note.pitch.key.or(label(index)).is_none());
    if only_noises && !notes.is_empty() {
        draft
            .remarks
            .push("No pitch was found, so each sound was put on the key of its strongest frequency.".into());
    }
    let mut key = |index: usize, note: &Heard| match (label(index), note.pitch.key) {
        (Some(label), Some(heard)) if contradicts(&note.pitch, label) => {
            let file = note.candidate.note.path.file_name().unwrap_or_default().to_string_lossy();
            let [label, sounding] = [label, heard].map(|key| note_name(key.round() as u8));
            draft
                .remarks
                .push(format!("{file} is labelled {label} but sounds {sounding}, and was moved there."));
            Some(heard)
        }
        (None, None) if only_noises => Some(note.pitch.strongest_key.clamp(21.0, 108.0)),
        (label, heard) => label.or(heard),
    };
    notes.iter().enumerate().map(|(index, note)| key(index, note)).collect()
}
