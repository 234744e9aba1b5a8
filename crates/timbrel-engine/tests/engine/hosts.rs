//! What hosts do to an instance.

use std::thread;
use std::time::Duration;

use timbrel_engine::{Event, Expression, Handle, Notes, Param};

use crate::measure::{assert_clean, assert_near, crossings, difference_db, level_db};
use crate::take::{PURE, Take, phrase, settings};

/// Never gets ahead of the clock, however loaded the machine is.
fn play_live(take: &mut Take, seconds: f32) {
    take.engine.set_offline(false);
    for _ in 0..(seconds * 100.0).round() as usize {
        take.wait(0.01);
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn the_block_size_changes_nothing() {
    for (instrument, text) in [("piano", ""), ("violin", "unison=3"), ("voice", "mode=legato glide=80")] {
        let play = |block| phrase(&mut Take { block, ..Take::new(instrument, text) });
        let usual = play(512);
        for block in [1, 7, 64, 1000, 8192] {
            assert!(difference_db(&usual, &play(block)) < -100.0, "{instrument} in blocks of {block}");
        }
    }
}

#[test]
fn in_a_crowd_of_voices_the_block_size_changes_nothing() {
    let play = |block| {
        let mut take = Take { block, ..Take::new("piano", "unison=2 gain=-12") };
        (21..60).for_each(|key| _ = take.midi(&[0x91, key, 90]));
        // A chord comes in each quarter of a hop, and on the hop's first sample.
        for chord in 0..6 {
            take.wait(320.0 / 48_000.0);
            (0..10).for_each(|rank| _ = take.on(30 + chord + 7 * rank, 100));
        }
        assert!(take.wait(0.04).voices() > 128);
        phrase(&mut take)
    };
    let usual = play(512);
    assert_clean(&usual, "a crowd");
    for block in [1, 64, 1000] {
        assert!(difference_db(&usual, &play(block)) < -100.0, "in blocks of {block}");
    }
}

#[test]
fn a_reset_engine_repeats_itself_and_another_seed_does_not() {
    let mut take = Take::new("piano", "");
    let first = phrase(&mut take);
    take.on(50, 100).wait(0.01).set("room=0 gain=0 brightness=0 pan=0").engine.reset();
    take.left.clear();
    assert!(phrase(&mut take) == first);

    let mut other = Take::new("piano", "");
    other.engine = other.handle.start(48_000.0, &settings("piano", ""), 1).unwrap();
    assert!(difference_db(&first, &phrase(&mut other)) > -10.0);
}

#[test]
fn a_bounce_equals_a_paced_take_whether_or_not_the_host_says_so() {
    let play = |wait: fn(&mut Take, f32)| {
        let mut take = Take::new("piano", "");
        for key in [36, 60, 67] {
            wait(take.on(key, 100), 0.5);
        }
        assert_eq!(take.handle.meters().late_frames, 0);
        take.left
    };
    let paced = play(play_live);
    assert!(paced == play(|take, seconds| _ = take.wait(seconds)));
    let unflagged = play(|take, seconds| {
        take.engine.set_offline(false);
        take.wait(seconds);
    });
    assert!(paced == unflagged);
}

#[test]
fn an_unflagged_bounce_waits_for_a_slow_worker() {
    let mut take = Take::new("piano", "");
    take.engine.set_offline(false);
    take.wait(3.0);
    let (handle, (stalled, is_stalled)) = (take.handle.clone(), std::sync::mpsc::channel());
    thread::scope(|scope| {
        scope.spawn(|| {
            handle
                .with_stalled_worker(|| stalled.send(()).map(|()| thread::sleep(Duration::from_millis(300))))
        });
        is_stalled.recv().unwrap();
        take.on(48, 100).wait(1.0);
    });
    assert_eq!(take.handle.meters().late_frames, 0);
    assert!(take.left == Take::new("piano", "").wait(3.0).on(48, 100).wait(1.0).left);
}

#[test]
fn a_bounce_needs_no_worker_for_a_note_that_was_played_before() {
    let mut take = Take::new("piano", "");
    let first = take.on(48, 100).listen(1.0);
    take.engine.reset();
    let again = take.handle.clone().with_stalled_worker(|| take.on(48, 100).listen(1.0));
    assert_eq!(take.handle.meters().late_frames, 0);
    assert!(again == first);
}

#[test]
fn a_stalled_worker_does_not_hold_up_live_playing() {
    for (stall_s, is_late) in [(0.2, false), (0.7, true)] {
        let mut take = Take::new("piano", "");
        // The stall lasts until the audio is done, so an engine that waited would not get through it.
        take.handle.clone().with_stalled_worker(|| play_live(take.on(48, 100), stall_s));
        assert_eq!(take.handle.meters().late_frames > 0, is_late);
        take.engine.set_offline(true);
        take.wait(1.0);
        assert_clean(&take.left, "stall");

        let unstalled = Take::new("piano", "").on(48, 100).listen(stall_s + 1.0);
        assert_eq!(take.left == unstalled, !is_late);
        for (part, expected) in take.left.chunks(9600).zip(unstalled.chunks(9600)) {
            assert_near(level_db(part), level_db(expected), 6.0);
        }
    }
}

#[test]
fn sixteen_instances_each_equal_their_solo_render() {
    let play = |index: usize| {
        phrase(Take::new(["piano", "cello"][index % 2], "").set(&format!("transpose={index}")))
    };
    let together: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = (0..16).map(|index| scope.spawn(move || play(index))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    for (index, audio) in together.iter().enumerate() {
        assert!(*audio == play(index), "instance {index}");
    }
}

#[test]
fn pitch_level_and_decay_are_the_same_at_every_sample_rate() {
    let handle = Handle::new();
    let measure = |rate_hz: f32| {
        let start = |text| Take::start(handle.clone(), rate_hz, &settings("piano", text));
        let rises = crossings(&start(PURE).on(69, 100).wait(0.1).listen(0.5));
        let frequency_hz = rate_hz * (rises.len() - 1) as f32 / (rises[rises.len() - 1] - rises[0]) as f32;
        // The noises of a note's end are drawn anew at each rate.
        let mut take = start("natural=0 action=0");
        let early = take.on(57, 100).listen(0.3);
        let (late, released) = (take.wait(1.0).listen(0.3), take.off(57).wait(0.05).listen(0.1));
        [frequency_hz, level_db(&early), level_db(&late), level_db(&released)]
    };
    let usual = measure(48_000.0);
    for rate_hz in [22_050.0, 44_100.0, 96_000.0, 192_000.0] {
        measure(rate_hz)
            .into_iter()
            .zip(usual)
            .for_each(|(measured, usual)| assert_near(measured, usual, 0.3));
    }
}

#[test]
fn strange_sample_rates_play_or_are_refused() {
    for rate_hz in [1000.0, 1234.57, 8000.0, 768_000.0] {
        let mut take = Take::start(Handle::new(), rate_hz, &settings("piano", "room=1"));
        assert!((-60.0..-6.0).contains(&level_db(&take.cc(64, 127).on(48, 100).listen(0.5))), "{rate_hz} Hz");
    }
    for rate_hz in [0.0, -1.0, f32::NAN, 1e9] {
        assert!(Handle::new().start(rate_hz, &settings("piano", ""), 0).is_err());
    }
}

#[test]
fn empty_blocks_and_mono_output_do_no_harm() {
    let mut stereo = Take::new("piano", "");
    stereo.on(60, 100).wait(0.1);
    let (mut take, mut mono) = (Take::new("piano", ""), vec![f32::NAN; 4800]);
    take.on(60, 100).engine.process(&mut [], &mut []);
    take.engine.process_mono(&mut []);
    take.engine.process_mono(&mut mono);
    assert!(mono.iter().zip(&stereo.left).zip(&stereo.right).all(|((&mono, l), r)| mono == 0.5 * (l + r)));
}

#[test]
fn events_that_mean_nothing_change_nothing() {
    let mut take = Take::new("violin", "");
    take.on(69, 100).wait(0.1);
    for (channel, value) in [(0, f32::NAN), (16, 1.0), (255, 1.0)] {
        take.send(Event::NoteOn { channel, key: 60, id: None, velocity: value });
        take.send(Event::Control { channel, number: 7, value }).bend(channel, value);
        take.send(Event::Pressure { channel, value });
    }
    take.send(Event::NoteOn { channel: 0, key: 128, id: None, velocity: 1.0 });
    take.send(Event::Control { channel: 0, number: 200, value: 1.0 });
    Param::ALL.into_iter().for_each(|param| take.engine.set(param, f32::NAN));
    assert!(take.wait(0.1).left == Take::new("violin", "").on(69, 100).listen(0.2));
}

#[test]
fn random_events_and_parameters_stay_finite_and_end_in_silence() {
    use Expression::*;
    let mut random = fastrand::Rng::with_seed(8);
    for instrument in ["piano", "voice", "drums"] {
        let mut take = Take::new(instrument, "");
        for _ in 0..1500 {
            let wild = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -7.0, 0.0, 1e-40];
            let value = wild.get(random.usize(..30)).copied().unwrap_or(random.f32());
            let kind = random.choice([Volume, Pan, Tuning, Vibrato, Dynamics, Brightness, Pressure]).unwrap();
            let (channel, key, param) =
                (random.u8(..3), random.u8(..130), random.choice(&Param::ALL[1..]).unwrap());
            match random.u8(..8) {
                0 => _ = take.send(Event::NoteOn { channel, key, id: None, velocity: value }),
                1 => _ = take.send(Event::NoteOff(Notes { channel: Some(channel), ..Notes::ALL })),
                2 => _ = take.send(Event::Expression { notes: Notes::ALL, kind, value }),
                3 => _ = take.send(Event::Control { channel, number: key, value }).bend(channel, value),
                4 => _ = registered(&mut take, random.u8(..7), random.u8(..128)),
                5 => take.engine.set(
                    *param,
                    if (0.0..1.0).contains(&value) { param.def().denormalize(value) } else { value },
                ),
                _ => _ = take.wait(random.f32() * 0.01),
            }
        }
        take.send(Event::Panic).assert_silent_after(0.1);
        assert!(take.left.iter().chain(&take.right).all(|sample| sample.abs() < 1.0), "{instrument}");
    }
}

fn registered(take: &mut Take, number: u8, value: u8) -> &mut Take {
    take.cc(101, 0).cc(100, number).cc(6, value)
}
