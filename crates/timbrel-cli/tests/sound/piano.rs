//! What a pianist expects of the factory piano.

use timbrel_dsp::synth::pitch_to_hz;
use timbrel_engine::{NoteRenderer, factory};

use crate::{RATE_HZ, level_db, play, spectrum, stretch};

fn piano() -> NoteRenderer {
    NoteRenderer::new(factory::find("piano").unwrap().bytes, RATE_HZ).unwrap()
}

#[test]
fn every_factory_instrument_fits_in_128_kb() {
    for instrument in factory::all() {
        assert!(instrument.bytes.len() <= 128_000, "{}: {} bytes", instrument.name, instrument.bytes.len());
    }
}

#[test]
fn all_88_keys_are_even() {
    let mut piano = piano();
    let both_sides =
        |key| piano.render(key, 80, [0.0; 2]).map(|side| stretch(&side, 0.1, 0.4).to_vec()).concat();
    let levels_db: Vec<f32> = (21..=108).map(both_sides).map(|samples| level_db(&samples)).collect();
    for (pair, key) in levels_db.windows(2).zip(21..) {
        assert!(
            (pair[0] - pair[1]).abs() < 3.0 && (pair[0] - levels_db[44]).abs() < 6.0,
            "key {key}: {pair:?}"
        );
    }
}

#[test]
fn partials_are_stretched_and_the_bass_rings_longest() {
    let mut piano = piano();
    let [bass, middle, treble] = [33, 60, 96].map(|key| play(&mut piano, key, 100));
    let tenth = spectrum(stretch(&middle, 0.0, 0.5)).highest_near(10.15 * pitch_to_hz(60.0), 70.0).unwrap();
    assert!((10.08..10.3).contains(&(tenth.frequency_hz / pitch_to_hz(60.0))), "{tenth:?}");
    let falls_db = [bass, middle, treble]
        .map(|note| level_db(stretch(&note, 0.0, 0.3)) - level_db(stretch(&note, 3.0, 3.9)));
    assert!(falls_db.is_sorted() && (5.0..25.0).contains(&falls_db[0]) && falls_db[2] > 45.0, "{falls_db:?}");
}
