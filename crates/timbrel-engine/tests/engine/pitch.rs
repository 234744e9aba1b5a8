//! Bend, glide, vibrato, MPE and tuning.

use timbrel_engine::{Event, Expression, Notes, Tuning};

use crate::measure::{assert_clean, assert_near, level_db, pitch, pitch_curve, span};
use crate::take::{PURE, Take};

fn flute(text: &str) -> Take {
    Take::new("flute", &format!("{PURE} {text}"))
}

#[track_caller]
fn assert_pitch(take: &mut Take, expected: f32) {
    assert_near(pitch(&take.wait(0.2).listen(0.1)), expected, 0.02);
}

fn registered(take: &mut Take, channel: u8, number: u8, [high, low]: [u8; 2]) -> &mut Take {
    for (control, value) in [(101, 0), (100, number), (6, high), (38, low)] {
        take.midi(&[0xB0 + channel, control, value]);
    }
    take
}

#[test]
fn bend_follows_the_parameter_and_the_registered_range() {
    let mut take = flute("");
    assert_pitch(take.on(69, 100).bend(0, 1.0), 71.0);
    assert_pitch(take.set("bend_range=12"), 81.0);
    assert_pitch(registered(&mut take, 0, 0, [3, 50]).bend(0, -1.0), 65.5);
    assert_pitch(take.cc(99, 1).cc(98, 8).cc(6, 24), 65.5);
    assert_pitch(take.cc(121, 0), 69.0);
    assert_clean(&take.left, "bends");
}

#[test]
fn bending_a_ringing_note_keeps_its_level() {
    for (instrument, key) in
        [("piano", 60), ("piano", 76), ("vibraphone", 57), ("vibraphone", 65), ("guitar", 52)]
    {
        let level = |bend| {
            level_db(
                &Take::new(instrument, "natural=0")
                    .on(key, 100)
                    .wait(1.0)
                    .bend(0, bend)
                    .wait(0.2)
                    .listen(0.2),
            )
        };
        for bend in [-1.0, 1.0] {
            assert!(
                (level(bend) - level(0.0)).abs() < 4.0,
                "{instrument} {key}: {} dB",
                level(bend) - level(0.0)
            );
        }
    }
}

#[test]
fn every_kind_of_tuning_adds_up() {
    assert_pitch(flute("tuning=415.3 transpose=3").on(69, 100), 71.0);
    assert_pitch(registered(registered(&mut flute(""), 0, 1, [96, 0]), 0, 2, [66, 0]).on(69, 100), 71.5);
    let mut take = flute("");
    take.midi(&[0xF0, 0x7F, 0x7F, 4, 3, 0, 0x20, 0xF7]).midi(&[0xF0, 0x7F, 0x7F, 4, 4, 0, 0x45, 0xF7]);
    assert_pitch(take.on(69, 100), 73.5);
    let scale = [&[0xF0, 0x7E, 0x7F, 8, 8, 0, 0, 1][..], &[64; 9], &[94, 64, 64, 0xF7]].concat();
    assert_pitch(flute("").midi(&scale).on(69, 100), 69.3);
}

#[test]
fn legato_joins_notes_without_an_attack_and_returns_to_a_held_key() {
    let mut take = flute("mode=legato attack=400");
    let held_db = level_db(&take.on(69, 100).wait(0.6).listen(0.1));
    let joined = take.on(71, 100).listen(0.2);
    assert!(joined.chunks(480).skip(3).all(|part| (level_db(part) - held_db).abs() < 6.0));
    assert_eq!(take.voices(), 1);
    assert_pitch(&mut take, 71.0);
    assert_pitch(take.off(71), 69.0);
    take.off(69).assert_silent_after(3.0);
    assert_clean(&take.left, "legato");
}

#[test]
fn mono_attacks_each_note_and_keeps_one() {
    let mut take = flute("mode=mono attack=400");
    let held_db = level_db(&take.on(69, 100).wait(0.6).listen(0.1));
    assert!(level_db(&take.on(71, 100).wait(0.06).listen(0.02)) < held_db - 15.0);
    assert_eq!(take.voices(), 1);
    assert_pitch(take.off(71), 69.0);
    assert_eq!(flute("").cc(126, 1).on(60, 90).on(64, 90).wait(0.1).voices(), 1);
}

#[test]
fn a_glide_takes_its_time_in_every_mode() {
    for mode in ["poly", "mono", "legato"] {
        let mut take = flute(&format!("mode={mode} glide=400 release=0.1"));
        take.on(69, 100).wait(0.3).on(73, 100).off(69);
        assert_near(pitch(&take.wait(0.2).listen(0.03)), 71.0, 0.15);
        assert_pitch(take.wait(0.15), 73.0);
    }
    let mut detached = flute("mode=legato glide=1000");
    assert_pitch(detached.on(69, 100).wait(0.1).off(69).on(73, 100), 73.0);
}

#[test]
fn the_portamento_controllers_glide() {
    let mut take = flute("");
    assert_near(pitch(&take.cc(5, 64).cc(84, 69).on(73, 100).wait(0.5).listen(0.04)), 71.0, 0.1);
    let mut take = flute("release=0.1");
    take.cc(5, 64).cc(65, 127).on(69, 100).wait(0.1).off(69).on(73, 100);
    assert_near(pitch(&take.wait(0.5).listen(0.04)), 71.0, 0.1);
}

