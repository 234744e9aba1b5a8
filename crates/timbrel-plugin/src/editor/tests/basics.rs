//! Knobs, keys, files and presets, by mouse.

use std::fs;

use egui::{PointerButton, vec2};
use nice_plug::prelude::Params;
use timbrel_engine::{Event, Param, Slot, factory};

use super::desk::{Desk, Gesture};
use crate::editor::panels::{Page, is_shown_elsewhere};

fn last_factory() -> timbrel_instrument::Instrument {
    timbrel_instrument::Instrument::from_bytes(factory::all().last().unwrap().bytes).unwrap()
}

#[test]
fn every_parameter_has_a_control() {
    let mut desk = Desk::new();
    let mut missing: Vec<Param> =
        Param::ALL.into_iter().filter(|&param| !is_shown_elsewhere(param)).collect();
    for page in Page::ALL {
        desk.click(page.name());
        missing.retain(|param| !desk.shows(param.def().name));
        for section in crate::editor::sections::of(page) {
            desk.click_at(desk.find_first(section.name));
            missing.retain(|param| !desk.shows(param.def().name));
        }
    }
    assert_eq!(missing, []);
}

#[test]
fn choosing_an_instrument_sets_its_parameter_and_shows_its_credits() {
    let mut desk = Desk::new();
    let instrument = last_factory();
    desk.choose(&instrument.about().name);
    assert_eq!(desk.shared.slot(), factory::all().last().unwrap().slot);
    let gestures = desk.gestures();
    assert!(!gestures.is_empty());
    assert!(gestures.chunks(3).all(|one| one == [Gesture::Begin, Gesture::Set, Gesture::End]));
    assert!(desk.shows(&instrument.about().credits));
}

#[test]
fn an_instrument_sheds_the_last_presets_settings_and_keeps_the_players() {
    let mut desk = Desk::new();
    desk.shared.params.set_place(Param::Transpose, 0.75);
    desk.choose(&last_factory().about().name);
    let alone = desk.shared.params.settings();
    for preset in ["Solo violin", "Men's choir", "Piano pad"] {
        desk.click_each(&["Presets", preset]);
        desk.choose(&last_factory().about().name);
        assert_eq!(desk.shared.params.settings(), alone);
    }
    desk.choose("Violin");
    assert_eq!(
        [Param::Mode, Param::Attack, Param::Transpose].map(|param| desk.value(param)),
        [0.0, 0.0, 18.0]
    );

    desk.shared.params.set_place(Param::Attack, 1.0);
    desk.click_at(desk.find_first("Violin"));
    assert_eq!(desk.value(Param::Attack), 5000.0, "a click on the playing row changes nothing");
}

#[test]
fn a_projects_own_instrument_keeps_a_row_without_its_file() {
    let mut desk = Desk::new();
    let [own, other] = ["flute", "cello"].map(|name| factory::find(name).unwrap().bytes);
    desk.shared.load(|handle| handle.load_custom(own)).unwrap();
    desk.reopen();
    fs::write(desk.home().join("other.timbrel"), other).unwrap();
    desk.click_each(&["Open an instrument…", "other.timbrel", "Open"]);
    desk.choose("Piano");
    desk.reopen();
    desk.scroll(desk.find("KEYBOARDS"), -1000.0);
    desk.click_at(desk.find("IN THIS PROJECT") + vec2(0.0, 22.0));
    assert_eq!(desk.shared.slot(), Slot::CUSTOM);
    assert!(desk.shared.instrument().unwrap().bytes() == own);
}

#[test]
fn a_typed_path_counts_without_enter_and_a_new_try_clears_the_old_error() {
    let mut desk = Desk::new();
    fs::create_dir(desk.home().join("empty")).unwrap();
    ["a.tsv", "b.txt"].into_iter().for_each(|name| fs::write(desk.home().join(name), "").unwrap());
    desk.shared.report("An old error".to_owned());
    desk.click("New from recordings…");
    assert!(desk.shows("a.tsv") && desk.shows("b.txt"));
    desk.click(&desk.home().display().to_string());
    desk.replace_text("~/nowhere");
    desk.click("Read this folder");
    assert!(desk.shows("~/nowhere"), "nothing is learned from a path that does not exist");
    desk.click("~/nowhere");
    desk.replace_text(" '~/empty/' ");
    desk.click("Read this folder");
    assert!(!desk.mentions("An old error"));
    desk.wait_for_training();
    assert!(desk.mentions(&format!("{}: nothing to learn from", desk.home().join("empty").display())));
}

