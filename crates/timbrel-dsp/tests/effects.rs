use std::f32::consts::TAU;

use timbrel_dsp::effects::{Limiter, Room, SympatheticStrings, peak};

const RATE_HZ: f32 = 48_000.0;

fn at(time_s: f32) -> usize {
    (time_s * RATE_HZ) as usize
}

fn level_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).log10()
}

/// A tone that swells and fades within `length_s`, in three seconds of silence.
fn tone(frequency_hz: f32, length_s: f32) -> Vec<f32> {
    let sample =
        |t: f32| (TAU * frequency_hz * t).sin() * (0.5 * TAU * (t / length_s).min(1.0)).sin().max(0.0);
    (0..at(3.0)).map(|n| sample(n as f32 / RATE_HZ)).collect()
}

fn room(decay_s: f32) -> Room {
    let mut room = Room::new(RATE_HZ);
    room.set(1.0, decay_s);
    room.reset();
    room
}

fn strings(lift: f32) -> SympatheticStrings {
    let mut strings = SympatheticStrings::new(RATE_HZ, [110.0; 12]);
    strings.set(1.0 / 12.0, lift);
    strings
}

fn in_blocks(input: &[f32], block: usize, mut process: impl FnMut(&mut [f32], &mut [f32])) -> [Vec<f32>; 2] {
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    left.chunks_mut(block).zip(right.chunks_mut(block)).for_each(|(left, right)| process(left, right));
    [left, right]
}

#[test]
fn the_room_decays_in_the_time_asked_for() {
    for decay_s in [0.8, 3.0] {
        let mut room = room(decay_s);
        let [left, _] = in_blocks(&tone(500.0, 0.004), 512, |left, right| room.process(left, right));
        let fall_db = level_db(&left[at(0.2)..at(0.4)]) - level_db(&left[at(0.8)..at(1.0)]);
        let measured_s = 0.6 * 60.0 / fall_db;
        assert!((measured_s / decay_s - 1.0).abs() < 0.15, "{measured_s} s for {decay_s} s");
    }
}

#[test]
fn the_room_has_early_reflections_and_then_a_dense_wide_tail() {
    let mut impulse = vec![0.0; at(1.0)];
    impulse[0] = 1.0;
    let mut room = room(1.8);
    let [left, right] = in_blocks(&impulse, 512, |left, right| room.process(left, right));
    assert_eq!(peak(&left[1..at(0.009)]), 0.0);
    assert!(peak(&left[at(0.009)..at(0.03)]) > 0.2);

    let (left, right) = (&left[at(0.2)..at(0.4)], &right[at(0.2)..at(0.4)]);
    let crest_db = 20.0 * peak(left).log10() - level_db(left);
    assert!(crest_db < 16.0, "single echoes stand {crest_db} dB out of the tail");
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    assert!(dot(left, right).abs() < 0.3 * dot(left, left));
}

#[test]
fn a_hushed_room_falls_silent() {
    let mut room = room(8.0);
    in_blocks(&tone(500.0, 0.1)[..at(0.5)], 512, |left, right| room.process(left, right));
    room.hush();
    let [left, _] = in_blocks(&vec![0.0; at(0.1)], 512, |left, right| room.process(left, right));
    assert!(peak(&left[..at(0.01)]) > 1e-3);
    assert_eq!(peak(&left[at(0.03)..]), 0.0);
    assert!(room.is_silent());
}

#[test]
fn free_strings_answer_their_own_harmonics_only() {
    let after_db = |frequency_hz, lift| {
        let mut strings = strings(lift);
        let [left, _] = in_blocks(&tone(frequency_hz, 1.0), 512, |left, right| strings.process(left, right));
        level_db(&left[at(1.1)..at(1.3)])
    };
    assert!(after_db(440.0, 1.0) > -30.0);
    assert!(after_db(470.0, 1.0) < -70.0);
    assert!(after_db(440.0, 0.0) < -120.0);
}

#[test]
fn the_limiter_passes_quiet_sound_untouched_and_holds_loud_sound_below_full_scale() {
    let mut random = fastrand::Rng::with_seed(1);
    for gain in [0.1, 0.69, 1.0, 4.0, 1000.0] {
        let input: Vec<f32> = (0..9000).map(|_| gain * (2.0 * random.f32() - 1.0)).collect();
        let mut limiter = Limiter::new(RATE_HZ);
        let [left, _] = in_blocks(&input, 100, |left, right| _ = limiter.process(left, right));
        assert!(peak(&left) < 0.98);
        assert_eq!(left == input, gain < 0.7);
    }
}

#[test]
fn the_limiter_turns_down_for_a_foreseen_peak_without_a_corner() {
    let (mut limiter, mut left) = (Limiter::new(RATE_HZ), [0.5; 400]);
    limiter.process(&mut left[..100], &mut [0.0; 100]);
    limiter.foresee(2.8);
    limiter.process(&mut left[100..], &mut [0.0; 300]);
    assert!((left[399] - 0.125).abs() < 1e-4);
    assert!(left.windows(3).all(|three| (three[0] - 2.0 * three[1] + three[2]).abs() < 0.005));
}

#[test]
fn the_block_size_changes_nothing() {
    let render = |block| {
        let (mut strings, mut room, mut limiter) = (strings(1.0), room(1.0), Limiter::new(RATE_HZ));
        in_blocks(&tone(220.0, 0.2)[..at(0.6)], block, |left, right| {
            strings.process(left, right);
            room.process(left, right);
            limiter.process(left, right);
        })
    };
    for block in [1, 77, 8192] {
        assert!(render(block) == render(512), "blocks of {block}");
    }
}
