//! Programs, drum parts, tuning messages and the multi-timbral mode.

use timbrel_engine::{Event, Expression, Handle, Notes, Param, Patch, Slot, factory};

use crate::measure::{assert_near, level_at_db, level_db, pitch};
use crate::songs::render;
use crate::take::{PURE, RATE_HZ, Take, settings};

const GS_RESET: &[u8] = &[0xF0, 0x41, 0x10, 0x42, 0x12, 0x40, 0, 0x7F, 0, 0x41, 0xF7];
const MULTI_FLUTE: &str = "multi=on channel_1=flute natural=0";
const XG_RESET: &[u8] = &[0xF0, 0x43, 0x10, 0x4C, 0, 0, 0x7E, 0, 0xF7];

fn send<'a>(take: &'a mut Take, messages: &[&[u8]]) -> &'a mut Take {
    messages.iter().for_each(|message| take.engine.send_midi(message));
    take
}

#[test]
fn programs_banks_and_drum_parts_choose_factory_instruments() {
    let gs_drums = [0xF0, 0x41, 0x7F, 0x42, 0x12, 0x40, 0x11, 0x15, 2, 0x18, 0xF7];
    let xg_part = |channel, mode| [0xF0, 0x43, 0x10, 0x4C, 8, channel, 7, mode, 0xF7];
    let cases: [(&[&[u8]], u8, &str); 14] = [
        (&[], 0, "piano"),
        (&[&[0xC0, 42]], 0, "cello"),
        (&[&[0xC9, 42]], 9, "drums"),
        (&[&[0xB0, 0, 120], &[0xC0, 0]], 0, "drums"),
        (&[&[0xB9, 0, 121], &[0xC9, 73]], 9, "flute"),
        (&[&gs_drums], 0, "drums"),
        (&[&[0xC0, 42], &[0xF0, 0x7E, 0x7F, 9, 1, 0xF7]], 0, "piano"),
        (&[&[0xB0, 0, 127], &[0xC0, 73]], 0, "flute"),
        (&[XG_RESET, GS_RESET, &[0xB0, 0, 127], &[0xC0, 73]], 0, "flute"),
        (&[GS_RESET, &[0xB9, 0, 0], &[0xC9, 0]], 9, "drums"),
        (&[XG_RESET, &[0xB0, 0, 127], &[0xC0, 73]], 0, "drums"),
        (&[XG_RESET, &xg_part(0, 2), &[0xC0, 8]], 0, "drums"),
        (&[XG_RESET, &xg_part(9, 0), &[0xC9, 73]], 9, "flute"),
        (&[XG_RESET, &[0xC9, 8]], 9, "drums"),
    ];
    let note = |channel: u8| [0, 0x90 + channel, 50, 100, 24, 0x80 + channel, 50, 0];
    let in_file = |message: &&[u8]| match message {
        [0xF0, data @ ..] => [&[0, 0xF0, data.len() as u8], data].concat(),
        _ => [&[0], *message].concat(),
    };
    for (setup, channel, instrument) in cases {
        let events: Vec<_> = setup.iter().flat_map(in_file).chain(note(channel)).collect();
        assert!(render(&events, None, 512) == render(&note(0), Some(instrument), 512), "{setup:x?}");
        assert!(render(&events, Some("violin"), 512) == render(&note(0), Some("violin"), 512));
    }
}

#[test]
fn a_channel_set_by_hand_ignores_programs_and_one_instrument_ignores_both() {
    let play =
        |instrument, text| send(&mut Take::new(instrument, text), &[&[0xC0, 42]]).on(60, 90).listen(0.1);
    assert!(play("piano", "multi=on") == play("cello", ""));
    assert!(play("piano", "multi=on channel_1=flute") == play("flute", ""));
    assert!(play("piano", "multi=on channel_1=74") == play("flute", ""));
    assert!(play("guitar", "channel_1=flute") == Take::new("guitar", "").on(60, 90).listen(0.1));
}

#[test]
fn a_reset_from_a_host_counts_only_in_the_multi_timbral_mode() {
    for (text, is_ended) in [("", false), ("multi=on", true)] {
        let mut take = Take::new("piano", text);
        assert_eq!(level_db(&send(take.on(60, 90), &[GS_RESET]).wait(0.1).listen(0.1)) < -100.0, is_ended);
    }
}

#[test]
fn a_variation_changes_its_instrument_and_stays_with_the_notes_that_it_began() {
    let play = |first: u8, second: u8| {
        let mut take = Take::new("piano", "multi=on");
        send(send(&mut take, &[&[0xC0, first]]).on(60, 90).wait(0.1), &[&[0xC0, second]]).listen(0.3)
    };
    assert!(play(1, 1) == Take::new("piano", "brightness=0.3").on(60, 90).wait(0.1).listen(0.3));
    assert!(play(1, 0) == play(1, 1) && play(0, 1) == play(0, 0) && play(0, 0) != play(1, 1));
}

