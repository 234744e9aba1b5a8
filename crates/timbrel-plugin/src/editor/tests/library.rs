//! The list of instruments, the drum keys and the channels, by mouse.

use egui::vec2;
use nice_plug::prelude::Params;
use timbrel_engine::{Event, Param, Patch, Slot, factory};

use super::desk::Desk;

#[test]
fn families_fold_and_the_playing_one_opens() {
    let mut desk = Desk::new();
    assert!(desk.shows("Electric piano") && !desk.shows("Violin"));
    desk.click_each(&["KEYBOARDS", "STRINGS"]);
    assert!(!desk.shows("Electric piano") && desk.shows("Violin"));
    desk.click_each(&["Presets", "Studio kit"]);
    assert!(desk.shows("Tubular bells"));
}

#[test]
fn a_search_looks_in_folded_families_and_can_be_cleared() {
    let mut desk = Desk::new();
    desk.click("Search");
    desk.replace_text(" STRINGS viol");
    assert!(desk.shows("Violin") && !desk.shows("Electric piano") && !desk.shows("KEYBOARDS"));
    desk.replace_text("theremin");
    assert!(desk.shows("No instrument matches."));
    desk.click("×");
    assert!(desk.shows("Electric piano") && !desk.shows("Violin"));
}

#[test]
fn a_kits_keys_carry_the_names_of_their_drums() {
    let mut desk = Desk::new();
    assert!(!desk.shows("Snare"));
    desk.click_each(&["Presets", "Studio kit", "Snare", "Closed hi-hat"]);
    assert!(matches!(
        desk.events()[..],
        [Event::NoteOn { key: 38, .. }, _, Event::NoteOn { key: 42, .. }, _]
    ));
}

#[test]
fn channels_are_set_from_the_list_and_the_menu_and_played_from_the_keyboard() {
    let mut desk = Desk::new();
    desk.click("Multi-timbral");
    assert!(desk.shows("Grand piano") && desk.shows("Drums") && desk.shows("16"));
    desk.click("16");
    desk.choose("Violin");
    desk.click("C4");
    assert!(matches!(desk.events()[..], [Event::NoteOn { channel: 15, key: 60, .. }, Event::NoteOff(_)]));
    let by_hand = |desk: &Desk| Param::CHANNELS.map(|param| Patch::from_choice(desk.value(param)));
    assert_eq!(by_hand(&desk)[14..], [None, Some(Patch::Plain(factory::find("violin").unwrap().slot))]);
    assert_eq!(desk.shared.params.settings().slot(), Slot::PIANO);

    desk.click_at(desk.find_first("auto") + vec2(5.0, 0.0));
    desk.click("Muted trumpet");
    desk.click_each(&["fixed", "Follow the song"]);
    assert_eq!([by_hand(&desk)[0], by_hand(&desk)[15]], [Some(Patch::Program(59)), None]);
    desk.click("Multi-timbral");
    assert!(!desk.shows("Muted trumpet") && by_hand(&desk)[0].is_some());
}

#[test]
fn instruments_that_were_only_tried_stay_out_of_the_project() {
    let saved_after = |names: &[&str]| {
        let mut desk = Desk::new();
        let mut engine = desk.shared.handle.start(8000.0, &desk.shared.params.settings(), 0).unwrap();
        engine.set_offline(true);
        for name in names {
            desk.choose(name);
            engine.set(Param::Instrument, desk.shared.slot().value());
            engine.send(Event::NoteOn { channel: 0, key: 60, id: None, velocity: 0.5 });
        }
        desk.shared.serialize_fields()
    };
    assert!(saved_after(&["Violin", "Flute", "Cello"]) == saved_after(&["Cello"]));
}

#[test]
fn a_second_instrument_comes_from_the_list_or_a_file_and_is_saved() {
    let mut desk = Desk::new();
    let second = |desk: &Desk| desk.shared.params.settings().second_slot();
    desk.click_each(&["Morph and filter", "off"]);
    assert!(desk.shows("velocity") && !desk.shows("Open a file…"));
    desk.click("wheel");
    desk.click_at(desk.find_first("off"));
    desk.click_each(&["STRINGS", "Cello"]);
    assert_eq!(
        [second(&desk), Some(desk.shared.slot())],
        [factory::find("cello").map(|own| own.slot), Some(Slot::PIANO)]
    );

    let flute = factory::find("flute").unwrap().bytes;
    std::fs::write(desk.home().join("mine.timbrel"), flute).unwrap();
    desk.click_each(&["Open a file…", "mine.timbrel", "Open", "Electric piano"]);
    assert!(desk.shows("Electric piano + Flute") && desk.shows("wheel"));
    let reopened = Desk::new();
    reopened.shared.deserialize_fields(&desk.shared.serialize_fields());
    assert!(reopened.shared.instrument_in(second(&reopened).unwrap()).unwrap().bytes() == flute);

    desk.click_each(&["Flute", "No second instrument"]);
    assert_eq!(second(&desk), None);
}