#[test]
fn a_presets_name_is_typed_at_once_and_the_arrows_pass_an_unreadable_one() {
    let mut desk = Desk::new();
    desk.click("Save…");
    desk.enter("Zither");
    fs::write(desk.home().join("data/presets/Broken.timbrel-preset"), "{").unwrap();
    desk.reopen();
    assert!(desk.shows("Zither"));
    desk.click("←");
    assert!(desk.shows("General MIDI") && desk.mentions("Broken.timbrel-preset: it is damaged"));
    desk.click("→");
    assert!(desk.shows("Zither"));
}

#[test]
fn a_knob_turns_in_one_gesture_finely_with_the_right_button_and_resets_on_a_double_click() {
    let mut desk = Desk::new();
    let knob = desk.find("Room") + vec2(0.0, 30.0);
    desk.drag(knob, vec2(0.0, -100.0), PointerButton::Primary);
    let coarse = desk.value(Param::Room);
    assert!((coarse - 0.5).abs() < 0.01, "{coarse}");
    let gestures = desk.gestures();
    assert!(
        matches!(&gestures[..], [Gesture::Begin, moves @ .., Gesture::End] if moves.iter().all(|one| *one == Gesture::Set))
    );

    desk.drag(knob, vec2(0.0, -100.0), PointerButton::Secondary);
    assert!((desk.value(Param::Room) - coarse - 0.05).abs() < 0.005);
    desk.double_click_at(knob);
    assert_eq!(desk.value(Param::Room), 0.0);
}

#[test]
fn a_value_can_be_typed_and_nonsense_is_refused() {
    let mut desk = Desk::new();
    desk.click("0.0 dB");
    desk.enter("-6,5");
    assert!(desk.shows("-6.5 dB"));
    desk.click("-6.5 dB");
    desk.enter("loud");
    assert!(desk.shows("-6.5 dB") && desk.mentions("Gain takes a value such as"));
}

#[test]
fn closing_the_window_in_a_drag_ends_the_gesture_and_the_note() {
    let mut desk = Desk::new();
    let knob = desk.find("Room") + vec2(0.0, 30.0);
    desk.press(knob, PointerButton::Primary, true);
    desk.move_to(knob - vec2(0.0, 40.0));
    desk.reopen();
    assert_eq!(desk.gestures().last(), Some(&Gesture::End));

    let key = desk.find("C4");
    desk.press(key, PointerButton::Primary, true);
    assert!(matches!(desk.events()[..], [Event::NoteOn { key: 60, .. }]));
    desk.reopen();
    assert!(matches!(desk.events()[..], [Event::NoteOff(notes)] if notes.key == Some(60)));
}

#[test]
fn the_keyboard_and_the_panic_button_reach_the_engine() {
    let mut desk = Desk::new();
    desk.click("C2");
    desk.click("Panic");
    assert!(matches!(
        desk.events()[..],
        [Event::NoteOn { key: 36, velocity: 0.8.., .. }, Event::NoteOff(_), Event::Panic]
    ));
}

#[test]
fn a_bad_file_is_named_in_an_error_and_a_good_one_plays() {
    let mut desk = Desk::new();
    fs::write(desk.home().join("bad.timbrel"), "not an instrument").unwrap();
    last_factory().save(&desk.home().join("good.timbrel")).unwrap();
    desk.click_each(&["Open an instrument…", "bad.timbrel", "Open"]);
    assert!(desk.mentions("bad.timbrel: not a Timbrel instrument"));
    assert_eq!(desk.shared.slot(), Slot::PIANO);

    desk.click_each(&["Dismiss", "Open an instrument…", "good.timbrel", "Open"]);
    assert!(!desk.mentions("bad.timbrel"));
    assert_eq!(desk.shared.slot(), Slot::CUSTOM);
    assert!(desk.shared.instrument().unwrap().bytes() == last_factory().bytes());
}

