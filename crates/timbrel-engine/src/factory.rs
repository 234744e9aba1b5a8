//! The instruments built into Timbrel, and the numbers by which projects remember them.

/// What each value of the instrument parameter is called. Saved projects and automation hold positions in this
/// list: a new instrument takes the first spare place, and nothing ever moves.
#[rustfmt::skip]
pub(crate) const SLOT_NAMES: [&str; Slot::COUNT] = [
    "custom", "piano", "electric-piano", "guitar", "violin", "cello", "flute", "saxophone", "trumpet", "voice",
    "marimba", "vibraphone", "tubular-bells", "drums", "spare-14", "spare-15", "spare-16", "spare-17",
    "spare-18", "spare-19", "spare-20", "spare-21", "spare-22", "spare-23", "spare-24", "spare-25", "spare-26",
    "spare-27", "spare-28", "spare-29", "spare-30", "spare-31",
];

static MODELS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

/// A value of the instrument parameter. A slot that holds nothing plays the piano.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(u8);

impl Slot {
    /// How many slots there are, the spare ones included.
    pub const COUNT: usize = 32;
    /// The user's own instrument file.
    pub const CUSTOM: Self = Self(0);
    /// What a fresh instance plays.
    pub const PIANO: Self = Self(1);

    /// The slot nearest to a value of the instrument parameter.
    pub fn from_value(value: f32) -> Self {
        Self((value.round() as u8).min(Self::COUNT as u8 - 1))
    }

    /// The value of the instrument parameter that chooses this slot.
    pub fn value(self) -> f32 {
        f32::from(self.0)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::all().find(|slot| SLOT_NAMES[slot.index()].eq_ignore_ascii_case(name))
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub(crate) fn index(self) -> usize {
        usize::from(self.0)
    }

    /// This slot's place in a set of slots.
    pub(crate) fn bit(self) -> u32 {
        1 << self.0
    }
}

/// A built-in instrument.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Factory {
    /// Its permanent place in the instrument parameter.
    pub slot: Slot,
    /// Its name on the command line.
    pub name: &'static str,
    /// Its `.timbrel` file.
    pub bytes: &'static [u8],
}

/// Every built-in instrument, in slot order.
pub fn all() -> impl Iterator<Item = Factory> {
    Slot::all().filter_map(in_slot)
}

/// The built-in instrument of this name, in any letter case.
pub fn find(name: &str) -> Option<Factory> {
    in_slot(Slot::named(name)?)
}

pub(crate) fn in_slot(slot: Slot) -> Option<Factory> {
    let &(name, bytes) = MODELS.iter().find(|(name, _)| *name == SLOT_NAMES[slot.index()])?;
    Some(Factory { slot, name, bytes })
}
