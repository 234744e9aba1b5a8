//! VST3 carries program changes as a parameter for each channel, with a unit and a list of programs of its own.

use timbrel_engine::{Event, Handle, Patch, Settings};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kIsList, kIsProgramChange};
use vst3::Steinberg::Vst::{ParameterInfo, ProgramListInfo, UnitID, UnitInfo, kRootUnitId};

use super::{midi_controllers, utf16};
use crate::block::MIDI_CHANNELS;

pub(super) const COUNT: u32 = MIDI_CHANNELS as u32;
/// What hosts that treat a program change as a controller call it.
pub(super) const CONTROLLER_NUMBER: i16 = 130;
const FIRST_ID: u32 = midi_controllers::FIRST_ID - COUNT;
/// Clear of the groups' units.
const FIRST_UNIT: UnitID = 101;
const LAST_PROGRAM: u8 = 127;

/// One channel's parameter, whose id is also that of its list.
#[derive(Clone, Copy)]
pub(super) struct ProgramChange {
    channel: u8,
}

impl ProgramChange {
    pub(super) fn on(channel: impl TryInto<u8>) -> Option<Self> {
        channel.try_into().ok().filter(|&channel| u32::from(channel) < COUNT).map(|channel| Self { channel })
    }

    pub(super) fn with_id(id: u32) -> Option<Self> {
        Self::on(id.checked_sub(FIRST_ID)?)
    }

    pub(super) fn id(self) -> u32 {
        FIRST_ID + u32::from(self.channel)
    }

    pub(super) fn unit_id(self) -> UnitID {
        FIRST_UNIT + UnitID::from(self.channel)
    }

    pub(super) fn parameter(self) -> ParameterInfo {
        let name = format!("MIDI Ch. {} Program", self.channel + 1);
        ParameterInfo {
            id: self.id(),
            title: utf16(&name),
            shortTitle: utf16(&name),
            units: utf16(""),
            stepCount: LAST_PROGRAM.into(),
            defaultNormalizedValue: 0.0,
            unitId: self.unit_id(),
            flags: kIsProgramChange | kIsList,
        }
    }

    pub(super) fn unit(self) -> UnitInfo {
        let name = utf16(&format!("MIDI Ch. {}", self.channel + 1));
        UnitInfo { id: self.unit_id(), parentUnitId: kRootUnitId, name, programListId: self.id() as i32 }
    }

    pub(super) fn list(self) -> ProgramListInfo {
        ProgramListInfo {
            id: self.id() as i32,
            name: utf16("General MIDI"),
            programCount: i32::from(LAST_PROGRAM) + 1,
        }
    }

    pub(super) fn event(self, place: f64) -> Option<Event> {
        place.is_finite().then(|| Event::Program { channel: self.channel, program: program_at(place) })
    }

    /// The program that the channel has, so that a host which sends the value back changes nothing.
    pub(super) fn place(self, handle: &Handle) -> f64 {
        match handle.patches(&Settings::default())[usize::from(self.channel)] {
            Patch::Program(program) => place_of(program.into()),
            Patch::Plain(_) => 0.0,
        }
    }
}

pub(super) fn program_at(place: f64) -> u8 {
    (place.clamp(0.0, 1.0) * f64::from(LAST_PROGRAM)).round() as u8
}

pub(super) fn place_of(program: f64) -> f64 {
    (program / f64::from(LAST_PROGRAM)).clamp(0.0, 1.0)
}

pub(super) fn name(program: impl TryInto<u8>) -> Option<&'static str> {
    program
        .try_into()
        .ok()
        .filter(|&program| program <= LAST_PROGRAM)
        .map(|program| Patch::Program(program).name())
}

pub(super) fn place_named(text: &str) -> Option<f64> {
    (0..=LAST_PROGRAM)
        .find(|&program| name(program) == Some(text.trim()))
        .map(|program| place_of(program.into()))
}
