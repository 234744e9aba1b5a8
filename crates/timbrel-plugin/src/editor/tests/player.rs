//! Undo, A and B, the presets' upkeep, MIDI learn, the wheels and the velocity curve, by mouse.

use std::fs;

use egui::PointerButton::{Primary, Secondary};
use egui::{Pos2, vec2};
use nice_plug::prelude::Params;
use timbrel_engine::{Event, Param, Settings, Slot, factory};

use super::desk::{Desk, Gesture};
use crate::block::Output;
use crate::instance::Instance;
use crate::shared::Shared;

const EDITED: &str = "•";

impl Desk {
    fn knob(&self, name: &str) -> Pos2 {
        self.find(name) + vec2(0.0, 30.0)
    }

    fn turn(&mut self, name: &str, points: f32) {
        self.drag(self.knob(name), vec2(0.0, -points), Primary);
    }

    fn undo(&mut self) {
        self.click_at(self.find("A") - vec2(60.0, 0.0));
    }

    fn redo(&mut self) {
        self.click_at(self.find("A") - vec2(30.0, 0.0));
    }

    fn right_click(&mut self, place: Pos2, choice: &str) {
        self.press(place, Secondary, true);
        self.press(place, Secondary, false);
        (0..3).for_each(|_| _ = self.frame(Vec::new()));
        self.click(choice);
    }

    fn own_presets(&self) -> usize {
        self.home().join("data/presets").read_dir().unwrap().count()
    }
}

#[test]
fn undo_takes_back_a_whole_drag_or_preset_and_leaves_the_hosts_automation() {
    let mut desk = Desk::new();
    desk.turn("Room", 100.0);
    let turned = desk.shared.params.settings();
    desk.click_each(&["Presets", "Solo violin"]);
    let violin = desk.shared.params.settings();
    desk.reopen();
    desk.undo();
    assert!(desk.shared.params.settings() == turned && desk.shows("Presets"));
    desk.redo();
    assert!(desk.shared.params.settings() == violin && desk.shows("Solo violin") && !desk.shows(EDITED));

    desk.undo();
    desk.shared.params.set_place(Param::Pan, 1.0);
    desk.gestures();
    desk.undo();
    desk.undo();
    assert_eq!([Param::Room, Param::Pan].map(|param| desk.value(param)), [0.0, 1.0]);
    assert_eq!(desk.gestures(), [Gesture::Begin, Gesture::Set, Gesture::End], "the host hears of it");
    desk.turn("Width", 20.0);
    desk.redo();
    assert_eq!(desk.value(Param::Room), 0.0, "a new edit ends the redoing");
}

#[test]
fn undo_brings_back_a_replaced_instrument_and_tuning() {
    let mut desk = Desk::new();
    let files =
        ["flute", "cello"].map(|name| (format!("{name}.timbrel"), factory::find(name).unwrap().bytes));
    for (name, bytes) in &files {
        fs::write(desk.home().join(name), bytes).unwrap();
        desk.click_each(&["Open an instrument…", name, "Open"]);
    }
    fs::write(desk.home().join("fifths.scl"), "Stacked fifths\n1\n3/2\n").unwrap();
    desk.click_each(&["Pitch and tuning", "Load .scl or .kbm…", "fifths.scl", "Open"]);
    desk.undo();
    assert!(!desk.shows("Stacked fifths") && desk.shared.instrument().unwrap().bytes() == files[1].1);
    desk.undo();
    assert!(desk.shared.instrument().unwrap().bytes() == files[0].1);
    desk.undo();
    assert_eq!(desk.shared.params.settings(), Settings::default());
}

#[test]
fn a_and_b_each_keep_a_sound_and_its_undo() {
    let mut desk = Desk::new();
    desk.turn("Room", 100.0);
    let a = desk.shared.params.settings();
    desk.click("B");
    assert_eq!(desk.shared.params.settings(), a);
    desk.click_each(&["Presets", "Solo cello"]);
    let b = desk.shared.params.settings();
    desk.click("A");
    assert!(desk.shared.params.settings() == a && desk.shows("Presets"));
    desk.undo();
    assert_eq!(desk.value(Param::Room), 0.0);
    desk.click("B");
    assert!(desk.shared.params.settings() == b && desk.shows("Solo cello"));
    desk.right_click(desk.find("B"), "Copy B to A");
    desk.click("A");
    assert_eq!(desk.shared.params.settings(), b);
}

#[test]
fn an_edit_marks_the_preset_also_in_a_project_until_it_is_undone() {
    let mut desk = Desk::new();
    let is_marked_when_reopened = |desk: &Desk| {
        let mut other = Desk::new();
        other.shared.deserialize_fields(&desk.shared.serialize_fields());
        other.reopen();
        other.shows("Felt piano") && other.shows(EDITED)
    };
    desk.click_each(&["Presets", "Felt piano"]);
    assert!(!desk.shows(EDITED) && !is_marked_when_reopened(&desk));
    desk.turn("Room", 30.0);
    assert!(desk.shows(EDITED) && is_marked_when_reopened(&desk));
    desk.undo();
    assert!(!desk.shows(EDITED));
}