#[test]
fn a_tuning_loads_and_resets_and_a_bad_one_changes_nothing() {
    let mut desk = Desk::new();
    fs::write(desk.home().join("fifths.scl"), "Stacked fifths\n1\n3/2\n").unwrap();
    fs::write(desk.home().join("short.scl"), "Too short\n5\n3/2\n").unwrap();
    desk.click_each(&["Pitch and tuning", "Load .scl or .kbm…", "fifths.scl", "Open"]);
    desk.click_each(&["Load .scl or .kbm…", "short.scl", "Open"]);
    assert!(desk.shows("Stacked fifths") && desk.mentions("short.scl: "));
    assert_eq!(desk.gestures(), [Gesture::Begin, Gesture::Set, Gesture::End], "the host hears of one change");
    desk.click("Reset");
    assert_eq!(desk.shared.handle.tuning(), Default::default());
}

#[test]
fn a_saved_preset_brings_its_sound_back() {
    let mut desk = Desk::new();
    desk.click_each(&["Presets", "Felt piano"]);
    let felt = desk.shared.params.settings();
    assert!(felt.get(Param::Brightness) < -0.5);
    desk.click_each(&["Save…", "Save", "→"]);
    assert!(desk.shows("Concert grand") && desk.value(Param::Brightness) == 0.0);
    desk.click("←");
    assert!(desk.shows("My Felt piano"));
    for param in Param::ALL {
        assert!((desk.value(param) - felt.get(param)).abs() <= 1e-5 * felt.get(param).abs(), "{param:?}");
    }
}

#[test]
fn a_preset_neither_erases_nor_replaces_the_projects_other_instruments() {
    let mut desk = Desk::new();
    let [old, new] = ["flute", "drums"].map(|name| factory::find(name).unwrap().bytes);
    desk.shared.handle.load_custom(old).unwrap();
    desk.click_each(&["Save…", "Save"]);
    desk.shared.handle.load_custom(new).unwrap();
    desk.click_each(&["→", "←"]);
    assert!(desk.shows("My Piano"));
    assert!(desk.shared.handle.instrument(Slot::CUSTOM).unwrap().bytes() == new);
}

#[test]
fn a_project_from_a_newer_version_is_saved_as_it_came_until_a_sound_is_chosen() {
    let mut desk = Desk::new();
    let future = [("timbrel".to_owned(), r#"{"version":9}"#.to_owned())].into();
    desk.shared.deserialize_fields(&future);
    desk.reopen();
    assert!(desk.mentions("newer Timbrel"));
    assert_eq!(desk.shared.serialize_fields(), future);
    desk.click_each(&["B", "A", "Playing"]);
    desk.double_click_at(desk.find("loud") + vec2(37.0, 33.0));
    assert_eq!(desk.shared.serialize_fields(), future, "comparing and wiping the curve choose no sound");
    desk.choose(&last_factory().about().name);
    assert!(desk.shared.serialize_fields()["timbrel"].starts_with(r#"{"version":1,"#));
}

#[test]
fn the_pad_appears_with_articulations_and_moves_both() {
    let mut desk = Desk::new();
    let voice = timbrel_instrument::Instrument::from_bytes(factory::find("voice").unwrap().bytes).unwrap();
    let [down, across] = voice.about().articulations.clone().map(|axis| axis.unwrap().stops[1].clone());
    assert!(!desk.shows(&across.name));
    desk.choose(&voice.about().name);
    let crossing = egui::pos2(desk.find(&across.name).x, desk.find(&down.name).y);
    desk.click_at(crossing);
    assert!((desk.value(Param::Articulation1) - down.value).abs() < 0.02);
    assert!((desk.value(Param::Articulation2) - across.value).abs() < 0.02);
}

#[test]
fn an_idle_editor_asks_for_no_redraw() {
    let mut desk = Desk::new();
    desk.click("Playing");
    assert!((0..100).any(|_| !desk.frame(Vec::new())));
    assert!(!desk.frame(Vec::new()));
}
