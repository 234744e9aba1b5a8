//! Bounces, live playing and the pauses between them.

use super::*;

/// An MPE zone, half the volume on its master and a coarse tuning of two semitones, as controllers send once.
fn setup() -> Score {
    let messages = [(101, 0), (100, 6), (6, 15), (100, 2), (6, 66), (7, 50)].into_iter().zip(0..);
    messages.fold(Score::default(), |score, ((number, value), step)| {
        score.midi(0.001 * f64::from(step), [0xB0, number, value])
    })
}

#[test]
fn the_midi_setup_outlasts_a_sleep_and_an_activation_and_the_pedal_does_not() {
    let bent = Score::default().midi(0.0, [0xE1, 0, 80]).note(0.0, 0.4, 48, 90);
    let pauses: [fn(&mut Host); 2] =
        [|host| host.player().unwrap().processor.sleep_and_wake(), |host| host.activate(RATE_HZ).unwrap()];
    let full_db = bounce(&[], &held(62), 0.4).level_db();
    for pause in pauses {
        let mut host = bouncing(&[]);
        host.play(&setup().midi(0.01, PEDAL_DOWN).midi(0.01, [0x92, 40, 100]), 0.1).unwrap();
        pause(&mut host);
        let audio = host.play(&bent, 3.0).unwrap();
        assert_pitch(&audio.part(0.0..0.4), 48.0 + 12.0 + 2.0);
        assert!(audio.part(0.0..0.4).level_db() < full_db - 6.0);
        assert!(audio.part(2.8..3.0).peak_db() < SILENT_DB);
    }
}

#[test]
fn stopping_the_song_lifts_its_pedal_except_in_a_bounce() {
    for is_offline in [false, true] {
        let mut host = bouncing(&[(Param::Instrument, "violin")]);
        host.set_offline(is_offline).unwrap();
        let mut play = |is_rolling, score: Score| {
            host.player().unwrap().processor.set_rolling(is_rolling);
            host.play(&score, 3.0).unwrap().part(2.8..3.0).peak_db() > SILENT_DB
        };
        assert!(play(false, Score::default().midi(0.0, PEDAL_DOWN).note(0.0, 0.1, 60, 90)));
        assert!(play(true, Score::default()));
        assert_eq!(play(false, Score::default()), is_offline);
    }
}

#[test]
fn a_tail_is_reported_before_the_first_block() {
    assert!(live().player().unwrap().processor.tail_samples() > 0);
}

#[test]
fn a_slow_bounce_that_changes_instrument_equals_a_fast_one() {
    let score =
        Score::default().at(0.3, Message::Param(Param::Instrument, 13.0 / 31.0)).note(0.3, 0.1, 38, 90);
    let expected = bounce(&[(Param::Instrument, "drums")], &score, 0.6);
    for speed in [f64::INFINITY, 1.1] {
        // The host turns to bouncing without a new activation.
        let mut host = live();
        host.set_offline(true).unwrap();
        assert_same(&expected, &host.play_with(&score, 0.6, Playback { speed, ..Playback::LIVE }).unwrap());
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_live_host_that_renders_ahead_is_never_put_to_sleep() {
    let sleeps = || {
        let status = std::fs::read_to_string("/proc/thread-self/status").unwrap();
        let line = status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
        line.unwrap().trim().parse::<u32>().unwrap()
    };
    let count_sleeps = |instrument| {
        // It has bounced before, and is live again.
        let mut host = bouncing(&[]);
        host.set_offline(false).unwrap();
        let score = phrase().at(0.0, host.typed(Param::Instrument, instrument).unwrap());
        let mut audio = Audio::silence(RATE_HZ, 2.0);
        // Memory that is new to the thread may cost a sleep too.
        [&mut audio.left, &mut audio.right].into_iter().for_each(|side| side.fill(1.0));
        let before = sleeps();
        host.player().unwrap().play_into(&score, &mut audio, Playback::default()).unwrap();
        sleeps() - before
    };
    // The other tests' threads can hold up a page fault, but not in every try.
    assert!(
        ["cello", "marimba", "trumpet", "voice", "saxophone"].into_iter().any(|name| count_sleeps(name) == 0)
    );
}

#[test]
fn a_synced_tremolo_keeps_to_the_hosts_tempo_and_beat() {
    const BLOCK_S: f64 = 0.01;
    // The times of the two deepest dips, one in each cycle.
    let dips_s = |beats_per_minute: f64, first_beat: f64| {
        let mut host = bouncing(&[
            (Param::Library, "synth-sine"),
            (Param::TremoloDepth, "100"),
            (Param::TremoloSync, "1/4"),
        ]);
        let level_db = |block: u32| {
            let position_beats = first_beat + f64::from(block) * BLOCK_S * beats_per_minute / 60.0;
            host.player().unwrap().processor.set_tempo(beats_per_minute, position_beats);
            host.play(&if block == 0 { held(81) } else { Score::default() }, BLOCK_S).unwrap().level_db()
        };
        let levels_db: Vec<f64> = (0..150).map(level_db).collect();
        let mut cycles = levels_db[5..].chunks((60.0 / beats_per_minute / BLOCK_S).round() as usize);
        let mut start = 5;
        [(); 2].map(|()| {
            let cycle = cycles.next().unwrap();
            let deepest = (0..cycle.len()).min_by(|&a, &b| cycle[a].total_cmp(&cycle[b])).unwrap();
            start += cycle.len();
            (start - cycle.len() + deepest) as f64 * BLOCK_S
        })
    };
    for (beats_per_minute, first_beat, expected_s) in [(100.0, 0.0, [0.3, 0.9]), (150.0, 8.25, [0.1, 0.5])] {
        let heard_s = dips_s(beats_per_minute, first_beat);
        assert!(
            heard_s.iter().zip(expected_s).all(|(heard, expected)| (heard - expected).abs() < 0.021),
            "{heard_s:?}"
        );
    }
}