#[test]
fn a_search_narrows_the_list_and_init_keeps_only_the_instrument() {
    let mut desk = Desk::new();
    desk.click_each(&["Presets", "Find a preset"]);
    desk.replace_text("VOICE men's");
    assert!(desk.shows("Men's choir") && !desk.shows("Concert grand"));
    desk.enter("");
    assert_eq!(desk.value(Param::Unison), 6.0);
    desk.click_each(&["Men's choir", "Init"]);
    let mut expected = Settings::default();
    expected.set(Param::Instrument, factory::find("voice").unwrap().slot.value());
    assert_eq!(desk.shared.params.settings(), expected);
}

#[test]
fn a_preset_is_replaced_or_deleted_only_on_purpose() {
    let mut desk = Desk::new();
    desk.click("Save…");
    desk.enter("Mine");
    desk.turn("Room", 100.0);
    desk.click_each(&["Save…", "Replace"]);
    assert!(desk.own_presets() == 1 && !desk.shows(EDITED));
    desk.click_each(&["→", "←"]);
    assert!(desk.shows("Mine") && desk.value(Param::Room) > 0.4);
    desk.click("Save…");
    desk.enter("");
    assert!(desk.own_presets() == 2 && desk.shows("Mine 2"));

    desk.click_each(&["Mine 2", "delete", "Cancel"]);
    assert_eq!(desk.own_presets(), 2);
    desk.click_each(&["Mine 2", "delete", "Delete"]);
    assert!(desk.own_presets() == 1 && desk.shared.slot() == Slot::PIANO && desk.value(Param::Room) > 0.4);
}

#[test]
fn a_right_click_learns_a_controller_that_the_project_keeps() {
    let mut desk = Desk::new();
    desk.right_click(desk.knob("Room"), "MIDI learn");
    assert!(desk.shows("move a CC"));
    desk.shared.controllers.route(Event::Control { channel: 0, number: 21, value: 0.0 });
    desk.frame(Vec::new());
    assert!(desk.shows("CC 21"));

    let (instance, _) = Instance::new();
    instance.shared.deserialize_fields(&desk.shared.serialize_fields());
    instance.process(Output::default(), Default::default(), |block| block.send_midi(&[0xB5, 21, 127]));
    assert_eq!(instance.shared.params.value(Param::Room), 1.0);

    assert!(desk.shared.serialize_fields()["timbrel"].starts_with(r#"{"version":2,"#));
    desk.right_click(desk.knob("Room"), "Forget CC 21");
    assert!(desk.shared.serialize_fields()["timbrel"].starts_with(r#"{"version":1,"#));
}

#[test]
fn a_version_2_project_opens() {
    let (shared, state) = (Shared::default(), include_str!("../../../../../tests/fixtures/v2-state.json"));
    shared.deserialize_fields(&[("timbrel".into(), state.into())].into());
    assert_eq!(
        (shared.params.place(Param::Room), shared.controllers.number_of(Param::Room)),
        (0.5, Some(74))
    );
}

#[test]
fn the_pitch_wheel_springs_back_even_if_the_window_closes_and_the_mod_wheel_stays() {
    let mut desk = Desk::new();
    let [pitch, modulation] = ["pitch", "mod"].map(|name| desk.find(name) - vec2(0.0, 66.0));
    desk.press(pitch, Primary, true);
    assert_eq!(desk.events(), [Event::Bend { channel: 0, value: 1.0 }]);
    desk.reopen();
    assert_eq!(desk.events(), [Event::Bend { channel: 0, value: 0.0 }]);
    desk.click_at(modulation);
    let events = desk.events();
    assert!(
        !events.is_empty()
            && events.iter().all(|&event| event == Event::Control { channel: 0, number: 1, value: 1.0 })
    );
}

#[test]
fn the_pitch_wheel_springs_back_after_a_long_drag_that_the_host_has_not_read() {
    let mut desk = Desk::new();
    let top = desk.find("pitch") - vec2(0.0, 66.0);
    desk.press(top, Primary, true);
    let lowered = |points: u8| top + vec2(0.0, f32::from(points));
    (1..=50).for_each(|points| desk.move_to(lowered(points)));
    desk.press(lowered(50), Primary, false);
    desk.frame(Vec::new());
    let events = desk.events();
    assert_eq!(events.len(), Desk::RING_EVENTS);
    assert_eq!(events.last(), Some(&Event::Bend { channel: 0, value: 0.0 }));
}

#[test]
fn the_velocity_curve_follows_a_stroke_and_is_the_players_own() {
    let mut desk = Desk::new();
    desk.click("Playing");
    let top_left = desk.find("loud") - vec2(13.0, 7.0);
    desk.drag(top_left, vec2(150.0, 0.0), Primary);
    desk.click_each(&["Presets", "Felt piano"]);
    let settings = desk.shared.params.settings();
    assert!((0..=20_u8).all(|step| settings.curved_velocity(f32::from(step) / 20.0) > 0.97));
    desk.double_click_at(top_left + vec2(50.0, 40.0));
    assert_eq!(Param::VELOCITY_POINTS.map(|point| desk.value(point)), [0.0; 9]);
}
