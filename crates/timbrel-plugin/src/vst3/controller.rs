//! What a host shows: the parameters, and those that stand for MIDI.

use std::sync::atomic::Ordering::Relaxed;

use timbrel_engine::Param;
use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsHidden, kIsList, kIsReadOnly};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::midi_controllers::{self, Controller};
use super::programs::{self, ProgramChange};
use super::units::unit_id;
use super::{Component, answer, utf16, view};
use crate::params::{host_id, steps, with_host_id};

fn parameter_info(index: usize) -> Option<ParameterInfo> {
    let named = |id, name: &str| ParameterInfo {
        id,
        title: utf16(name),
        shortTitle: utf16(name),
        units: utf16(""),
        stepCount: 0,
        defaultNormalizedValue: midi_controllers::UNKNOWN,
        unitId: kRootUnitId,
        flags: kIsReadOnly | kIsHidden,
    };
    let Some(&param) = Param::ALL.get(index) else {
        let index = (index - Param::ALL.len()) as u32;
        if let Some(channel) = index.checked_sub(midi_controllers::COUNT) {
            return ProgramChange::on(channel).map(ProgramChange::parameter);
        }
        let controller = Controller::with_id(midi_controllers::FIRST_ID + index)?;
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
        Param::ALL.len() as i32 + (midi_controllers::COUNT + programs::COUNT) as i32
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
            || ProgramChange::with_id(id).map_or(midi_controllers::UNKNOWN, |own| own.place(&shared.handle));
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
