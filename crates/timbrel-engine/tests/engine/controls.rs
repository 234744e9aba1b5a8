//! Dynamics, the envelope and placement.

use timbrel_engine::{Event, Expression, Notes, Param};

use timbrel_dsp::synth::{db_to_power, power_to_db};

use crate::measure::{
    assert_clean, assert_near, brightness_db, click_db, crossings, difference_db, level_db, span,
};
use crate::take::{PURE, Take};

#[test]
fn expression_breath_and_aftertouch_move_a_held_note_in_timbre() {
    let moves: [(u8, &[u8], &[u8]); 4] = [
        (120, &[0xB0, 11, 40], &[0xB0, 11, 127]),
        (120, &[0xB0, 2, 40], &[0xB0, 2, 127]),
        (40, &[0xD0, 0], &[0xD0, 127]),
        (40, &[0xA0, 65, 0], &[0xA0, 65, 127]),
    ];
    for (velocity, low, high) in moves {
        let mut take = Take::new("trumpet", "natural=0 noise=0");
        let soft = take.on(65, velocity).midi(low).wait(1.0).listen(0.2);
        let loud = take.midi(high).wait(0.2).listen(0.2);
        assert!(level_db(&loud) > level_db(&soft) + 10.0, "{high:?}");
        assert!(brightness_db(&loud) > brightness_db(&soft) + 1.0, "{high:?}");
        assert_clean(&take.left, "swell");
    }
}

#[test]
fn a_note_comes_back_from_no_expression_and_a_zero_breath_alone_is_ignored() {
    let mut take = Take::new("flute", "");
    assert!(level_db(&take.cc(2, 0).on(72, 100).listen(0.3)) > -45.0);
    assert!(level_db(&take.cc(11, 0).wait(0.6).listen(0.1)) < -120.0);
    assert!(level_db(&take.cc(11, 127).wait(0.2).listen(0.1)) > -45.0);
}

#[test]
fn volume_gain_and_the_velocity_curve_set_the_level() {
    // Without flutter, whose draws depend on how many partials are audible.
    let level = |text, volume| {
        level_db(&Take::new("piano", &format!("natural=0 {text}")).cc(7, volume).on(60, 64).listen(0.2))
    };
    let plain = level("", 100);
    assert_near(level("", 50), plain - 12.04, 0.05);
    assert_near(level("gain=-6", 100), plain - 6.0, 0.05);
    assert!(level("velocity_curve=-1", 100) < plain - 10.0 && level("velocity_curve=1", 100) > plain + 5.0);

    let halve = Event::Expression { notes: Notes::ALL, kind: Expression::Volume, value: 0.5 };
    assert_near(
        level_db(&Take::new("piano", "natural=0").on(60, 64).send(halve).listen(0.2)),
        plain - 6.02,
        0.05,
    );
}

#[test]
fn the_envelope_shapes_a_note_relative_to_the_recording() {
    let play = |text| {
        let mut take = Take::new("violin", &format!("natural=0 {text}"));
        take.on(69, 100).wait(1.0).off(69).wait(0.4);
        take.left
    };
    let plain = play("");
    let change_db = |shaped: &[f32], time_s: f32| {
        let part = (time_s * 48e3) as usize..((time_s + 0.02) * 48e3) as usize;
        level_db(&shaped[part.clone()]) - level_db(&plain[part])
    };
    let shaped = play("attack=400 decay=300 sustain=0.25");
    assert_near(change_db(&shaped, 0.19), -12.0, 1.0);
    assert_near(change_db(&shaped, 0.39), 0.0, 1.0);
    assert_near(change_db(&shaped, 0.9), -12.0, 0.3);
    assert!(change_db(&play("release=4"), 1.15) > 5.0 && change_db(&play("release=0.25"), 1.15) < -10.0);
    assert_eq!(plain, play("decay=10"));
}

