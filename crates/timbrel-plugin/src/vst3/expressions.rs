//! Note expressions: what a host is told of them, and what their events mean.

use timbrel_engine::{Event, Expression, Notes};
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsAbsolute;
use vst3::Steinberg::Vst::{
    INoteExpressionControllerTrait, NoteExpressionTypeInfo, NoteExpressionValueDescription,
    NoteExpressionValueEvent, String128, TChar, kNoParamId, kNoParentUnitId,
};
use vst3::Steinberg::{kResultFalse, tresult};

use super::{Component, answer, utf16};

struct Offered {
    name: &'static str,
    unit: &'static str,
    kind: Expression,
    /// What the engine gets for a host's 0 and 1.
    range: [f64; 2],
    /// The host's value that changes nothing.
    rest: f64,
}

/// In the order of their VST3 ids.
const OFFERED: [Offered; 6] = [
    Offered { name: "Volume", unit: "dB", kind: Expression::Volume, range: [0.0, 4.0], rest: 0.25 },
    Offered { name: "Pan", unit: "", kind: Expression::Pan, range: [-1.0, 1.0], rest: 0.5 },
    Offered {
        name: "Tuning",
        unit: "semitones",
        kind: Expression::Tuning,
        range: [-120.0, 120.0],
        rest: 0.5,
    },
    Offered { name: "Vibrato", unit: "", kind: Expression::Vibrato, range: [0.0, 1.0], rest: 0.0 },
    Offered { name: "Expression", unit: "", kind: Expression::Dynamics, range: [0.0, 1.0], rest: 1.0 },
    Offered { name: "Brightness", unit: "", kind: Expression::Brightness, range: [0.0, 1.0], rest: 0.5 },
];

pub(super) fn translate(event: &NoteExpressionValueEvent) -> Option<Event> {
    let &Offered { kind, range: [low, high], .. } = OFFERED.get(event.typeId as usize)?;
    let notes = Notes { id: Some(event.noteId), ..Notes::ALL };
    Some(Event::Expression { notes, kind, value: (low + (high - low) * event.value) as f32 })
}

impl INoteExpressionControllerTrait for Component {
    unsafe fn getNoteExpressionCount(&self, bus: i32, _: i16) -> i32 {
        if bus == 0 { OFFERED.len() as i32 } else { 0 }
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: i32,
        _: i16,
        index: i32,
        out: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let expression = OFFERED.get(index as usize).filter(|_| bus == 0);
        let info = expression.map(|&Offered { name, unit, rest, .. }| NoteExpressionTypeInfo {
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
