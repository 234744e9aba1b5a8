//! The filter, modulation, place and echo, against the numbers of Fabbri and others.

use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::Param;

use crate::measure::{
    assert_clean, assert_near, brightness_db, crossings, level_at_db, level_db, pitch, pitch_curve, span,
};
use crate::take::{PURE, RATE_HZ, Take, phrase};

/// What settings do to some harmonics of a saw at 110 Hz, or an octave up.
fn gains_db<const COUNT: usize>(text: &str, key: u8, harmonics: [u8; COUNT]) -> [f32; COUNT] {
    let play = |text: &str| {
        Take::new("synth-saw", &format!("natural=0 noise=0 {text}")).on(key, 100).wait(0.5).listen(0.2)
    };
    let (plain, shaped) = (play(""), play(text));
    harmonics
        .map(|number| f32::from(number) * pitch_to_hz(key.into()))
        .map(|hz| level_at_db(&shaped, hz) - level_at_db(&plain, hz))
}

#[test]
fn filters_are_3_db_down_at_their_edges_and_fall_by_their_slopes() {
    for (text, wanted_db) in [
        ("filter=lowpass", [-0.07, -3.01, -12.3, -18.1]),
        ("filter=highpass", [-18.1, -3.01, -0.26, -0.07]),
        ("filter=lowpass filter_slope=12-db", [0.0, -3.01, -24.1, -36.1]),
        ("filter=bandpass", [-18.0, 0.0, -11.8, -18.0]),
    ] {
        let gains_db = gains_db(&format!("{text} cutoff=880"), 45, [1, 8, 32, 64]);
        gains_db.into_iter().zip(wanted_db).for_each(|(db, wanted_db)| assert_near(db, wanted_db, 0.2));
    }
    // The band's edges are a factor of 1.618 from its middle.
    for pass in ["bandpass", "notch"] {
        assert_near(gains_db(&format!("filter={pass} cutoff=880"), 45, [13])[0], -3.0, 0.15);
    }
    assert!(gains_db("filter=notch cutoff=880", 45, [8])[0] < -40.0);
    assert_near(gains_db("filter=lowpass cutoff=880 filter_resonance=1", 45, [8])[0], 15.05, 0.2);
}

#[test]
fn the_cutoff_follows_the_key_and_its_envelope() {
    for key in [48, 72] {
        assert_near(gains_db("filter=lowpass cutoff=1046.5 filter_tracking=1", key, [4])[0], -3.01, 0.1);
    }
    let mut take = Take::new(
        "synth-saw",
        "filter=lowpass filter_slope=2 cutoff=300 filter_envelope=4 filter_attack=200",
    );
    take.on(48, 100);
    let [start, top, end] = [0.02, 0.13, 1.0].map(|wait_s| brightness_db(&take.wait(wait_s).listen(0.04)));
    assert!(top > start + 5.0 && top > end + 8.0, "{start} {top} {end}");
}

#[test]
fn noise_is_tilted_from_brown_to_violet_and_filtered() {
    let slope_db = |text: &str| {
        let noise = Take::new("synth-noise", &format!("natural=0 partials=1 {text}"))
            .on(60, 100)
            .wait(0.5)
            .listen(1.5);
        let band_db = |hz: f32| {
            let levels_db =
                noise.chunks(480).flat_map(|part| [0.9, 1.1].map(|ratio| level_at_db(part, ratio * hz)));
            levels_db.sum::<f32>() / 300.0
        };
        (band_db(8000.0) - band_db(1000.0)) / 3.0
    };
    for (text, wanted_db) in [
        ("noise_colour=-1", -6.0),
        ("noise_colour=-0.5", -3.0),
        ("noise_colour=1", 6.0),
        ("filter=lowpass cutoff=100", -6.0),
    ] {
        assert_near(slope_db(text) - slope_db(""), wanted_db, 0.5);
    }
}

#[test]
fn a_formant_shift_moves_the_body_and_not_the_pitch() {
    let play = |text: &str| {
        Take::new("voice", &format!("articulation1=1 natural=0 {text}")).on(45, 90).wait(0.5).listen(0.3)
    };
    let [down, own, up] = ["formant=-6", "", "formant=6"].map(|text| brightness_db(&play(text)));
    assert!(down + 1.0 < own && own + 1.0 < up, "{down} {own} {up}");
    assert_near(pitch(&play(&format!("{PURE} formant=7"))), 45.0, 0.01);
}

#[test]
fn amplitude_modulation_has_sidebands_of_half_its_depth() {
    for (text, rate_hz) in
        [("am_rate=100", 100.0_f32), ("am_rate=700", 700.0), ("am_rate=100 am_tracking=1", 168.18)]
    {
        let tone =
            Take::new("synth-sine", &format!("{PURE} am_depth=0.6 {text}")).on(69, 100).wait(0.5).listen(0.3);
        for side_hz in [(440.0 - rate_hz).abs(), 440.0 + rate_hz] {
            assert_near(level_at_db(&tone, side_hz) - level_at_db(&tone, 440.0), 20.0 * 0.3_f32.log10(), 0.1);
        }
    }
}

