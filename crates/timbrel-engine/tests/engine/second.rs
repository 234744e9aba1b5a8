//! Morphing, layering and splitting two instruments.

use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::{Event, Expression, Handle, Notes, Param, factory};

use crate::measure::{assert_clean, assert_near, difference_db, level_at_db, level_db, span};
use crate::take::{RATE_HZ, Take, settings};

const STEADY: &str = "natural=0 noise=0 width=0 resonance=0";

fn note(name: &str, text: &str, key: u8) -> Vec<f32> {
    Take::new(name, &format!("{STEADY} {text}")).on(key, 100).wait(0.5).listen(0.15)
}

/// Wherever a string's stiffness has put each.
fn partials_db(samples: &[f32], key: u8) -> [f32; 10] {
    std::array::from_fn(|index| {
        let at = |step: i8| {
            level_at_db(samples, (index + 1) as f32 * pitch_to_hz(f32::from(key) + f32::from(step) / 80.0))
        };
        (-8..=40).map(at).fold(f32::MIN, f32::max)
    })
}

#[test]
fn a_morph_is_each_instrument_at_its_ends_and_between_them_half_way() {
    for (first, second, key) in [("flute", "trumpet", 65), ("piano", "cello", 55), ("clarinet", "guitar", 57)]
    {
        let [from, to] = [first, second].map(|name| partials_db(&note(name, "", key), key));
        let [start, middle, end] = [0.0, 0.5, 1.0]
            .map(|morph| partials_db(&note(first, &format!("second={second} morph={morph}"), key), key));
        for index in 0..10 {
            assert_near(start[index], from[index], 0.2);
            assert_near(end[index], to[index], 0.2);
            let range = from[index].min(to[index]) - 0.2..from[index].max(to[index]) + 0.2;
            assert!(
                range.contains(&middle[index]),
                "{first} to {second}, partial {index}: {from:?} {middle:?} {to:?}"
            );
        }
    }
}

#[test]
fn a_bar_morphs_with_a_harmonic_tone_and_keeps_its_modes() {
    for (first, second, morph) in [("flute", "vibraphone", 1), ("vibraphone", "flute", 0)] {
        let [own, morphed] =
            [note("vibraphone", "", 65), note(first, &format!("second={second} morph={morph}"), 65)];
        assert_near(level_db(&morphed), level_db(&own), 0.3);
        for ratio in [1.0, 2.0, 3.0, 4.0] {
            let [own_db, morphed_db] =
                [&own, &morphed].map(|note| level_at_db(note, ratio * pitch_to_hz(65.0)).max(-80.0));
            assert_near(morphed_db, own_db, 1.0);
        }
        let middle = note(first, &format!("second={second} morph=0.5"), 65);
        assert!(level_at_db(&middle, pitch_to_hz(65.0)) > level_db(&middle) - 6.0, "it stays in tune");
    }
}

#[test]
fn half_way_there_is_one_tone_where_two_would_beat() {
    // A piano's higher partials lie some Hz above the harmonics.
    let swing_db = |text: &str| {
        let samples =
            Take::new("piano", &format!("{STEADY} second=cello {text}")).on(55, 120).wait(0.5).listen(0.3);
        let of_partial = |number: u8| {
            let level_db = |part| level_at_db(part, 1.004 * f32::from(number) * pitch_to_hz(55.0));
            let levels_db: Vec<f32> = samples.chunks(960).map(level_db).collect();
            levels_db.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
        };
        (3..=10).map(of_partial).fold(0.0, f32::max)
    };
    assert!(
        swing_db("morph=0.5") < 1.0 && swing_db("blend=layer") > 3.0,
        "{} {}",
        swing_db("morph=0.5"),
        swing_db("blend=layer")
    );
}

#[test]
fn a_sweep_keeps_its_loudness_and_has_no_step() {
    let mut take = Take::new("clarinet", "natural=0 second=trumpet");
    take.on(67, 100).wait(4.0);
    let level = |step: u8| {
        take.engine.set(Param::Morph, f32::from(step) / 50.0);
        level_db(&take.listen(0.02))
    };
    let levels_db: Vec<f32> = (0..=55).map(level).collect();
    assert!(span(levels_db.iter().copied()) < 4.0, "{levels_db:?}");
    assert!(levels_db.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1.0), "{levels_db:?}");
    take.set("morph=0").wait(0.01).set("morph=1").wait(0.1).off(67).assert_silent_after(2.0);
    assert_clean(&take.left, "morph");
}

