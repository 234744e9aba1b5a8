//! What hosts do that they should not, or that plugins forget.

use clack_host::events::event_types::NoteExpressionType;
use clack_host::prelude::Pckn;

use super::*;

#[test]
fn a_change_of_sample_rate_keeps_the_instrument_its_pitch_and_its_level() {
    let mut host = bouncing(&[(Param::Instrument, "guitar")]);
    let expected_db = host.play(&held(57), 0.5).unwrap().level_db();
    for rate_hz in [22_050.0, 44_100.0, 96_000.0, 192_000.0] {
        host.activate(rate_hz).unwrap();
        let audio = host.play(&held(57), 0.5).unwrap();
        assert_pitch(&audio, 57.0);
        assert!((audio.level_db() - expected_db).abs() < 0.5, "{rate_hz} Hz");
    }
}

#[test]
fn mono_output_plays() {
    let mut host = Host::new(FORMAT).unwrap();
    host.select_mono().unwrap();
    let mut mono = start_bounce(host).play(&phrase(), 1.0).unwrap();
    assert!(mono.right.iter().all(|&sample| sample == 0.0));
    mono.right.clone_from(&mono.left);
    assert!((mono.level_db() - bounce(&[], &phrase(), 1.0).level_db()).abs() < 3.0);
}

#[test]
fn values_that_are_no_numbers_or_out_of_range_do_no_harm() {
    use NoteExpressionType::*;
    let mut host = bouncing(&[]);
    let note = Pckn::new(0_u16, 0_u16, 60_u16, 1_u32);
    let mut score = Score::default();
    for (value, index) in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -5.0, 1e30].into_iter().zip(0..) {
        let time_s = 0.05 * f64::from(index);
        score = score.at(time_s, Message::NoteOn(note, 0.5)).at(time_s, Message::NoteOn(note, value));
        score = score.at(time_s, Message::NoteOn(Pckn::new(9_u16, 99_u16, 999_u16, 2_u32), 0.5));
        for kind in [Volume, Pan, Tuning, Vibrato, Expression, Brightness, Pressure] {
            score = score.at(time_s, Message::Expression(note, kind, value));
        }
        for param in Param::ALL {
            score = score.at(time_s + 0.02, Message::Param(param, value));
        }
    }
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        score = score.midi(0.3 * random.f64(), [random.u8(..), random.u8(..), random.u8(..)]);
    }
    for param in Param::ALL {
        score = score.at(0.35, host.typed(param, &param.def().format(param.def().default)).unwrap());
    }
    assert!(host.play(&score, 0.5).unwrap().peak_db() <= 0.0);
    host.reset();
    // Only CLAP has a reset that undoes what the random controllers have set up.
    if FORMAT == Format::Vst3 {
        return assert!(host.play(&Score::default(), 0.1).unwrap().peak_db() < SILENT_DB);
    }
    assert_pitch(&host.play(&held(60), 0.5).unwrap(), 60.0);
}

#[test]
fn a_flood_of_events_in_one_block_loses_none() {
    let flood = (0..10_000).fold(held(60), |score, _| score.midi(0.101, [0xA0, 60, 5]));
    let audio = bounce(&[(Param::Instrument, "violin")], &flood.midi(0.102, [0x80, 60, 0]), 3.0);
    assert!(audio.peak_db() > SOUNDING_DB && audio.part(2.8..3.0).peak_db() < SILENT_DB);
}

#[test]
fn instances_are_removed_straight_after_automation_from_another_thread() {
    let _keeps_the_piano_loaded = live();
    let turn = |score: Score, step: u8| {
        score.at(f64::from(step) / 3000.0, Message::Param(Param::Pan, f64::from(step) / 50.0))
    };
    let score = (0..50).fold(Score::default(), turn);
    for _ in 0..300 {
        let mut host = live();
        let (player, mut audio) = (host.player().unwrap(), Audio::silence(RATE_HZ, 0.02));
        let playback = Playback { blocks: &[16], ..Playback::default() };
        std::thread::scope(|scope| {
            _ = scope.spawn(|| player.play_into(&score, &mut audio, playback).unwrap())
        });
        assert_eq!(host.shown(Param::Pan).unwrap(), "96 %");
    }
}

/// After a bounce Ardour activates plugins again on its audio thread. Running out of stack aborts this test.
#[test]
fn a_thread_with_a_small_stack_may_make_every_call() {
    const STACK_BYTES: usize = 128 * 1024;
    let whole_life = || {
        let mut host =
            bouncing(&[(Param::Instrument, "cello"), (Param::Second, "piano"), (Param::Morph, "50")]);

        let changes: [fn(&mut Host); 4] = [
            |host| host.activate(RATE_HZ).unwrap(),
            |host| host.player().unwrap().processor.sleep_and_wake(),
            |host| host.reset(),
            |host| host.save().and_then(|state| host.restore(&state)).unwrap(),
        ];
        for change in changes {
            change(&mut host);
            assert!(host.play(&held(60), 0.6).unwrap().peak_db() > SILENT_DB);
        }
    };
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(whole_life).unwrap().join().unwrap();
}