#[test]
fn tremolo_dips_the_level() {
    let tone =
        Take::new("flute", &format!("{PURE} tremolo=0.5 tremolo_rate=2")).on(81, 100).wait(4.0).listen(0.5);
    assert_near(span(tone.chunks(480).map(level_db)), 6.0, 0.5);
}

#[test]
fn brightness_noise_and_the_cap_on_partials_change_the_spectrum() {
    let play = |text| Take::new("cello", text).on(48, 100).wait(0.2).listen(0.3);
    let [dark, capped, plain, bright] =
        ["brightness=-0.5", "partials=3 noise=0", "", "brightness=0.5"].map(play);
    assert!(
        brightness_db(&dark) + 1.0 < brightness_db(&plain)
            && brightness_db(&plain) + 1.0 < brightness_db(&bright)
    );
    assert!(brightness_db(&capped) + 1.0 < brightness_db(&plain));
    let noise_db = |text| difference_db(&play("noise=0"), &play(text));
    assert_near(noise_db("noise=2") - noise_db("noise=1"), 6.0, 0.3);
}

#[test]
fn pan_places_a_note_by_level_and_by_time() {
    let mut take = Take::new("flute", &format!("{PURE} pan=0.5"));
    take.on(69, 100).wait(0.4);
    let (left, right) = (&take.left[9600..], &take.right[9600..]);
    assert_near(level_db(right) - level_db(left), 7.66, 0.1);
    let first = crossings(right)[0];
    let lag = crossings(left).into_iter().find(|&place| place > first).unwrap() - first;
    assert_near(lag as f32 / 48.0, 0.25, 0.02);
}

#[test]
fn width_parts_the_channels_and_the_default_survives_mono() {
    let play = |text| {
        let mut take = Take::new("piano", text);
        take.on(45, 100).wait(0.4);
        (take.left, take.right)
    };
    let (left, right) = play("width=0");
    assert!(difference_db(&left, &right) < -80.0);
    let (left, right) = play("");
    assert!(difference_db(&left, &right) > -15.0);
    let mono: Vec<_> = left.iter().zip(&right).map(|(left, right)| (left + right) / 2.0).collect();
    for frequency_hz in (1..=8).map(|partial| 110.0 * partial as f32) {
        let level = |channel| crate::measure::level_at_db(channel, frequency_hz);
        let both_db = power_to_db((db_to_power(level(&left)) + db_to_power(level(&right))) / 2.0);
        assert!(level(&mono) > both_db - 3.0, "{frequency_hz} Hz");
    }
}

#[test]
fn a_unison_has_its_players_and_keeps_its_level() {
    let mut section = Take::new("violin", "unison=8");
    let section_db = level_db(&section.on(69, 100).listen(2.0));
    assert_eq!(section.voices(), 8);
    assert_near(section_db, level_db(&Take::new("violin", "").on(69, 100).listen(2.0)), 3.0);
    section.off(69).assert_silent_after(3.0);
}

#[test]
fn the_room_adds_a_tail() {
    let tail_db =
        |text| level_db(&Take::new("flute", text).on(72, 100).wait(0.4).off(72).wait(0.8).listen(0.1));
    assert!(tail_db("room=0.5") > tail_db("").max(-80.0) + 10.0);
}

#[test]
fn every_parameter_can_jump_during_a_note_without_a_click() {
    for instrument in ["piano", "voice"] {
        for param in Param::ALL.into_iter().filter(|&param| param != Param::Instrument) {
            let mut take = Take::for_clicks(instrument, "room=0.2 tremolo=0.2 sustain=0.8 unison=2");
            take.cc(64, 127).cc(1, 30).bend(0, 0.1).on(60, 50).wait(0.15);
            for value in [param.def().max, param.def().min, param.def().default] {
                take.engine.set(param, value);
                take.wait(0.051);
            }
            assert!(click_db(&take.left) < -55.0, "{instrument}, {param:?}: {} dB", click_db(&take.left));
        }
    }
}