#[test]
fn programs_outlast_a_panic_and_are_saved_with_the_instruments_in_use() {
    let (multi, mut take) = (settings("violin", "multi=on"), Take::new("violin", "multi=on"));
    send(&mut take, &[&[0xC0, 73]]).send(Event::Panic).engine.reset();
    let expected = Take::new("flute", "").on(60, 90).listen(0.1);
    assert!(take.on(60, 90).listen(0.1) == expected);

    let (state, restored) = (take.handle.save_project(&multi), Handle::new());
    let holds = |built_in: &factory::Factory| state.windows(200).any(|part| built_in.bytes.ends_with(part));
    assert_eq!(
        factory::all().filter(holds).map(|own| own.name).collect::<Vec<_>>(),
        ["piano", "flute", "drums"]
    );
    restored.restore(&state).unwrap();
    assert!(Take::start(restored, RATE_HZ, &multi).on(60, 90).listen(0.1) == expected);
}

#[test]
fn many_parts_leave_each_other_room() {
    let level = |parts: u8| {
        let mut take = Take::new("piano", "multi=on natural=0");
        (0..parts).for_each(|channel| take.engine.send_midi(&[0xC0 + channel, 73]));
        level_db(&take.on(72, 90).listen(0.2))
    };
    assert_eq!(level(1), level(2));
    assert_near(level(8) - level(1), -9.0, 0.1);
}

#[test]
fn every_choice_of_a_channel_maps_both_ways() {
    for (choice, name) in Param::Channel1.def().choices.iter().enumerate().skip(1) {
        let patch = Patch::from_choice(choice as f32).unwrap();
        assert_eq!((patch.choice(), Param::Channel1.def().parse(name)), (choice as f32, Some(choice as f32)));
    }
    assert_eq!(
        [129.0, 142.0].map(Patch::from_choice),
        [Slot::CUSTOM, Slot::DRUMS].map(Patch::Plain).map(Some)
    );
}

#[test]
fn every_form_of_tuning_message_retunes_a_key() {
    let (name, sharp) = (&[b' '; 16][..], [69, 64, 0]);
    let keys: Vec<u8> = (0..128).flat_map(|key| if key == 69 { sharp } else { [key, 0, 0] }).collect();
    let select: &[&[u8]] = &[&[0xB0, 101, 0], &[0xB0, 100, 4], &[0xB0, 6, 2], &[0xB0, 100, 3], &[0xB0, 6, 5]];
    for (body, is_selected, expected) in [
        ([&[0x7F, 0, 8, 2, 0, 2, 60, 60, 0, 0, 69][..], &sharp].concat(), false, 69.5),
        (vec![0x7F, 0, 8, 2, 0, 1, 69, 127, 127, 127], false, 69.0),
        ([&[0x7E, 0, 8, 1, 0], name, &keys, &[0]].concat(), false, 69.5),
        ([&[0x7E, 0, 8, 4, 2, 5], name, &keys, &[0]].concat(), true, 69.5),
        ([&[0x7E, 0, 8, 4, 2, 5], name, &keys, &[0]].concat(), false, 69.0),
        ([&[0x7E, 0, 8, 5, 2, 5], name, &[114; 12], &[0]].concat(), true, 69.5),
        ([&[0x7E, 0, 8, 6, 2, 5], name, &[96, 0].repeat(12), &[0]].concat(), true, 69.5),
        ([&[0x7E, 0, 8, 7, 2, 5, 1, 69][..], &sharp].concat(), true, 69.5),
    ] {
        let mut take = Take::new("flute", PURE);
        send(&mut take, &[&[&[0xF0], &body[..], &[0xF7]].concat()]);
        send(&mut take, if is_selected { select } else { &[] });
        assert_near(pitch(&take.on(69, 90).wait(0.2).listen(0.2)), expected, 0.03);
    }
}

#[test]
fn only_a_real_time_tuning_message_moves_a_sounding_note() {
    for (kind, expected) in [(0x7F, 70.5), (0x7E, 69.0)] {
        let mut take = Take::new("flute", PURE);
        send(take.on(69, 90).wait(0.1), &[&[0xF0, kind, 0, 8, 7, 0, 0, 1, 69, 70, 64, 0, 0xF7]]);
        assert_near(pitch(&take.wait(0.2).listen(0.2)), expected, 0.03);
    }
}