#[test]
fn synced_waves_keep_to_the_hosts_beat() {
    let mut take =
        Take::new("synth-sine", &format!("{PURE} tremolo=1 tremolo_shape=square tremolo_sync=1/4"));
    take.engine.set_tempo(150.0, Some(6.5));
    // A beat is 0.4 s, and the first half of each is open.
    let levels_db: Vec<f32> =
        take.on(69, 100).listen(1.6).chunks(9600).map(|half| level_db(&half[1200..8400])).collect();
    assert!(levels_db.chunks(2).all(|beat| beat[0] < -100.0 && beat[1] > -35.0), "{levels_db:?}");

    let mut take = Take::new(
        "synth-sine",
        &format!("{PURE} vibrato=1 vibrato_depth=100 vibrato_shape=square vibrato_sync=1/2"),
    );
    let curve = pitch_curve(&take.on(69, 100).listen(2.0));
    [(25, 70.0), (75, 68.0), (125, 70.0)]
        .into_iter()
        .for_each(|(step, wanted)| assert_near(curve[step], wanted, 0.02));
}

#[test]
fn the_lfo_moves_each_target() {
    for (name, text) in [
        ("flute", "second=trumpet morph=0.5 lfo_target=morph"),
        ("synth-saw", "filter=lowpass lfo_target=cutoff"),
        ("voice", "articulation2=0.5 lfo_target=vowel"),
    ] {
        let swing_db = |depth: u8| {
            let mut take = Take::new(name, &format!("natural=0 noise=0 lfo_rate=1 lfo_depth={depth} {text}"));
            span(take.on(62, 100).wait(4.0).listen(1.0).chunks(4800).map(brightness_db))
        };
        assert!(swing_db(1) > 3.0 && swing_db(0) < 0.5, "{text}: {} {}", swing_db(1), swing_db(0));
    }
}

#[test]
fn the_further_ear_is_later_and_softer_by_its_path() {
    for (text, late_s, softer_db) in [
        ("azimuth=90", 0.000_626, 1.87),
        ("azimuth=-30 distance=0.5", -0.000_308, -1.79),
        ("distance=4", 0.0, 0.0),
    ] {
        let mut take = Take::new("synth-sine", &format!("{PURE} {text}"));
        take.on(57, 100).wait(0.6);
        let [left, right] = [&take.left, &take.right].map(|channel| &channel[14_400..]);
        let [left_start, right_start] = [left, right].map(|channel| crossings(channel)[0] as f32 / RATE_HZ);
        let turns = (left_start - right_start) * 220.0;
        assert_near((turns - turns.round()) / 220.0, late_s, 3e-6);
        assert_near(level_db(right) - level_db(left), softer_db, 0.05);
    }
    let level = |text| level_db(&Take::new("flute", text).on(69, 100).listen(0.3));
    assert_near(level("") - level("distance=4"), 12.04, 0.01);
}

#[test]
fn approaching_at_ten_metres_a_second_adds_51_cents() {
    for (m_per_s, text, cents) in [(-10.0, "", 51.2), (10.0, "", -49.7), (-10.0, "doppler=0", 0.0)] {
        let mut take = Take::new("synth-sine", &format!("{PURE} distance=25 {text}"));
        take.on(69, 127).wait(0.3);
        for step in 0..120_u8 {
            take.engine.set(Param::Distance, 25.0 + m_per_s * f32::from(step) / 100.0);
            take.wait(0.01);
        }
        assert_near(100.0 * (pitch(&take.left[take.left.len() - 24_000..]) - 69.0), cents, 0.5);
        assert_near(pitch(&take.wait(1.0).listen(0.2)), 69.0, 0.002);
        assert_clean(&take.left, "moving");
    }
}

#[test]
fn the_echo_repeats_on_the_beat_and_dies_away() {
    let mut take =
        Take::new("synth-sine", &format!("{PURE} release=0.1 echo=0.5 echo_time=1/4 echo_feedback=0.5"));
    take.engine.set_tempo(100.0, None);
    take.on(69, 100).wait(0.1).off(69).wait(2.3);
    let levels_db: Vec<f32> = take.left.chunks(28_800).map(|beat| level_db(&beat[..9600])).collect();
    levels_db.windows(2).for_each(|pair| assert_near(pair[0] - pair[1], 6.02, 0.1));
    assert!(take.left.chunks(28_800).all(|beat| level_db(&beat[14_400..]) < -120.0));
    take.on(69, 100).wait(0.7).set("echo_time=1/16").wait(0.2).off(69).assert_silent_after(8.0);
    assert_clean(&take.left, "echo");
}

#[test]
fn a_drawn_velocity_curve_is_followed() {
    let play = |text, velocity| level_db(&Take::new("synth-sine", text).on(69, velocity).listen(0.2));
    assert_near(play("velocity_point_5=0.25", 64), play("", 95), 0.2);
    assert_near(play("velocity_point_5=0.25", 100), play("", 100), 0.001);
}

#[test]
fn with_everything_on_and_moving_the_block_size_changes_nothing() {
    let play = |block: usize| {
        let on = "second=cello morph=0.5 filter=bandpass filter_envelope=1 am_depth=0.3 lfo_target=morph lfo_sync=1/8";
        let mut take =
            Take::new("marimba", &format!("{on} echo=0.4 echo_time=1/16 tremolo=0.3 tremolo_shape=random"));
        take.block = block;
        take.cc(91, 60)
            .on(55, 90)
            .wait(0.1003)
            .set("azimuth=40 distance=3 formant=3 noise_colour=0.5 echo_time=1/32");
        take.wait(0.2).engine.set_tempo(93.0, Some(3.0));
        phrase(&mut take);
        take.set("azimuth=0 distance=0.5 filter=lowpass am_depth=0").wait(0.3);
        assert_clean(&take.left, "everything");
        (take.left, take.right)
    };
    assert!(play(1) == play(512) && play(333) == play(512));
}
