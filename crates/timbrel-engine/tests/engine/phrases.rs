//! How sustained notes are joined.

use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::Handle;

use crate::measure::{assert_clean, assert_near, crossings, level_at_db, level_db, pitch, pitch_curve, span};
use crate::take::{PURE, RATE_HZ, Take, settings};

/// Each with a key in its lowest octave.
const SOLOISTS: [(&str, u8); 6] =
    [("violin", 60), ("cello", 43), ("flute", 65), ("saxophone", 55), ("trumpet", 58), ("voice", 60)];

fn seeded(instrument: &str, text: &str, seed: u64) -> Take {
    let mut take = Take::new(instrument, text);
    take.engine = take.handle.start(RATE_HZ, &settings(instrument, text), seed).unwrap();
    take.engine.set_offline(true);
    take
}

/// The level of each note of a chromatic octave. A negative rest is an overlap.
fn octave_db(take: &mut Take, lowest: u8, length_s: f32, rest_s: f32) -> Vec<f32> {
    let note_db = |key: u8| {
        let start = take.left.len();
        take.on(key, 90).wait(-rest_s.min(0.0)).off(key - 1).wait(length_s + rest_s.min(0.0));
        let note = [&take.left[start..], &take.right[start..]].concat();
        if rest_s >= 0.0 {
            take.off(key).wait(rest_s);
        }
        level_db(&note)
    };
    (lowest..=lowest + 12).map(note_db).collect()
}

/// The level in each 4 ms of a change from `from` to `to`, against that before it.
fn change_db(take: &mut Take, [from, to]: [u8; 2], velocity: u8) -> Vec<f32> {
    let held_db = level_db(&take.on(from, velocity).wait(0.2).listen(0.05));
    let take = if from == to { take.off(from).on(to, velocity) } else { take.on(to, velocity).off(from) };
    take.listen(0.12).chunks(192).map(|part| level_db(part) - held_db).collect()
}

fn lowest(values: &[f32]) -> f32 {
    values.iter().copied().fold(f32::MAX, f32::min)
}

#[test]
fn lines_are_even_whether_slurred_tongued_or_apart() {
    for ((name, key), seed) in SOLOISTS.into_iter().cycle().zip(0..18) {
        let mut take = seeded(name, "mode=legato", seed);
        let slurred_db = octave_db(&mut take, key, 0.25, -0.02);
        assert_clean(&take.left, name);
        let apart_db = octave_db(&mut seeded(name, "", seed), key, 0.12, 0.3);
        let mut take = seeded(name, "", seed);
        let run_db = octave_db(take.on(key - 1, 90).wait(0.3).off(key - 1), key, 0.12, 0.0);
        assert_clean(&take.left, name);
        for levels_db in [&slurred_db, &apart_db, &run_db] {
            assert!(span(levels_db.iter().copied()) < 4.0, "{name}, seed {seed}: {levels_db:?}");
        }
        assert_near(run_db.iter().sum::<f32>() / 13.0, slurred_db.iter().sum::<f32>() / 13.0, 1.5);
    }
}

#[test]
fn winds_step_and_voices_slide() {
    let between_s = |name: &str, text: &str| {
        let mut take = Take::new(name, &format!("{PURE} mode=legato {text}"));
        let crossings = crossings(&take.on(69, 90).wait(0.4).on(73, 90).listen(0.4));
        let periods = crossings.windows(2).map(|pair| (pair[1] - pair[0]) as f32 / RATE_HZ);
        periods
            .filter(|period_s| (pitch_to_hz(69.5)..pitch_to_hz(72.5)).contains(&period_s.recip()))
            .sum::<f32>()
    };
    for name in ["flute", "saxophone", "trumpet"] {
        assert!(between_s(name, "") < 0.02, "{name}: {}", between_s(name, ""));
    }
    for (name, text) in [("voice", ""), ("trombone", ""), ("flute", "glide=100")] {
        assert!(between_s(name, text) > 0.05, "{name}: {}", between_s(name, text));
    }
}

#[test]
fn an_instrument_of_format_1_slides_as_it_did() {
    let handle = Handle::new();
    handle.load_custom(include_bytes!("../../../../tests/fixtures/v1-trumpet.timbrel")).unwrap();
    let mut take =
        Take::start(handle, RATE_HZ, &settings("trumpet", &format!("{PURE} instrument=custom mode=legato")));
    let curve = pitch_curve(&take.on(69, 90).wait(0.4).on(73, 90).listen(0.1));
    assert!(curve.iter().filter(|pitch| (69.5..72.5).contains(*pitch)).count() >= 2, "{curve:?}");
    assert_eq!(take.voices(), 1);
}

#[test]
fn a_bowed_note_rings_into_the_next_and_a_blown_one_does_not() {
    let left_db = |name: &str| {
        let mut take = Take::new(name, &format!("{PURE} mode=legato"));
        let held_db = level_at_db(&take.on(81, 90).wait(0.4).listen(0.03), 880.0);
        level_at_db(&take.on(86, 90).wait(0.025).listen(0.03), 880.0) - held_db
    };
    assert!(
        left_db("violin") > -18.0 && left_db("flute") < -35.0,
        "{} {}",
        left_db("violin"),
        left_db("flute")
    );
}

#[test]
fn a_slur_dips_briefly_and_is_quicker_when_harder() {
    let change = |velocity| change_db(&mut Take::new("flute", "mode=legato natural=0"), [81, 84], velocity);
    let [soft, hard] = [30, 127].map(change);
    let dipped = |levels_db: &[f32]| levels_db.iter().filter(|&&db| db < -3.0).count();
    assert!((-25.0..-3.0).contains(&lowest(&hard)), "{hard:?}");
    assert!(dipped(&hard) < dipped(&soft) && dipped(&soft) <= 10, "{hard:?} {soft:?}");
}

#[test]
fn a_slur_has_a_puff_of_noise() {
    let noise_db = |text: &str| {
        let play = |noise: &str| {
            Take::new("flute", &format!("mode=legato {noise} {text}"))
                .on(72, 120)
                .wait(0.5)
                .on(74, 120)
                .listen(0.3)
        };
        let noise: Vec<f32> = play("").iter().zip(play("noise=0")).map(|(all, tone)| all - tone).collect();
        level_db(&noise[960..2160]) - level_db(&noise[4800..])
    };
    assert!(noise_db("") > noise_db("glide=20") + 2.0, "{} {}", noise_db(""), noise_db("glide=20"));
}

#[test]
fn a_repeated_note_gets_a_new_attack() {
    for mode in ["poly", "mono", "legato"] {
        let levels_db = change_db(&mut Take::new("violin", &format!("mode={mode} natural=0")), [81, 81], 90);
        assert!(lowest(&levels_db) < -6.0 && levels_db[25] > -3.0, "{mode}: {levels_db:?}");
    }
}

#[test]
fn vibrato_carries_through_a_slur_and_stays_off_short_notes() {
    let swing = |length_s: f32| {
        let mut take = Take::new("female-voice", "partials=1 noise=0 width=0 mode=legato");
        take.on(75, 127).wait(1.0);
        let notes = (0..40).map(|step| {
            let key = 76 + step % 2;
            let note = take.on(key, 127).off(153 - key).off(75).listen(length_s);
            (pitch(&note[4800..7200]) - f32::from(key)).abs()
        });
        notes.skip(2).sum::<f32>() / 38.0
    };
    let (long, short) = (swing(0.4), swing(0.15));
    assert!(long > 1.5 * short, "{long} {short}");
}