#[test]
fn the_mod_wheel_swings_pitch_and_level_at_the_set_rate_and_depth() {
    let vibrato = flute("vibrato_rate=4 vibrato_depth=80").cc(1, 127).on(81, 100).wait(1.0).listen(1.0);
    let curve = pitch_curve(&vibrato);
    assert_near(span(curve.clone()), 1.6, 0.1);
    assert_near(
        curve.windows(2).filter(|pair| (pair[0] < 81.0) != (pair[1] < 81.0)).count() as f32,
        8.0,
        1.0,
    );
    assert!(span(vibrato.chunks(960).map(level_db)) > 1.0);
}

#[test]
fn mpe_bends_each_note_and_the_master_bends_all() {
    assert_pitch(flute("mpe=lower").bend(1, 0.25).bend(2, 1.0).bend(0, -0.5).midi(&[0x91, 60, 100]), 71.0);
    assert_pitch(flute("mpe=upper").bend(1, 0.25).bend(15, 0.5).midi(&[0x91, 60, 100]), 73.0);
    let mut take = flute("");
    registered(registered(&mut take, 0, 6, [3, 0]), 2, 0, [24, 0]);
    assert_pitch(take.bend(1, 0.5).midi(&[0x91, 60, 100]), 72.0);
    assert_pitch(take.cc(120, 0).bend(4, 0.5).midi(&[0x94, 70, 100]), 71.0);
}

#[test]
fn note_expression_tunes_one_note() {
    let tune =
        |id, value| Event::Expression { notes: Notes { id, ..Notes::ALL }, kind: Expression::Tuning, value };
    let mut take = flute("");
    take.send(Event::NoteOn { channel: 0, key: 69, id: Some(7), velocity: 0.8 });
    assert_pitch(take.send(tune(Some(7), 2.5)).send(tune(Some(8), -5.0)), 71.5);
}

#[test]
fn changing_mode_during_a_bend_leaves_the_next_note_in_tune() {
    for (before, after) in [("mpe=lower", "mpe=off"), ("mpe=off", "mpe=lower"), ("mode=legato", "mode=poly")]
    {
        let mut take = flute(&format!("{before} release=0.1"));
        take.midi(&[0x91, 69, 100]).bend(1, 0.1).bend(0, 0.5).wait(0.1).set(after).midi(&[0x81, 69, 0]);
        assert_pitch(take.wait(0.3).midi(&[0x91, 72, 100]), 72.0);
    }
}

#[test]
fn a_slow_bend_is_smooth_in_an_uneven_tuning() {
    let mut take = flute("");
    take.handle.set_tuning(Tuning::from_scala(Some(b"uneven\n3\n30.0\n1150.0\n2/1\n"), None).unwrap());
    assert_pitch(take.on(64, 100), 72.3);
    let start = take.left.len();
    (0..64_u8).for_each(|step| _ = take.bend(0, f32::from(step) / 63.0).wait(0.02));
    let curve = pitch_curve(&take.left[start..]);
    assert!(curve.windows(2).all(|pair| (-0.005..0.03).contains(&(pair[1] - pair[0]))), "{curve:?}");
    assert_pitch(&mut take, 74.3);
}

#[test]
fn a_released_mpe_note_keeps_its_bend_and_still_follows_the_master() {
    let mut take = flute("mpe=lower");
    take.cc(64, 127).bend(1, 2.0 / 48.0).midi(&[0x91, 69, 100]).wait(0.1).midi(&[0x81, 69, 0]);
    assert_pitch(take.bend(1, -0.2), 71.0);
    assert_pitch(take.bend(0, 0.5), 72.0);

    // Outside a zone, the wheel bends what the pedal holds.
    assert_pitch(flute("").cc(64, 127).on(69, 100).wait(0.1).off(69).bend(0, 1.0), 71.0);
}

#[test]
fn switching_one_zone_off_leaves_the_other_whole() {
    for (master, other) in [(0, 15), (15, 0)] {
        let mut take = flute("");
        registered(registered(&mut take, master, 6, [15, 0]), 7, 0, [24, 0]).bend(other, 0.5);
        assert_pitch(registered(&mut take, other, 6, [0, 0]).midi(&[0x90 + other, 60, 100]), 72.0);
    }
}

#[test]
fn a_key_that_mono_playing_returns_to_keeps_its_own_tuning() {
    let mut take = flute("mode=legato");
    take.send(Event::TunedNoteOn { channel: 0, key: 69, id: None, velocity: 0.8, semitones: 0.4 });
    assert_pitch(take.wait(0.1).on(72, 100), 72.0);
    assert_pitch(take.off(72), 69.4);
}

#[test]
fn the_screens_keys_and_a_players_do_not_end_each_other() {
    for ids in [[None, Notes::SCREEN_ID], [Notes::SCREEN_ID, None]] {
        let mut take = flute("");
        let [first_off, second_off] = ids.map(|id| {
            take.send(Event::NoteOn { channel: 0, key: 69, id, velocity: 0.8 }).wait(0.1);
            Event::NoteOff(Notes { id, ..Notes::on_key(0, 69) })
        });
        assert_eq!(take.send(second_off).wait(2.0).voices(), 1);
        take.send(first_off).assert_silent_after(2.0);
    }
}
