//! What a player, a host or a MIDI file can ask of the engine.

use crate::Slot;

/// The channels of one MIDI port, which is all that a host has.
pub(crate) const PORT_CHANNELS: usize = 16;
pub(crate) const PORTS: usize = 8;
/// A song's further ports follow the first.
pub(crate) const CHANNELS: usize = PORTS * PORT_CHANNELS;

/// Numbers of controllers.
pub(crate) const SUSTAIN: u8 = 64;
pub(crate) const ALL_SOUND_OFF: u8 = 120;
/// The mode messages after this one end notes too.
pub(crate) const ALL_NOTES_OFF: u8 = 123;

/// Something that happens between two samples. Channels count from 0.
///
/// Values beyond their range are clamped; an event with a NaN, or for a key or channel that does not exist, is
/// ignored.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A key goes down, with a velocity from 0 to 1. `id` is the host's name for the note.
    NoteOn { channel: u8, key: u8, id: Option<i32>, velocity: f32 },
    /// The same for a note with a tuning of its own, to which [`Expression::Tuning`] adds.
    TunedNoteOn { channel: u8, key: u8, id: Option<i32>, velocity: f32, semitones: f32 },
    /// Keys come up.
    NoteOff(Notes),
    /// Notes end at once, whatever the pedals do.
    Choke(Notes),
    /// A control of single notes moves.
    Expression { notes: Notes, kind: Expression, value: f32 },
    /// A MIDI controller moves, from 0 to 1.
    Control { channel: u8, number: u8, value: f32 },
    /// The pitch wheel moves, from -1 to 1.
    Bend { channel: u8, value: f32 },
    /// Channel aftertouch, from 0 to 1.
    Pressure { channel: u8, value: f32 },
    /// A channel plays its own instrument from now on, whatever the instrument parameter says.
    Instrument { channel: u8, slot: Slot },
    /// MIDI's master fine tuning.
    FineTuning { semitones: f32 },
    /// MIDI's master coarse tuning.
    CoarseTuning { semitones: f32 },
    /// MIDI's master volume, from 0 to 1.
    MasterVolume(f32),
    /// Detunes the twelve notes from C to B on the channels whose bits are set.
    ScaleTuning { channels: u16, cents: [f32; 12] },
    /// Everything falls silent, and every controller returns to its default.
    Panic,
    /// A MIDI program change, from 0 to 127, which counts in the multi-timbral mode.
    Program { channel: u8, program: u8 },
    /// Any other system exclusive message that the engine follows, as [`Event::each_from_midi`] reads it.
    System(System),
}

/// A reset, a setting of General MIDI, GS or XG, or a part of a MIDI Tuning Standard message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct System(pub(crate) Exclusive);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exclusive {
    Reset {
        is_xg: bool,
    },
    DrumPart {
        channel: u8,
        is_drums: bool,
    },
    /// One of the twelve notes from C to B.
    ScaleStep {
        channel: u8,
        step: u8,
        cents: f32,
    },
    /// `table` is a tuning's bank and program.
    KeyTuning {
        table: [u8; 2],
        key: u8,
        semitones: f32,
        moves_sounding_notes: bool,
    },
}

impl System {
    /// Whether it undoes what came before it.
    #[doc(hidden)]
    pub fn is_reset(self) -> bool {
        matches!(self.0, Exclusive::Reset { .. })
    }
}

/// The notes that an event is meant for. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notes {
    pub channel: Option<u8>,
    pub key: Option<u8>,
    pub id: Option<i32>,
}

impl Notes {
    /// Every note.
    pub const ALL: Self = Self { channel: None, key: None, id: None };

    /// The id of the editor's own keyboard, which no host gives out. Its keys and a player's never end each other.
    #[doc(hidden)]
    pub const SCREEN_ID: Option<i32> = Some(i32::MIN);

    /// The notes of one key on one channel.
    pub fn on_key(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }

    pub(crate) fn contains(self, note: NoteName) -> bool {
        let by_id = match (self.id, note.id) {
            (Some(wanted), Some(own)) => wanted == own,
            _ if self.id == Self::SCREEN_ID => false,
            _ if note.id == Self::SCREEN_ID => self.key.is_none(),
            // Some hosts give an id with the note-off only; the key then decides, so that no note hangs.
            (Some(_), None) => self.key.is_some(),
            (None, _) => true,
        };
        by_id && self.channel.is_none_or(|c| c == note.channel) && self.key.is_none_or(|k| k == note.key)
    }
}

/// What later events call a note by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct NoteName {
    pub channel: u8,
    pub key: u8,
    pub id: Option<i32>,
}

/// A control of single notes, with the ranges of CLAP's note expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expression {
    /// A gain from 0 to 4.
    Volume,
    /// From -1 (left) to 1.
    Pan,
    /// Semitones, from -120 to 120.
    Tuning,
    /// From 0 to 1, like the mod wheel.
    Vibrato,
    /// From 0 to 1, like the expression pedal.
    Dynamics,
    /// From 0 to 1; 0.5 changes nothing.
    Brightness,
    /// From 0 to 1, like aftertouch.
    Pressure,
    /// Note-off velocity, from 0 to 1, sent before the note-off. 0.5 changes nothing.
    Lift,
}

impl Event {
    /// The event with its values in range, or `None` if it means nothing.
    pub(crate) fn checked(mut self) -> Option<Self> {
        let clamp = |value: &mut f32, low, high| {
            *value = value.clamp(low, high);
            !value.is_nan()
        };
        let exists = |channel: &u8| usize::from(*channel) < PORT_CHANNELS;
        let is_valid = match &mut self {
            Self::NoteOn { channel, key, velocity, .. } => {
                exists(channel) && *key < 128 && clamp(velocity, 0.0, 1.0)
            }
            Self::TunedNoteOn { channel, key, velocity, semitones, .. } => {
                exists(channel) && *key < 128 && clamp(velocity, 0.0, 1.0) && clamp(semitones, -120.0, 120.0)
            }
            Self::Control { channel, number, value } => {
                exists(channel) && *number < 128 && clamp(value, 0.0, 1.0)
            }
            Self::Bend { channel, value } => exists(channel) && clamp(value, -1.0, 1.0),
            Self::Pressure { channel, value } => exists(channel) && clamp(value, 0.0, 1.0),
            Self::Instrument { channel, .. } => exists(channel),
            Self::Program { channel, program } => exists(channel) && *program < 128,
            Self::Expression { value, .. } => !value.is_nan(),
            Self::FineTuning { semitones } | Self::CoarseTuning { semitones } => {
                clamp(semitones, -64.0, 64.0)
            }
            Self::MasterVolume(volume) => clamp(volume, 0.0, 1.0),
            Self::ScaleTuning { cents, .. } => cents.iter_mut().all(|cents| clamp(cents, -100.0, 100.0)),
            Self::NoteOff(_) | Self::Choke(_) | Self::Panic | Self::System(_) => true,
        };
        is_valid.then_some(self)
    }

    /// The event with its one channel, if it has one, counted from `first_channel`.
    pub(crate) fn shifted(mut self, first_channel: u8) -> Self {
        if let Self::NoteOn { channel, .. }
        | Self::TunedNoteOn { channel, .. }
        | Self::NoteOff(Notes { channel: Some(channel), .. })
        | Self::Expression { notes: Notes { channel: Some(channel), .. }, .. }
        | Self::Control { channel, .. }
        | Self::Bend { channel, .. }
        | Self::Pressure { channel, .. }
        | Self::Program { channel, .. }
        | Self::System(System(
            Exclusive::DrumPart { channel, .. } | Exclusive::ScaleStep { channel, .. },
        )) = &mut self
        {
            *channel += first_channel;
        }
        self
    }

    /// What goes just before a note-off that has a velocity. Hosts and keyboards without one give 0.
    pub fn lift(notes: Notes, velocity: f32) -> Option<Self> {
        (velocity > 0.0).then_some(Self::Expression { notes, kind: Expression::Lift, value: velocity })
    }
}
