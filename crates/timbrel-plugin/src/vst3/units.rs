//! VST3's units: one for each group of parameters, and then one for each channel, with its list of programs.

use timbrel_engine::Group;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::NOTE_INPUT;
use super::programs::{self, ProgramChange};
use super::{Component, answer, utf16};

/// From 1: the first seven groups in the order of their names, as hosts already know them, and then the others.
pub(super) fn unit_id(group: Group) -> UnitID {
    const FIRST_GROUPS: usize = 7;
    let (first, later) = Group::ALL.split_at(FIRST_GROUPS);
    let by_name = || first.iter().filter(|other| other.name() <= group.name()).count();
    later.iter().position(|&other| other == group).map_or_else(by_name, |place| FIRST_GROUPS + place + 1)
        as UnitID
}

impl IUnitInfoTrait for Component {
    unsafe fn getUnitCount(&self) -> i32 {
        Group::ALL.len() as i32 + programs::COUNT as i32
    }

    unsafe fn getUnitInfo(&self, index: i32, out: *mut UnitInfo) -> tresult {
        let info = Group::ALL.into_iter().find(|&group| unit_id(group) - 1 == index).map(|group| UnitInfo {
            id: unit_id(group),
            parentUnitId: kRootUnitId,
            name: utf16(group.name()),
            programListId: kNoProgramListId,
        });
        let info = info.or_else(|| {
            ProgramChange::on(index.saturating_sub(Group::ALL.len() as i32)).map(ProgramChange::unit)
        });
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, info) }
    }

    unsafe fn getProgramListCount(&self) -> i32 {
        programs::COUNT as i32
    }

    unsafe fn getProgramListInfo(&self, index: i32, out: *mut ProgramListInfo) -> tresult {
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, ProgramChange::on(index).map(ProgramChange::list)) }
    }

    unsafe fn getProgramName(&self, list: i32, program: i32, out: *mut String128) -> tresult {
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, ProgramChange::with_id(list as u32).and(programs::name(program)).map(utf16)) }
    }

    unsafe fn getProgramInfo(&self, _: i32, _: i32, _: *const char8, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn hasProgramPitchNames(&self, _: i32, _: i32) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramPitchName(&self, _: i32, _: i32, _: i16, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: UnitID) -> tresult {
        kResultFalse
    }

    unsafe fn getUnitByBus(
        &self,
        media: MediaType,
        direction: BusDirection,
        bus: i32,
        channel: i32,
        out: *mut UnitID,
    ) -> tresult {
        let change = ProgramChange::on(channel).filter(|_| ((media, direction), bus) == (NOTE_INPUT, 0));
        // SAFETY: the host's place for the answer.
        change.map_or(kResultFalse, |change| unsafe { answer(out, Some(change.unit_id())) })
    }

    unsafe fn setUnitProgramData(&self, _: i32, _: i32, _: *mut IBStream) -> tresult {
        kInvalidArgument
    }
}
