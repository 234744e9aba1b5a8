//! One set of properties that every built-in instrument has.

use timbrel_dsp::effects::peak;
use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::factory;
use timbrel_instrument::{Instrument, Kind};

use crate::measure::{assert_clean, brightness_db, level_at_db, level_db, span};
use crate::take::Take;

/// Runs a check on each instrument, and reports all that fail it.
fn for_each_instrument(check: impl Fn(&str, &Instrument) + std::panic::RefUnwindSafe) {
    let fails = |built_in: &factory::Factory| {
        std::panic::catch_unwind(|| check(built_in.name, &Instrument::from_bytes(built_in.bytes).unwrap()))
            .is_err()
    };
    assert!(factory::all().count() > 0);
    let failed: Vec<_> = factory::all().filter(fails).map(|built_in| built_in.name).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

fn note(take: &mut Take, key: u8, velocity: u8, seconds: f32) -> Vec<f32> {
    take.engine.reset();
    take.left.clear();
    take.on(key, velocity).listen(seconds)
}

fn middle_key(instrument: &Instrument) -> u8 {
    let (lowest, highest) = instrument.key_range().into_inner();
    if instrument.kind() == Kind::Percussion { 38 } else { lowest.midpoint(highest) }
}

/// How far the lowest strong harmonic is from its place. A bell has no fundamental, and only its octave is true.
fn cents_off(samples: &[f32], key: u8) -> f32 {
    let strongest = |harmonic: f32, around_cents: f32, step_cents: f32| {
        let places = (-10..=10_i8).map(|step| around_cents + step_cents * f32::from(step));
        let level = |cents: f32| level_at_db(samples, harmonic * pitch_to_hz(f32::from(key) + cents / 100.0));
        places.map(|cents| (level(cents), cents)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    };
    let mut harmonics =
        [1.0, 2.0, 3.0, 4.0].into_iter().map(|harmonic| (harmonic, strongest(harmonic, 0.0, 8.0)));
    let (harmonic, (_, cents)) = harmonics.find(|(_, (db, _))| *db > level_db(samples) - 45.0).unwrap();
    strongest(harmonic, cents, 1.0).1
}

#[test]
fn every_key_is_finite_bounded_and_free_of_clicks() {
    for_each_instrument(|name, instrument| {
        // Turned down, so that the limiter hides nothing.
        let mut take = Take::for_clicks(name, "gain=-12");
        for key in 0..128 {
            take.engine.reset();
            take.left.clear();
            take.wait(0.004).on(key, 127).wait(0.06).off(key).wait(0.03);
            assert!(peak(&take.left) > 1e-4, "{name}: key {key} is silent");
            let most = if instrument.key_range().contains(&key) { 0.25 } else { 0.5 };
            assert!(peak(&take.left) < most, "{name}: key {key} peaks at {}", 4.0 * peak(&take.left));
            assert_clean(&take.left, &format!("{name}, key {key}"));
        }
    });
}

#[test]
fn every_instrument_is_in_tune() {
    for_each_instrument(|name, instrument| {
        let mut take = Take::new(name, "natural=0 noise=0");
        let keys = instrument.key_range().step_by(7).filter(|_| instrument.kind() != Kind::Percussion);
        let errors: Vec<_> = keys.map(|key| cents_off(&note(&mut take, key, 90, 0.15), key).abs()).collect();
        // Struck instruments keep their stretch.
        let tolerance = if instrument.kind() == Kind::Sustained { 5.0 } else { 20.0 };
        assert!(errors.iter().sum::<f32>() <= tolerance * errors.len() as f32, "{name}: {errors:?} cents");
    });
}

#[test]
fn every_instrument_is_silent_after_release() {
    for_each_instrument(|name, instrument| {
        let mut take = Take::new(name, "");
        for key in
            [0, *instrument.key_range().start(), middle_key(instrument), *instrument.key_range().end(), 127]
        {
            take.on(key, 127).wait(0.1).off(key);
        }
        let mut seconds = 0..if instrument.kind() == Kind::Sustained { 4 } else { 40 };
        assert!(seconds.any(|_| take.wait(1.0).engine.is_silent()), "{name} rings on");
        take.assert_silent_after(0.0);
    });
}

#[test]
fn a_held_note_lasts_or_dies_away_as_its_kind_does() {
    for_each_instrument(|name, instrument| {
        let mut take = Take::new(name, "");
        let early_db = level_db(&note(&mut take, middle_key(instrument), 100, 1.0));
        let change_db = level_db(&take.wait(11.0).listen(2.0)) - early_db;
        let expected = if instrument.kind() == Kind::Sustained { -6.0..6.0 } else { -400.0..-12.0 };
        assert!(expected.contains(&change_db), "{name} changes by {change_db} dB");
    });
}

#[test]
fn loudness_is_even_across_keys_and_rises_with_velocity_and_brightness() {
    for_each_instrument(|name, instrument| {
        let mut take = Take::new(name, "natural=0");
        let notes =
            [1, 30, 60, 90, 127].map(|velocity| note(&mut take, middle_key(instrument), velocity, 0.5));
        let levels_db = notes.each_ref().map(|note| level_db(note));
        assert!(levels_db.is_sorted() && span(levels_db) > 30.0, "{name}: {levels_db:?}");
        if instrument.kind() != Kind::Percussion {
            assert!(brightness_db(&notes[4]) > brightness_db(&notes[1]), "{name} is no brighter when loud");
            let levels_db: Vec<_> =
                instrument.key_range().map(|key| level_db(&note(&mut take, key, 90, 0.3))).collect();
            assert!(
                levels_db.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 6.0),
                "{name}: {levels_db:?}"
            );
        }
    });
}
