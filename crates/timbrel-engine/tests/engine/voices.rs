//! Sharing out the voices.

use timbrel_engine::{Engine, Spectrum};

use crate::measure::{assert_clean, assert_near, difference_db, level_db, pitch_curve};
use crate::take::{PURE, Take};

#[test]
fn a_note_sounds_from_its_own_sample() {
    for delay in [0, 1, 100, 255, 256, 1000] {
        let mut take = Take::new("piano", "");
        take.wait(delay as f32 / 48_000.0).on(60, 100).wait(0.01);
        assert_eq!(take.left.iter().position(|&sample| sample != 0.0), Some(delay));
    }
}

#[test]
fn the_notes_of_a_chord_attack_as_they_do_apart() {
    const KEYS: [u8; 4] = [96, 36, 84, 48];
    // The faint notes ahead only use up the random draws of those that are left out.
    let attack = |played: std::ops::Range<usize>| {
        let mut take = Take::new("piano", "noise=0 resonance=0");
        KEYS[..played.start].iter().for_each(|&key| _ = take.on(key, 1));
        take.wait(0.011);
        KEYS[played].iter().for_each(|&key| _ = take.on(key, 100));
        take.wait(0.01).left[528..528 + 240].to_vec()
    };
    let alone = [0, 1, 2, 3].map(|note| attack(note..note + 1));
    let apart: Vec<f32> = (0..240).map(|sample| alone.iter().map(|note| note[sample]).sum()).collect();
    assert!(difference_db(&apart, &attack(0..4)) < -30.0, "{}", difference_db(&apart, &attack(0..4)));
}

#[test]
fn repeated_notes_differ_in_waveform_but_not_in_level() {
    let mut take = Take::new("piano", "");
    let [first, second] = [(); 2].map(|()| take.cc(120, 0).wait(0.1).on(60, 100).listen(0.3));
    assert!(difference_db(&first, &second) > -10.0);
    assert_near(level_db(&first), level_db(&second), 3.0);
}

#[test]
fn fifty_strikes_under_the_pedal_stay_bounded() {
    for (instrument, key) in [("piano", 48), ("violin", 67), ("drums", 49)] {
        let mut take = Take::for_clicks(instrument, "");
        let first_db = level_db(&take.cc(64, 127).on(key, 110).listen(0.3));
        for strike in 0..50 {
            take.off(key).on(key, 110 - strike % 3 * 20).wait(0.06);
            assert!(take.voices() <= 5, "{instrument}: {} voices", take.voices());
        }
        assert!(level_db(&take.listen(0.1)) < first_db + 9.0, "{instrument}");
        assert_clean(&take.left, instrument);
    }
}

#[test]
fn all_128_keys_at_full_velocity_sound_together_without_a_click() {
    for instrument in ["piano", "trumpet"] {
        let mut take = Take::new(instrument, "");
        (0..128).for_each(|key| _ = take.on(key, 127));
        assert_eq!(take.wait(0.1).voices(), 128);
        take.wait(0.5).cc(123, 0).wait(0.3);
        assert_clean(&take.left, instrument);
    }
}

#[test]
fn stealing_takes_the_faintest_note_and_is_not_heard() {
    let play = |count: usize| {
        let mut take = Take::new("piano", "gain=-12 noise=0 natural=0");
        take.on(40, 127).wait(0.1);
        for index in 0..count {
            take.midi(&[0x91 + (index / 40) as u8, 40 + (index % 40) as u8, 1]).wait(0.002);
        }
        take.wait(0.1);
        take
    };
    let (mut alone, mut crowded) = (play(0), play(Engine::POLYPHONY + 80));
    assert_eq!(crowded.voices() as usize, Engine::POLYPHONY);
    assert_clean(&crowded.left, "stealing");
    (1..8).for_each(|channel| _ = crowded.midi(&[0xB0 + channel, 120, 0]));
    let [alone, crowded] = [alone.wait(0.002 * 240.0), &mut crowded].map(|take| take.wait(0.1).listen(0.1));
    assert!(difference_db(&alone, &crowded) < -30.0, "the loud note plays on");
}

#[test]
fn a_flood_of_notes_overruns_nothing() {
    let mut take = Take::new("violin", "unison=8 gain=-12");
    for _ in 0..3 {
        (30..110).for_each(|key| _ = take.on(key, 100));
        take.wait(0.03);
    }
    assert_clean(&take.left, "flood");
    take.cc(123, 0).assert_silent_after(3.0);
}

#[test]
fn a_closed_hi_hat_chokes_the_open_one_and_nothing_else() {
    let ringing_db = |first, second| {
        level_db(&Take::new("drums", "").on(first, 120).wait(0.1).on(second, 1).wait(0.1).listen(0.1))
    };
    for closing in [42, 44] {
        assert!(ringing_db(46, closing) < ringing_db(46, 36) - 20.0);
        assert_near(ringing_db(49, closing), ringing_db(49, 36), 1.0);
    }
}

#[test]
fn drums_ignore_note_off_and_transposition_and_stand_in_for_their_relatives() {
    let crash = Take::new("drums", "").on(49, 100).listen(0.4);
    assert_eq!(crash, Take::new("drums", "transpose=5").on(49, 100).off(49).listen(0.4));
    assert_eq!(crash, Take::new("drums", "").on(57, 100).listen(0.4));
}

#[test]
fn the_meters_show_what_sounds() {
    let mut take = Take::new("flute", "natural=0");
    take.handle.spectrum();
    take.on(69, 100).wait(0.3).handle.spectrum();
    let (meters, spectrum) = (take.wait(0.02).handle.meters(), take.handle.spectrum());
    assert_eq!((meters.voices, meters.keys, meters.limited), (1, 1 << 69, false));
    assert_eq!(meters.peak[0], timbrel_dsp::effects::peak(&take.left));
    let lowest = spectrum.partials_db.iter().position(|&db| db > Spectrum::FLOOR_DB).unwrap();
    assert_near(Spectrum::frequency_hz(lowest), 440.0, 6.0);
    assert!(spectrum.noise_db.iter().any(|&db| db > -100.0));
    assert_eq!(take.handle.meters().peak, [0.0; 2]);
}

#[test]
fn a_crowd_bends_as_promptly_as_one_note() {
    let bent = |crowd: u8| {
        let mut take = Take::new("cello", PURE);
        (0..crowd).for_each(|key| _ = take.midi(&[0x91, 20 + key, 1]));
        take.midi(&[0xB1, 7, 0]).on(69, 100).wait(0.5).bend(0, 1.0).bend(1, 1.0);
        pitch_curve(&take.listen(0.12))
    };
    let (alone, crowded) = (bent(0), bent(80));
    alone.iter().zip(&crowded).skip(3).for_each(|(&alone, &crowded)| assert_near(crowded, alone, 0.1));
    assert_near(crowded[11], 71.0, 0.01);
}
