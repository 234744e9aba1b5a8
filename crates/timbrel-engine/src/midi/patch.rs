//! What one channel plays in the multi-timbral mode.

use super::drum_map;
use super::programs::PROGRAMS;
use crate::factory::OFFERED_SLOTS;
use crate::{Param, Settings, Slot};

const FIRST_PLAIN: usize = 1 + PROGRAMS.len();

/// A General MIDI program from 0 to 127, or an instrument as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patch {
    Program(u8),
    Plain(Slot),
}

/// How a note differs from what the parameters make of its instrument.
#[derive(Clone, Copy, Default)]
pub(crate) struct Variation {
    /// Each is the value that a parameter has while its control is at the default.
    pub changes: &'static [(Param, f32)],
    pub gain_db: f32,
    /// A bend, which also moves a drum.
    pub semitones: f32,
}

impl Patch {
    /// The choices of a channel's parameter. Projects hold positions in this list.
    pub(crate) const CHOICES: [&str; FIRST_PLAIN + OFFERED_SLOTS] = {
        let mut names = ["auto"; FIRST_PLAIN + OFFERED_SLOTS];
        let mut choice = 0;
        while choice < names.len() {
            if let Some(patch) = Self::from_choice(choice as f32) {
                names[choice] = patch.name();
            }
            choice += 1;
        }
        names
    };

    /// What a value of a channel's parameter chooses. Auto, which leaves that to program changes, and a value
    /// past the last choice give `None`.
    pub const fn from_choice(value: f32) -> Option<Self> {
        match value as usize {
            0 => None,
            choice @ ..FIRST_PLAIN => Some(Self::Program(choice as u8 - 1)),
            choice => match Slot::offered_at(choice - FIRST_PLAIN) {
                Some(slot) => Some(Self::Plain(slot)),
                None => None,
            },
        }
    }

    /// The value of a channel's parameter that chooses this.
    pub fn choice(self) -> f32 {
        (match self {
            Self::Program(program) => 1 + usize::from(program),
            Self::Plain(slot) => FIRST_PLAIN + slot.offered_place(),
        }) as f32
    }

    /// A program's number from 1 and its name, or an instrument's name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Program(program) => PROGRAMS[program as usize].name,
            Self::Plain(slot) => slot.name(),
        }
    }

    /// The instrument that plays it.
    pub fn slot(self) -> Slot {
        match self {
            Self::Program(program) => PROGRAMS[usize::from(program)].slot,
            Self::Plain(slot) => slot,
        }
    }

    pub(crate) fn variation(self, key: u8) -> Variation {
        match self {
            Self::Program(program) => PROGRAMS[usize::from(program)].variation,
            Self::Plain(Slot::DRUMS) => drum_map::variation(key),
            Self::Plain(_) => Variation::NONE,
        }
    }
}

impl Variation {
    pub(crate) const NONE: Self = Self { changes: &[], gain_db: 0.0, semitones: 0.0 };

    /// The controls still act, by as much as they are from their defaults. A choice that was made wins.
    pub(crate) fn applied_to(&self, settings: &Settings) -> Settings {
        let mut varied = settings.clone();
        for &(param, value) in self.changes {
            let offset = settings.get(param) - param.def().default;
            if offset == 0.0 || param.def().choices.is_empty() {
                varied.set(param, value + offset);
            }
        }
        varied
    }

    /// One parameter of [`applied_to`](Self::applied_to), not yet held to its range.
    pub(crate) fn value(&self, param: Param, settings: &Settings) -> f32 {
        let change = self.changes.iter().find(|change| change.0 == param);
        settings.get(param) + change.map_or(0.0, |(_, value)| value - param.def().default)
    }

    pub(crate) fn gain(&self) -> f32 {
        if self.gain_db == 0.0 { 1.0 } else { 10_f32.powf(self.gain_db / 20.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_past_the_last_choice_chooses_nothing() {
        let last = (Patch::CHOICES.len() - 1) as f32;
        assert_eq!(Patch::from_choice(last), Some(Patch::Plain(Slot::SECOND_CUSTOM)));
        for value in [last + 1.0, 1000.0, f32::INFINITY] {
            assert_eq!((Patch::from_choice(value), Slot::from_second_value(value)), (None, None));
        }
    }
}
