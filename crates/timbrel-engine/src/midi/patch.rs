//! What one channel plays in the multi-timbral mode.

use super::drum_map;
use super::programs::PROGRAMS;
use crate::factory::{BEFORE_SPARES, SLOTS, SPARES};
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
    pub(crate) const CHOICES: [&str; FIRST_PLAIN + SLOTS - SPARES] = {
        let mut names = ["auto"; FIRST_PLAIN + SLOTS - SPARES];
        let mut choice = 0;
        while choice < names.len() {
            if let Some(patch) = Self::from_choice(choice as f32) {
                names[choice] = patch.name();
            }
            choice += 1;
        }
        names
    };

    /// What a value of a channel's parameter chooses, unless it leaves that to program changes.
    pub const fn from_choice(value: f32) -> Option<Self> {
        match value as usize {
            0 => None,
            choice @ ..FIRST_PLAIN => Some(Self::Program(choice as u8 - 1)),
            choice => {
                let index = choice - FIRST_PLAIN;
                Some(Self::Plain(Slot::at(if index < BEFORE_SPARES { index } else { index + SPARES })))
            }
        }
    }

    /// The value of a channel's parameter that chooses this.
    pub fn choice(self) -> f32 {
        (match self {
            Self::Program(program) => 1 + usize::from(program),
            Self::Plain(slot) if slot.index() < BEFORE_SPARES => FIRST_PLAIN + slot.index(),
            Self::Plain(slot) if slot.index() < Slot::COUNT => FIRST_PLAIN + Slot::PIANO.index(),
            Self::Plain(slot) => FIRST_PLAIN + slot.index() - SPARES,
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
