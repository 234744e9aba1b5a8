//! The places where a library may keep its keys, and how far its sounds bear each out.

use std::collections::{BTreeMap, BTreeSet};

use super::hearing::{Heard, TOLERANCE};
use crate::audio::root_key;
use crate::cancel;

/// The share of the notes that must sound as a clue says before it is believed.
const AGREEMENT_NEEDED: f32 = 0.6;
/// A partial under the key that is this many times stronger is the note itself, and no stop that supports it.
const LEADING_STRENGTH: f32 = 1.6;

/// A place where a library may keep its keys.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clue {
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
pub(super) struct Reading {
    clue: Clue,
    pub labels: Vec<Option<f32>>,
    /// Semitones to add to every label.
    pub shift: f32,
    /// How many notes sound at their shifted labels, and what share of those with a label and a pitch that is.
    pub agreeing: usize,
    agreement: f32,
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
    pub(super) fn new(clue: Clue, notes: &[Heard]) -> Self {
        let labels: Vec<Option<f32>> = notes.iter().map(|note| clue.key(note)).collect();
        let pitched = notes.iter().zip(&labels).filter(|(note, _)| note.pitch.key.is_some());
        let pairs: Vec<(&Heard, f32)> = pitched.filter_map(|(note, label)| Some((note, (*label)?))).collect();
        let share = |count: usize| count as f32 / pairs.len().max(1) as f32;
        let mut votes: BTreeMap<i32, Vec<f32>> = BTreeMap::new();
        for &(note, label) in &pairs {
            cancel::check();
            for shift in shifts_that_fit(note, label) {
                votes.entry(shift).or_default().push(label);
            }
        }
        // Any one note fits some shift. Only an octave is likely enough to be believed on few.
        let is_credible = |shift: i32, voters: &[f32]| {
            let clear = pairs
                .iter()
                .filter(|(note, label)| note.pitch.clear && note.pitch.is_near(label + shift as f32));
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
        // The doubtful pitches of bars and bells do not overrule a whole mapping.
        let contradicted = pairs.iter().filter(|(note, label)| contradicts(note, *label)).count();
        let shift = if clue == Clue::Stated && 2 * contradicted < agreeing { 0 } else { shift };
        Self { clue, labels, shift: shift as f32, agreeing, agreement: share(agreeing) }
    }

    /// The corrected label of a sound that is not among the notes.
    pub(super) fn key_of(&self, other: &Heard) -> Option<f32> {
        Some(self.clue.key(other)? + self.shift)
    }

    pub(super) fn is_borne_out(&self) -> bool {
        self.agreement >= AGREEMENT_NEEDED
    }

    pub(super) fn distinct_labels(&self) -> usize {
        distinct(self.labels.iter().flatten().copied())
    }

    pub(super) fn remark(&self) -> Option<String> {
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
fn shifts_that_fit(note: &Heard, label: f32) -> Vec<i32> {
    let pitch = &note.pitch;
    let Some(heard) = pitch.key else { return Vec::new() };
    if !pitch.is_near(label) && pitch.has_partial_at(label) && !contradicts(note, label) {
        return vec![0];
    }
    let below = (heard - label).floor() as i32;
    [below, below + 1].into_iter().filter(|&shift| pitch.is_near(label + shift as f32)).collect()
}

/// Whether the sound leaves no room for `label`. A pitch with no partial of its own yields to a label that has one.
pub(super) fn contradicts(note: &Heard, label: f32) -> bool {
    let (pitch, is_stated) = (&note.pitch, note.candidate.key.is_some());
    let Some(heard) = pitch.key.filter(|heard| pitch.clear && (heard - label).abs() >= TOLERANCE) else {
        return false;
    };
    if !pitch.has_partial_at(label) {
        return !(is_stated && pitch.lacks_only_fundamental(label));
    }
    // Organs and accordions add ranks an octave or two under the key.
    let may_be_a_stop =
        !note.dies_away && pitch.strength_at(heard) < LEADING_STRENGTH * pitch.strength_at(label);
    pitch.steady && heard < label && pitch.has_partial_at(heard) && !(is_stated && may_be_a_stop)
}

pub(super) fn distinct(keys: impl Iterator<Item = f32>) -> usize {
    keys.map(|key| key.round() as i32).collect::<BTreeSet<_>>().len()
}

/// The clue that most notes bear out; failing that, the note names.
pub(super) fn best_guess(notes: &[Heard]) -> Reading {
    let mut readings: Vec<Reading> = GUESSES.iter().map(|&clue| Reading::new(clue, notes)).collect();
    let borne_out = (0..readings.len()).rev().filter(|&index| readings[index].is_borne_out());
    let best = borne_out.max_by_key(|&index| readings[index].agreeing);
    readings.swap_remove(best.unwrap_or(0))
}
