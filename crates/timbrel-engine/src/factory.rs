//! The instruments built into Timbrel, and the numbers by which projects remember them.

/// What each value of the instrument parameter is called. Saved projects and automation hold positions in this
/// list, so nothing ever moves, and the spare places go on playing the piano.
#[rustfmt::skip]
pub(crate) const SLOT_NAMES: [&str; Slot::COUNT] = [
    "custom", "piano", "electric-piano", "guitar", "violin", "cello", "flute", "saxophone", "trumpet", "voice",
    "marimba", "vibraphone", "tubular-bells", "drums", "spare-14", "spare-15", "spare-16", "spare-17",
    "spare-18", "spare-19", "spare-20", "spare-21", "spare-22", "spare-23", "spare-24", "spare-25", "spare-26",
    "spare-27", "spare-28", "spare-29", "spare-30", "spare-31",
];

/// The same for the library parameter. A new instrument takes its first spare place.
#[rustfmt::skip]
pub(crate) const LIBRARY_NAMES: [&str; 1 + SLOTS - Slot::COUNT] = [
    "off", "upright-piano", "honky-tonk-piano", "harpsichord", "pipe-organ", "drawbar-organ", "accordion",
    "harmonica", "steel-guitar", "electric-guitar", "electric-bass", "upright-bass", "banjo", "sitar", "harp",
    "viola", "double-bass", "string-ensemble", "tremolo-strings", "pizzicato-strings", "oboe", "clarinet",
    "bassoon", "tenor-saxophone", "ocarina", "french-horn", "trombone", "tuba", "glockenspiel", "xylophone",
    "kalimba", "steel-drums", "timpani", "synth-saw", "synth-square", "synth-triangle", "synth-sine",
    "synth-fm", "synth-pad", "synth-noise", "female-voice", "spare-41", "spare-42", "spare-43", "spare-44",
    "spare-45", "spare-46", "spare-47", "spare-48", "spare-49", "spare-50", "spare-51", "spare-52",
    "spare-53", "spare-54", "spare-55", "spare-56", "spare-57", "spare-58", "spare-59", "spare-60",
    "spare-61", "spare-62", "spare-63", "spare-64", "spare-65", "spare-66", "spare-67", "spare-68",
    "spare-69", "spare-70", "spare-71", "spare-72", "spare-73", "spare-74", "spare-75", "spare-76",
    "spare-77", "spare-78", "spare-79", "spare-80", "spare-81", "spare-82", "spare-83", "spare-84",
    "spare-85", "spare-86", "spare-87", "spare-88", "spare-89", "spare-90", "spare-91", "spare-92",
    "spare-93", "spare-94", "spare-95", "custom-2",
];

/// The slots of both parameters.
pub(crate) const SLOTS: usize = 128;
/// The slots from the drums to the library are empty for good, and no other parameter offers them.
const BEFORE_SPARES: usize = Slot::DRUMS.index() + 1;
const SPARES: usize = Slot::COUNT - BEFORE_SPARES;
/// The slots that the second parameter and the channels' parameters offer.
pub(crate) const OFFERED_SLOTS: usize = SLOTS - SPARES;
/// The choices of the second parameter: off, and then the offered slots.
pub(crate) const SECOND_NAMES: [&str; 1 + OFFERED_SLOTS] = {
    let (mut names, mut place) = (["off"; 1 + OFFERED_SLOTS], 0);
    while let Some(slot) = Slot::offered_at(place) {
        place += 1;
        names[place] = slot.name();
    }
    names
};
/// A library slot's value is its place plus this, far from any that a control of 32 places gives.
const LIBRARY_VALUES: f32 = 1000.0;

static MODELS: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/models.rs"));

/// A place for an instrument, in the instrument parameter or in the library. One that holds nothing plays the piano.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(u8);

impl Slot {
    /// How many places the instrument parameter has, the spare ones included.
    pub const COUNT: usize = 32;
    /// The user's own instrument file.
    pub const CUSTOM: Self = Self(0);
    /// A further file of the user's, as for the second instrument.
    pub const SECOND_CUSTOM: Self = Self::at(SLOTS - 1);
    /// What a fresh instance plays.
    pub const PIANO: Self = Self(1);
    /// The drum kit.
    pub const DRUMS: Self = Self(13);

    /// The slot that has this [`value`](Self::value), or else the nearest place of the instrument parameter.
    pub fn from_value(value: f32) -> Self {
        let nearest = Self((value.round() as u8).min(Self::COUNT as u8 - 1));
        Self::in_library(value - LIBRARY_VALUES).filter(|slot| slot.value() == value).unwrap_or(nearest)
    }

    /// What chooses this slot when [`Settings`](crate::Settings) or an engine is given it for the instrument
    /// parameter. For a slot of the library it lies beyond the places that a host can reach.
    pub fn value(self) -> f32 {
        self.library_place().map_or(f32::from(self.0), |place| LIBRARY_VALUES + place)
    }

    /// The value of the library parameter that chooses this slot, if it is one of the library's.
    pub fn library_place(self) -> Option<f32> {
        self.index().checked_sub(Self::COUNT).map(|beyond| beyond as f32 + 1.0)
    }

    /// The slot that a value of the library parameter chooses, unless that is off.
    pub fn in_library(place: f32) -> Option<Self> {
        let place = place.round() as usize;
        (1..LIBRARY_NAMES.len()).contains(&place).then(|| Self::at(Self::COUNT + place - 1))
    }

    /// The slot that a value of the second parameter chooses, unless that is off.
    pub const fn from_second_value(value: f32) -> Option<Self> {
        match value as usize {
            0 => None,
            choice => Self::offered_at(choice - 1),
        }
    }

    /// The value of the second parameter that chooses this slot.
    pub fn second_value(self) -> f32 {
        (1 + self.offered_place()) as f32
    }

    /// The slot at a place among the [`OFFERED_SLOTS`].
    pub(crate) const fn offered_at(place: usize) -> Option<Self> {
        match place {
            ..BEFORE_SPARES => Some(Self::at(place)),
            BEFORE_SPARES..OFFERED_SLOTS => Some(Self::at(place + SPARES)),
            _ => None,
        }
    }

    /// Its place among the [`OFFERED_SLOTS`]. A spare one has the place of the piano, which it plays.
    pub(crate) fn offered_place(self) -> usize {
        match self.index() {
            index @ ..BEFORE_SPARES => index,
            BEFORE_SPARES..Self::COUNT => Self::PIANO.index(),
            index => index - SPARES,
        }
    }

    pub(crate) const fn at(index: usize) -> Self {
        Self(index as u8)
    }

    pub(crate) const fn name(self) -> &'static str {
        match self.index().checked_sub(Self::COUNT) {
            Some(beyond) => LIBRARY_NAMES[beyond + 1],
            None => SLOT_NAMES[self.index()],
        }
    }

    pub(crate) const fn named(name: &str) -> Option<Self> {
        let mut index = 0;
        while index < SLOTS {
            if Self::at(index).name().eq_ignore_ascii_case(name) {
                return Some(Self::at(index));
            }
            index += 1;
        }
        None
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..SLOTS).map(Self::at)
    }

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }

    /// This slot's place in a set of slots.
    pub(crate) fn bit(self) -> u128 {
        1 << self.0
    }
}

/// A built-in instrument.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Factory {
    /// Its permanent place.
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
    let &(name, bytes) = MODELS.iter().find(|(name, _)| *name == slot.name())?;
    Some(Factory { slot, name, bytes })
}
