//! The ends of notes, the noises of keys and the pedal, and strings that ring in sympathy.

use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::{Event, Notes};

use crate::measure::{assert_clean, assert_near, level_at_db, level_db};
use crate::take::Take;

/// What the action adds to a performance on a piano.
fn action(text: &str, play: impl Fn(&mut Take) -> Vec<f32>) -> Vec<f32> {
    let [with, without] =
        [text, "action=0"].map(|text| play(&mut Take::new("piano", &format!("resonance=0 {text}"))));
    with.iter().zip(without).map(|(with, without)| with - without).collect()
}

#[test]
fn a_key_that_comes_up_fast_is_damped_sooner_and_knocks_louder() {
    let ringing_db = |lift| {
        level_db(
            &Take::new("piano", "action=0")
                .on(48, 100)
                .wait(0.3)
                .midi(&[0x80, 48, lift])
                .wait(0.1)
                .listen(0.05),
        )
    };
    assert!(ringing_db(127) + 6.0 < ringing_db(64) && ringing_db(64) + 4.0 < ringing_db(1));
    assert_near(ringing_db(0), ringing_db(64), 0.3);
    let knock_db = |text, lift| {
        level_db(&action(text, |take| {
            take.cc(64, 127).on(96, 100).wait(1.5).midi(&[0x80, 96, lift]).listen(0.2)
        }))
    };
    assert!((-85.0..-50.0).contains(&knock_db("", 64)), "{}", knock_db("", 64));
    assert!(knock_db("", 127) > knock_db("", 64) + 6.0);
    assert!(knock_db("action=400%", 64) > knock_db("", 64) + 10.0);
}

#[test]
fn a_damper_is_heard_when_the_pedal_lets_it_land() {
    let noise_db = |key: Option<u8>| {
        level_db(&action("", |take| {
            key.into_iter().for_each(|key| _ = take.cc(64, 127).on(key, 127).wait(0.01).off(key));
            take.cc(64, 127).wait(0.6).cc(64, 0).wait(0.15).listen(0.15)
        }))
    };
    assert!(noise_db(Some(40)) > noise_db(None) + 3.0, "{} {}", noise_db(Some(40)), noise_db(None));
}

#[test]
fn the_pedal_thumps_and_whooshes_on_a_piano_only() {
    let stroke_db = |name, text, steps: u8| {
        let mut take = Take::new(name, text);
        (1..=steps).for_each(|step| _ = take.cc(64, 20 + 80 / steps * step).wait(0.05));
        take.wait(0.3).cc(64, 0).assert_silent_after(1.5);
        take.left.chunks(2400).take(usize::from(steps) + 4).map(level_db).fold(f32::MIN, f32::max)
    };
    let quick_db = stroke_db("piano", "", 1);
    assert!((-70.0..-50.0).contains(&quick_db), "{quick_db}");
    assert!(stroke_db("piano", "", 40) < quick_db - 8.0);
    assert!(stroke_db("piano", "action=0", 1) < -200.0 && stroke_db("guitar", "", 1) < -200.0);
}

/// What is heard a second after a short, loud C4, while `held` is down at velocity 1.
fn answer_db(held: Option<u8>, strikes: bool) -> f32 {
    let mut take = Take::new("piano", "");
    held.into_iter().for_each(|key| _ = take.on(key, 1));
    take.wait(0.5);
    if strikes {
        take.on(60, 120);
    }
    let answer = take.wait(0.2).off(60).wait(1.0).listen(0.2);
    if held.is_some() && strikes {
        assert_clean(&take.left, "sympathy");
    }
    level_db(&answer)
}

#[test]
fn a_silently_held_string_answers_the_note_that_shares_its_partials() {
    let [octave_db, stranger_db] =
        [48, 49].map(|key| answer_db(Some(key), true) - answer_db(Some(key), false));
    assert!(octave_db > 10.0 && stranger_db < 3.0, "{octave_db} {stranger_db}");
    assert!(answer_db(None, true) < answer_db(Some(48), true) - 20.0);
}

#[test]
fn under_the_pedal_strings_of_every_octave_answer() {
    for key in [24, 45, 62, 83] {
        let mut take = Take::new("piano", "action=0");
        let answer =
            take.cc(64, 127).on(key, 120).wait(0.3).send(Event::Choke(Notes::ALL)).wait(0.1).listen(0.3);
        let partial_db =
            |cents: i8| level_at_db(&answer, 2.0 * pitch_to_hz(f32::from(key) + f32::from(cents) / 100.0));
        assert!((-30..30).map(partial_db).fold(f32::MIN, f32::max) > -75.0, "key {key}");
        take.cc(64, 0).assert_silent_after(4.0);
    }
}

#[test]
fn strings_without_dampers_ring_on_unless_the_release_is_shortened() {
    let lost_db = |name, key, text: &str| {
        let late_db = |take: &mut Take| level_db(&take.wait(0.4).listen(0.1));
        let take = || Take::new(name, &format!("resonance=0 action=0 {text}"));
        late_db(take().on(key, 100).wait(0.1)) - late_db(take().on(key, 100).wait(0.1).off(key))
    };
    for (name, key) in [("harp", 55), ("sitar", 55), ("piano", 92)] {
        assert!(lost_db(name, key, "") < 1.5, "{name}");
        assert!(lost_db(name, key, "release=0.1") > 20.0, "{name}");
    }
    assert!(lost_db("piano", 84, "") > 30.0 && lost_db("guitar", 55, "") > 30.0);
}

#[test]
fn cc91_sends_its_own_channel_to_the_room() {
    let tail_db = |text, channel: u8| {
        let mut take = Take::new("oboe", text);
        take.cc(91, 127).midi(&[0x90 + channel, 69, 100]).wait(0.4).midi(&[0x80 + channel, 69, 0]);
        level_db(&take.wait(0.5).listen(0.2))
    };
    assert_near(tail_db("", 0), tail_db("room=1", 1), 3.0);
    assert!(tail_db("", 0) > -60.0 && tail_db("", 1) < -120.0 && tail_db("room_send=0", 0) < -120.0);
}

#[test]
fn free_strings_obey_their_channels_volume_and_all_sound_off() {
    for (number, value) in [(7, 0), (11, 0), (120, 0)] {
        let mut take = Take::new("piano", "action=0");
        take.midi(&[0x91, 100, 1])
            .midi(&[0xB1, 7, 0])
            .cc(64, 127)
            .on(48, 120)
            .on(60, 120)
            .wait(0.3)
            .cc(number, value);
        assert!(level_db(&take.wait(0.2).listen(0.1)) < -110.0, "CC{number}");
    }
}