#[test]
fn each_source_moves_the_morph_and_gives_up_its_usual_job() {
    type Gesture = fn(&mut Take);
    let sources: [(&str, Gesture); 4] = [
        ("velocity", |_| ()),
        ("wheel", |take| _ = take.cc(1, 127)),
        ("pressure", |take| _ = take.midi(&[0xD0, 127])),
        ("slide", |take| {
            _ = take.send(Event::Expression { notes: Notes::ALL, kind: Expression::Brightness, value: 1.0 })
        }),
    ];
    for (source, gesture) in sources {
        let velocity = if source == "velocity" { 127 } else { 90 };
        let play = |text: &str, gesture: Gesture| {
            let mut take = Take::new("flute", &format!("{STEADY} second=oboe {text}"));
            gesture(take.on(69, velocity));
            take.wait(0.2).listen(0.1)
        };
        assert!(
            difference_db(&play("morph=1", |_| ()), &play(&format!("morph_source={source}"), gesture))
                < -40.0,
            "{source}"
        );
    }
}

#[test]
fn layers_share_the_power_and_a_split_shares_the_keys() {
    let [flute, cello] =
        ["flute", "cello"].map(|name| [60, 72].map(|key| partials_db(&note(name, "", key), key)));
    let played = |text: &str, key| partials_db(&note("cello", &format!("second=flute {text}"), key), key);
    for (text, key, wanted) in [
        ("blend=split split_key=61", 60, cello[0]),
        ("blend=split split_key=60", 60, flute[0]),
        ("blend=split split_key=64 split_fade=8", 72, flute[1]),
        ("blend=layer balance=-1", 72, cello[1]),
        ("blend=layer balance=1", 72, flute[1]),
    ] {
        played(text, key)
            .iter()
            .zip(wanted)
            .take(4)
            .for_each(|(&db, wanted_db)| assert_near(db, wanted_db, 0.2));
    }
    let voices =
        |text: &str, key| Take::new("cello", &format!("second=flute {text}")).on(key, 90).wait(0.3).voices();
    assert_eq!([50, 58, 62, 70].map(|key| voices("blend=split split_fade=8", key)), [1, 2, 2, 1]);
    assert_eq!(voices("blend=layer", 60), 2);
}

#[test]
fn no_blend_hangs_a_note_in_any_mode() {
    let mut random = fastrand::Rng::with_seed(8);
    let names = ["violin", "guitar", "voice", "vibraphone", "flute"];
    let mut take = Take::new("violin", "gain=-18 release=0.3 split_fade=6");
    for _ in 0..12 {
        for _ in 0..40 {
            let [first, second] = [(); 2].map(|()| random.choice(names).unwrap());
            match random.u8(..8) {
                0 => take.set(&format!("instrument={first} second={second} unison={}", random.u8(1..9))),
                1 => take.set(&format!(
                    "blend={} mode={} morph={}",
                    random.u8(..3),
                    random.u8(..3),
                    random.u8(..2)
                )),
                2 => take.off(random.u8(55..66)),
                _ => take.on(random.u8(55..66), random.u8(1..128)).wait(random.f32().powi(4) * 0.05),
            };
        }
        (55..66).for_each(|key| _ = take.off(key));
        take.assert_silent_after(2.0);
    }
    assert_clean(&take.left, "blends");
}

#[test]
fn a_project_keeps_both_instruments() {
    let (handle, restored) = (Handle::new(), Handle::new());
    handle.load_custom(factory::find("oboe").unwrap().bytes).unwrap();
    handle.load_second_custom(factory::find("cello").unwrap().bytes).unwrap();
    let own = settings("piano", "instrument=custom second=custom-2 morph=0.4");
    restored.restore(&handle.save_preset(&own)).unwrap();
    let play = |take: &mut Take| take.on(60, 90).listen(0.6);
    assert_eq!(
        play(&mut Take::start(restored, RATE_HZ, &own)),
        play(&mut Take::new("oboe", "second=cello morph=0.4"))
    );
}

#[test]
fn an_instrument_that_is_blended_out_leaves_no_trace() {
    Take::new("flute", "second=harp").on(60, 100).wait(0.3).off(60).assert_silent_after(0.7);
    let mut take = Take::new("piano", "second=harp blend=layer balance=-1");
    assert!(level_db(&take.on(60, 100).wait(0.3).off(60).wait(1.2).listen(0.1)) < -85.0);
    let reeds = |text| Take::new("accordion", text).on(72, 100).listen(0.6);
    assert!(difference_db(&reeds(""), &reeds("second=cello")) < -35.0);
    let strike_db =
        |name, text| level_db(&Take::new(name, text).on(60, 1).wait(0.1).off(60).on(72, 100).listen(0.015));
    assert_near(strike_db("violin", "second=marimba morph=1"), strike_db("marimba", ""), 2.0);
}
