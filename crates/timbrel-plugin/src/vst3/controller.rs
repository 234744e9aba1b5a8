//! What a host shows: parameters, their groups, controllers and note expressions.

use std::sync::atomic::Ordering::Relaxed;

use timbrel_engine::{Group, Param};
use vst3::ComRef;
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsAbsolute;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsHidden, kIsList, kIsReadOnly};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::NOTE_INPUT;
use super::controllers::{self, Controller};
use super::events::EXPRESSIONS;
use super::programs::{self, ProgramChange};
use super::{Component, answer, utf16, view};
use crate::params::{host_id, steps, with_host_id};

/// The groups are units, numbered from 1: the first release's in the order of their names, and then the others.
fn unit_id(group: Group) -> UnitID {
    const FIRST_GROUPS: usize = 7;
    let (first, later) = Group::ALL.split_at(FIRST_GROUPS);
    let by_name = || first.iter().filter(|other| other.name() <= group.name()).count();
    later.iter().position(|&other| other == group).map_or_else(by_name, |place| FIRST_GROUPS + place + 1)
        as UnitID
}

fn parameter_info(index: usize) -> Option<ParameterInfo> {
    let named = |id, name: &str| ParameterInfo {
        id,
        title: utf16(name),
        shortTitle: utf16(name),
        units: utf16(""),
        stepCount: 0,
        defaultNormalizedValue: controllers::UNKNOWN,
        unitId: kRootUnitId,
        flags: kIsReadOnly | kIsHidden,
    };
    let Some(&param) = Param::ALL.get(index) else {
        let index = (index - Param::ALL.len()) as u32;
        if let Some(channel) = index.checked_sub(controllers::COUNT) {
            return ProgramChange::on(channel).map(ProgramChange::parameter);
        }
        let controller = Controller::with_id(controllers::FIRST_ID + index)?;
        return Some(named(controller.id(), &controller.name()));
    };
    let def = param.def();
    Some(ParameterInfo {
        stepCount: steps(param).unwrap_or(0.0) as i32,
        defaultNormalizedValue: def.normalize(def.default).into(),
        unitId: unit_id(def.group),
        flags: kCanAutomate | if def.choices.is_empty() { 0 } else { kIsList },
        ..named(host_id(param), def.name)
    })
}

/// Only whole numbers have a plain value of their own. Ardour stores automation in it.
fn stepped(id: ParamID) -> Option<Param> {
    with_host_id(id).filter(|param| param.def().is_stepped())
}

impl IEditControllerTrait for Component {
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> i32 {
        Param::ALL.len() as i32 + (controllers::COUNT + programs::COUNT) as i32
    }

    unsafe fn getParameterInfo(&self, index: i32, out: *mut ParameterInfo) -> tresult {
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, usize::try_from(index).ok().and_then(parameter_info)) }
    }

    unsafe fn getParamStringByValue(&self, id: ParamID, place: f64, out: *mut String128) -> tresult {
        let text = with_host_id(id).map(Param::def).map(|def| def.format(def.denormalize(place as f32)));
        let program = || ProgramChange::with_id(id).and(programs::name(programs::program_at(place)));
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, text.as_deref().or_else(program).map(utf16)) }
    }

    unsafe fn getParamValueByString(&self, id: ParamID, text: *mut TChar, out: *mut f64) -> tresult {
        let def = with_host_id(id).map(Param::def);
        if text.is_null() || def.is_none() && ProgramChange::with_id(id).is_none() {
            return kInvalidArgument;
        }
        // SAFETY: the text ends with a zero, and `out` is the host's place for the answer.
        unsafe {
            let units: Vec<u16> = (0..).map(|index| *text.add(index)).take_while(|&unit| unit != 0).collect();
            let text = String::from_utf16_lossy(&units);
            let place = match def {
                Some(def) => def.parse_typed(&text).map(|value| def.normalize(value).into()),
                None => programs::place_named(&text),
            };
            place.map_or(kResultFalse, |place| answer(out, Some(place)))
        }
    }

    unsafe fn normalizedParamToPlain(&self, id: ParamID, place: f64) -> f64 {
        let other = ProgramChange::with_id(id).map_or(place, |_| programs::program_at(place).into());
        stepped(id).map_or(other, |param| param.def().denormalize(place as f32).into())
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, plain: f64) -> f64 {
        let other = ProgramChange::with_id(id).map_or(plain, |_| programs::place_of(plain));
        stepped(id).map_or(other, |param| param.def().normalize(plain as f32).into())
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> f64 {
        let shared = &self.instance.shared;
        let other =
            || ProgramChange::with_id(id).map_or(controllers::UNKNOWN, |own| own.place(&shared.handle));
        with_host_id(id).map_or_else(other, |param| shared.params.place(param).into())
    }

    /// The value is shown and saved at once. While audio runs it sounds when it comes with a block, since hosts
    /// also call this, late, to show their automation.
    unsafe fn setParamNormalized(&self, id: ParamID, place: f64) -> tresult {
        let Some(param) = with_host_id(id) else {
            let is_midi = Controller::with_id(id).is_some() || ProgramChange::with_id(id).is_some();
            return if is_midi { kResultOk } else { kInvalidArgument };
        };
        self.instance.shared.params.set_place(param, place as f32);
        self.instance.shared.repaint.request();
        if !self.is_processing.load(Relaxed) {
            self.instance.announce_params();
        }
        kResultOk
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        // SAFETY: the host's handler, to which this adds a reference.
        self.edits.set_handler(unsafe { ComRef::from_raw(handler) }.map(|handler| handler.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _: FIDString) -> *mut IPlugView {
        view::create(self.window.clone(), self.edits.clone())
    }
}

impl IMidiMappingTrait for Component {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: i32,
        channel: i16,
        number: i16,
        out: *mut ParamID,
    ) -> tresult {
        let id = match number {
            programs::CONTROLLER_NUMBER => ProgramChange::on(channel).map(ProgramChange::id),
            _ => Controller::new(channel, number).map(Controller::id),
        };
        // SAFETY: the host's place for the answer.
        id.filter(|_| bus == 0).map_or(kResultFalse, |id| unsafe { answer(out, Some(id)) })
    }
}

impl INoteExpressionControllerTrait for Component {
    unsafe fn getNoteExpressionCount(&self, bus: i32, _: i16) -> i32 {
        if bus == 0 { EXPRESSIONS.len() as i32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: i32,
        _: i16,
        index: i32,
        out: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let expression = EXPRESSIONS.get(index as usize).filter(|_| bus == 0);
        let info = expression.map(|&(name, unit, _, _, rest)| NoteExpressionTypeInfo {
            typeId: index as u32,
            title: utf16(name),
            shortTitle: utf16(name),
            units: utf16(unit),
            unitId: kNoParentUnitId,
            valueDesc: NoteExpressionValueDescription {
                defaultValue: rest,
                minimum: 0.0,
                maximum: 1.0,
                stepCount: 0,
            },
            associatedParameterId: kNoParamId,
            flags: kIsAbsolute as i32,
        });
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, info) }
    }

    unsafe fn getNoteExpressionStringByValue(
        &self,
        _: i32,
        _: i16,
        _: u32,
        _: f64,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn getNoteExpressionValueByString(
        &self,
        _: i32,
        _: i16,
        _: u32,
        _: *const TChar,
        _: *mut f64,
    ) -> tresult {
        kResultFalse
    }
}

/// The units of the groups, and then those of the channels.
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
