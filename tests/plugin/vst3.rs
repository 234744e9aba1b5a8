//! The VST3 plugin, and what only it has.

#[path = "both/mod.rs"]
mod both;

use ::vst3::Steinberg::Vst::{IEditControllerTrait, IMidiMapping, IMidiMappingTrait};
use clack_host::events::event_types::NoteExpressionType;
use clack_host::prelude::Pckn;
use timbrel_tests::Vst3Plugin;

use crate::*;

const FORMAT: Format = Format::Vst3;

#[test]
fn a_change_is_saved_before_the_next_block() {
    let mut host = both::bouncing(&[]);
    host.play(&Score::default(), 0.01).unwrap();
    host.set(Param::Instrument, "guitar").unwrap();
    assert!(host.save().unwrap() == both::inactive(&[(Param::Instrument, "guitar")]).save().unwrap());
}

#[test]
fn a_late_echo_of_automation_on_the_main_thread_does_not_sound() {
    let play = |has_echo: bool| {
        let mut host = both::bouncing(&[]);
        let first = host.play(&held(60).at(0.05, Message::Param(Param::Gain, 0.6)), 0.1).unwrap();
        has_echo.then(|| host.set_place(Param::Gain, 0.2).unwrap());
        first.then(host.play(&Score::default(), 0.2).unwrap())
    };
    assert_same(&play(false), &play(true));
}

#[test]
fn a_tuning_expression_adds_to_the_notes_own_tuning() {
    let note = Pckn::new(0_u16, 0_u16, 69_u16, 4_u32);
    let score = Score::default().at(0.0, Message::TunedNoteOn(note, 0.7, -0.3));
    let score = score.at(0.02, Message::Expression(note, NoteExpressionType::Tuning, 2.0));
    assert_pitch(&both::bounce(&[], &score, 0.6).part(0.2..0.6), 70.7);
}

#[test]
fn controller_ids_and_plain_values_that_projects_store_never_change() {
    let mut host = both::inactive(&[]);
    let [transpose, gain] = [Param::Transpose, Param::Gain].map(|param| host.param_id(param).unwrap());
    let controller = &host.as_format::<Vst3Plugin>().unwrap().controller;
    let mapping = controller.cast::<IMidiMapping>().unwrap();
    // SAFETY: `id` is the place for the answer.
    unsafe {
        for (channel, number, stored) in
            [(0, 0, 2_147_481_568), (1, 64, 2_147_481_762), (15, 129, 2_147_483_647), (0, 130, 2_147_481_552)]
        {
            let mut id = 0;
            mapping.getMidiControllerAssignment(0, channel, number, &mut id);
            assert_eq!(id, stored);
        }
        assert_eq!([transpose, gain].map(|id| controller.normalizedParamToPlain(id, 0.25)), [-18.0, 0.25]);
        assert_eq!(controller.plainParamToNormalized(transpose, 18.0), 0.75);
    }
}