#[test]
fn dynamics_written_as_both_velocity_and_breath_count_once() {
    let level = |messages: &[&[u8]]| {
        level_db(&send(&mut Take::new("flute", MULTI_FLUTE), messages).wait(0.3).listen(0.3))
    };
    for value in [33, 80, 112] {
        let (note, breath) = ([0x90, 72, value], [0xB0, 2, value]);
        assert_near(level(&[&breath, &note]), level(&[&note]), 0.1);
        assert_near(level(&[&note, &breath]), level(&[&note]), 0.1);
        assert_near(level(&[&[0xB0, 2, 127], &note]), level(&[&note]), 0.1);
    }
    assert_near(level(&[&[0xB0, 2, 64], &[0x90, 72, 100]]), level(&[&[0x90, 72, 50]]), 0.3);

    let mut swell = Take::new("flute", MULTI_FLUTE);
    let risen_db = level_db(&swell.cc(2, 33).on(72, 33).wait(0.1).cc(2, 112).wait(0.2).listen(0.3));
    assert_near(risen_db, level(&[&[0x90, 72, 112]]), 2.0);
}

#[test]
fn a_note_offs_velocity_comes_just_before_it_if_it_is_given() {
    let events = |message: [u8; 3]| {
        let mut events = Vec::new();
        Event::each_from_midi(&message, |event| events.push(event));
        events
    };
    let notes = Notes::on_key(2, 60);
    let (lift, off) =
        (Event::Expression { notes, kind: Expression::Lift, value: 1.0 }, Event::NoteOff(notes));
    assert_eq!(events([0x82, 60, 127]), [lift, off]);
    assert_eq!([events([0x82, 60, 0]), events([0x92, 60, 0])], [[off], [off]]);
}

#[test]
fn every_program_and_drum_key_has_an_instrument_and_sounds() {
    let mut take = Take::start(Handle::new(), 16_000.0, &settings("piano", "multi=on"));
    let programs = (0..128).map(|program| ([0xC0, program], [0x90, 60, 100]));
    for (program, note) in programs.chain((27..=87).map(|key| ([0xC9, 0], [0x99, key, 100]))) {
        assert!(factory::all().any(|built_in| built_in.slot == Patch::Program(program[1]).slot()));
        take.engine.reset();
        let heard = send(&mut take, &[&program, &note]).listen(1.0);
        let loudest_db = heard.chunks(800).map(level_db).fold(f32::MIN, f32::max);
        assert!((-50.0..-12.0).contains(&loudest_db), "{program:?} {note:?}: {loudest_db} dB");
    }
}

#[test]
fn cc91_sends_only_its_own_channel_to_the_room() {
    let tail_db = |text, status| {
        let mut take = Take::new("flute", text);
        level_db(&send(&mut take, &[&[status, 91, 100]]).on(72, 90).wait(0.3).off(72).wait(0.7).listen(0.1))
    };
    assert!(tail_db("", 0xB0) > -80.0 && tail_db("", 0xB1) < -120.0 && tail_db("room_send=0", 0xB0) < -120.0);
}

#[test]
fn breath_scales_velocity_on_a_track_of_one_instrument() {
    let level = |breath, velocity| {
        level_db(&Take::new("flute", "natural=0").cc(2, breath).on(72, velocity).wait(0.3).listen(0.3))
    };
    assert_near(level(64, 64), level(127, 32), 0.3);
}

#[test]
fn a_later_note_does_not_change_what_the_breath_means_to_a_held_one() {
    let mut take = Take::new("flute", MULTI_FLUTE);
    let before = take.cc(2, 64).on(69, 64).wait(0.5).listen(0.2);
    let after = take.on(80, 20).wait(0.1).off(80).wait(0.3).listen(0.2);
    assert_near(level_at_db(&after, 440.0), level_at_db(&before, 440.0), 2.0);
}

#[test]
fn only_a_channel_that_plays_a_piano_has_a_noisy_pedal() {
    let is_heard = |program| {
        let mut take = Take::new("piano", "multi=on");
        level_db(&send(&mut take, &[&[0xC0, program]]).cc(64, 127).listen(0.2)) > -120.0
    };
    assert_eq!([0, 73].map(is_heard), [true, false]);
}

#[test]
fn the_meters_tell_the_channels_apart() {
    let mut take = Take::new("piano", "multi=on");
    take.handle.held_keys_on(2);
    send(&mut take, &[&[0x90, 60, 90], &[0x92, 72, 90]]).wait(0.05);
    assert_eq!((take.handle.sounding_channels(), take.handle.held_keys_on(2)), (0b101, 1 << 72));
}
