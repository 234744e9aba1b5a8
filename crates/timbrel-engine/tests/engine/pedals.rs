//! Pedals, and every way in which a note must end.

use timbrel_engine::{Event, Notes};

use crate::measure::{assert_clean, assert_near, brightness_db, difference_db, level_db};
use crate::take::Take;

/// The level of a piano's C3 half a second after its key came up, with this between.
fn ringing_db(after_release: impl FnOnce(&mut Take)) -> f32 {
    let mut take = Take::new("piano", "resonance=0");
    after_release(take.on(48, 100).wait(0.2).off(48));
    level_db(&take.wait(0.5).listen(0.1))
}

#[test]
fn half_pedalling_lies_between_damped_and_free() {
    let [damped, low, half, free] = [0, 52, 64, 127].map(|depth| ringing_db(|take| _ = take.cc(64, depth)));
    assert!(damped + 10.0 < low && low + 3.0 < half && half + 1.0 < free, "{damped} {low} {half} {free}");
    assert_near(free, ringing_db(|take| _ = take.cc(64, 100)), 0.01);
}

#[test]
fn a_late_pedal_catches_what_is_left_of_a_string_but_not_of_a_bow() {
    let [free, caught] = [0.0, 0.05].map(|late_s| ringing_db(|take| _ = take.wait(late_s).cc(64, 127)));
    assert!(caught < free - 2.0 && caught > ringing_db(|_| ()) + 15.0, "{caught} of {free}");

    let mut take = Take::new("violin", "");
    take.cc(64, 127).on(69, 100).wait(0.2).off(69).wait(1.0);
    assert!(level_db(&take.listen(0.1)) > -45.0);
    take.cc(64, 0).wait(0.03).cc(64, 127).assert_silent_after(3.0);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let mut take = Take::new("piano", "");
    take.on(48, 100).wait(0.1).cc(66, 127).off(48).on(61, 100).wait(0.1).cc(66, 127).off(61).wait(2.0);
    assert_eq!((take.voices(), take.handle.meters().keys), (1, 1 << 48));
    take.cc(66, 0).assert_silent_after(2.0);
}

#[test]
fn the_soft_pedal_is_quieter_and_darker() {
    let [plain, soft] = [0, 127].map(|depth| Take::new("piano", "").cc(67, depth).on(60, 90).listen(0.3));
    assert!(level_db(&soft) < level_db(&plain) - 2.0);
    assert!(brightness_db(&soft) < brightness_db(&plain) - 0.3);
}

#[test]
fn strings_ring_in_sympathy_under_the_pedal() {
    let sympathy_db = |instrument, pedal| {
        let play = |text| Take::new(instrument, text).cc(64, pedal).on(60, 100).listen(1.0);
        difference_db(&play("resonance=0"), &play(""))
    };
    assert!((-30.0..-6.0).contains(&sympathy_db("piano", 127)), "{}", sympathy_db("piano", 127));
    assert!(sympathy_db("piano", 0) < -40.0 && sympathy_db("guitar", 0) < -200.0);
    assert!(sympathy_db("violin", 127) < -200.0);
}

#[test]
fn reset_and_the_channel_mode_messages_end_in_silence_at_any_moment() {
    let mut random = fastrand::Rng::with_seed(4);
    for instrument in ["piano", "violin"] {
        let mut take = Take::new(instrument, "room_time=0.3");
        for round in 0..18 {
            take.set(&format!("mode={} unison={} room={}", round % 3, random.u8(1..4), random.u8(0..2)));
            for _ in 0..random.usize(1..8) {
                take.on(random.u8(55..80), random.u8(1..128)).cc(64, random.u8(0..128));
                take.cc(66, random.u8(0..128)).wait(random.f32().powi(4) * 0.3);
            }
            match round / 3 % 3 {
                0 => {
                    take.engine.reset();
                    take.assert_silent_after(0.0);
                }
                1 => take.cc(120, 0).assert_silent_after(0.07),
                _ => take.cc(64, 0).cc(66, 0).cc(123, 0).assert_silent_after(3.5),
            }
        }
    }
}

#[test]
fn all_sound_off_and_panic_do_not_click() {
    for event in [Event::Panic, Event::Control { channel: 0, number: 120, value: 0.0 }] {
        let mut take = Take::new("piano", "room=0.5");
        take.cc(64, 127).on(40, 120).on(100, 120).wait(0.4).send(event).assert_silent_after(0.07);
        assert_clean(&take.left, "cut off");
    }
}

#[test]
fn wildcards_release_what_they_match() {
    let after = |notes| {
        let mut take = Take::new("violin", "");
        for (channel, key, id) in [(0, 60, Some(1)), (0, 62, None), (3, 64, Some(2))] {
            take.send(Event::NoteOn { channel, key, id, velocity: 0.7 });
        }
        take.wait(0.05).send(Event::NoteOff(notes)).wait(0.02).handle.meters().keys >> 60
    };
    assert_eq!(after(Notes::ALL), 0);
    assert_eq!(after(Notes { channel: Some(0), ..Notes::ALL }), 0b10000);
    assert_eq!(after(Notes { key: Some(64), ..Notes::ALL }), 0b00101);
    assert_eq!(after(Notes { id: Some(1), ..Notes::ALL }), 0b10100);
    assert_eq!(after(Notes { id: Some(9), ..Notes::on_key(0, 62) }), 0b10001);
    assert_eq!(after(Notes::on_key(3, 60)), 0b10101);
}

#[test]
fn pedals_and_notes_on_different_channels_end_once_released() {
    for mpe in ["mpe=off", "mpe=lower"] {
        let mut take = Take::new("violin", mpe);
        take.cc(64, 127).midi(&[0xB2, 64, 127]).midi(&[0x91, 60, 90]).midi(&[0x92, 64, 90]).wait(0.1);
        take.midi(&[0x81, 60, 0]).midi(&[0x82, 64, 0]).midi(&[0xB2, 64, 0]).wait(0.02);
        assert_eq!(
            take.handle.meters().keys != 0,
            mpe == "mpe=lower",
            "only a master's pedal reaches others"
        );
        take.cc(64, 0).assert_silent_after(3.0);
    }
}

#[test]
fn leaving_mpe_frees_the_notes_that_the_masters_pedal_held() {
    let mut take = Take::new("violin", "mpe=lower");
    take.cc(64, 127).midi(&[0x91, 60, 90]).wait(0.1).midi(&[0x81, 60, 0]).set("mpe=off");
    take.assert_silent_after(3.0);
}
