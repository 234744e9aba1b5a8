//! Measures the factory presets by ITU-R BS.1770.

use timbrel_engine::{Event, Handle, Notes, Param, Settings, Slot, factory};
use timbrel_instrument::Instrument;

use super::{FACTORY, factory_values};

/// The standard gives its filters for this rate.
const RATE_HZ: f32 = 48_000.0;
/// A shelf for the head, and a high-pass: the numerator, and the denominator after its 1.
const K_WEIGHTING: [([f64; 3], [f64; 2]); 2] = [
    ([1.535_124_86, -2.691_696_19, 1.198_392_81], [-1.690_659_29, 0.732_480_77]),
    ([1.0, -2.0, 1.0], [-1.990_047_45, 0.990_072_25]),
];
/// Blocks are four of these long.
const STEP: usize = 4800;
const NOTE: usize = 5 * STEP;

fn weighted(samples: &[f32]) -> Vec<f64> {
    let mut signal: Vec<f64> = samples.iter().map(|&sample| sample.into()).collect();
    for (b, a) in K_WEIGHTING {
        let mut state = [0.0; 2];
        for sample in &mut signal {
            let out = b[0] * *sample + state[0];
            state = [b[1] * *sample - a[0] * out + state[1], b[2] * *sample - a[1] * out];
            *sample = out;
        }
    }
    signal
}

fn loudness_lufs(sides: &[Vec<f32>; 2]) -> f64 {
    let [left, right] = sides.each_ref().map(|side| weighted(side));
    let squares: Vec<f64> = left.iter().zip(right).map(|(left, right)| left * left + right * right).collect();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let mut blocks: Vec<f64> = squares.windows(4 * STEP).step_by(STEP).map(mean).collect();
    blocks.retain(|&power| power > 1e-7);
    let gate = 0.1 * mean(&blocks);
    blocks.retain(|&power| power > gate);
    10.0 * mean(&blocks).log10() - 0.691
}

/// Eight notes of half a second at velocity 90: an arpeggio around the middle of the recorded range or a split, or a beat.
fn phrase(built_in: factory::Factory, changes: &str) -> [Vec<f32>; 2] {
    let mut settings = Settings::default();
    factory_values(built_in.slot, changes).into_iter().for_each(|(param, value)| settings.set(param, value));
    let (lowest, highest) = Instrument::from_bytes(built_in.bytes).unwrap().key_range().into_inner();
    let is_split = changes.contains("blend=split");
    let middle = if is_split { settings.get(Param::SplitKey) as u8 } else { lowest.midpoint(highest) };
    let keys = match built_in.slot {
        Slot::DRUMS => [36, 42, 38, 46, 36, 47, 38, 49],
        _ => [0, 4, 7, 12, 9, 5, 2, 7].map(|step| middle - 6 + step),
    };
    let mut engine = Handle::new().start(RATE_HZ, &settings, 0).unwrap();
    engine.set_offline(true);
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; keys.len() * NOTE]);
    for (key, (left, right)) in keys.into_iter().zip(left.chunks_mut(NOTE).zip(right.chunks_mut(NOTE))) {
        engine.send(Event::NoteOff(Notes::ALL));
        engine.send(Event::NoteOn { channel: 0, key, id: None, velocity: 90.0 / 127.0 });
        engine.process(left, right);
    }
    [left, right]
}

#[test]
fn the_meter_reads_the_standards_tone() {
    let tone =
        (0..48_000).map(|sample| (std::f64::consts::TAU * 997.0 * f64::from(sample) / 48e3).sin() as f32);
    assert!((loudness_lufs(&[tone.collect(), vec![0.0; 48_000]]) + 3.01).abs() < 0.02);
}

#[test]
fn the_factory_presets_match_within_3_lu() {
    let measure = |&(name, instrument, changes): &(&'static str, &str, &str)| {
        Some((loudness_lufs(&phrase(factory::find(instrument)?, changes)), name))
    };
    let mut presets: Vec<_> = FACTORY.iter().filter_map(measure).collect();
    presets.sort_by(|a, b| a.0.total_cmp(&b.0));
    presets.iter().for_each(|(lufs, name)| println!("{lufs:.2} LUFS: {name}"));
    assert!(presets[presets.len() - 1].0 - presets[0].0 < 3.0);
}
