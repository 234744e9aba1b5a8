//! Measures the formants of the factory voice. Run with `--nocapture` for the table in `docs/fidelity.md`.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use timbrel_engine::{NoteRenderer, factory};

/// Low enough for a few poles to cover the spectrum.
const RATE_HZ: usize = 8000;
const POLES: usize = 12;
/// Name, `articulation1`, lowest key, and how much higher its formants lie than a man's.
const VOICES: [(&str, f32, u8, f64); 3] =
    [("soprano", 0.0, 57, 1.18), ("male", 0.7, 40, 1.0), ("bass", 1.0, 38, 1.0)];
/// Where a man's first two formants lie, from "a" to "u".
const VOWELS: [(char, [RangeInclusive<f64>; 2]); 5] = [
    ('a', [550.0..=850.0, 850.0..=1300.0]),
    ('e', [250.0..=500.0, 1200.0..=2200.0]),
    ('i', [140.0..=330.0, 1850.0..=2400.0]),
    ('o', [360.0..=550.0, 700.0..=950.0]),
    ('u', [140.0..=330.0, 550.0..=800.0]),
];

/// The linear-prediction envelope of nine neighbouring keys together, which no one pitch can bias: dB at every 10 Hz.
fn envelope_db(renderer: &mut NoteRenderer, first_key: u8, articulation: [f32; 2]) -> Vec<f64> {
    let mut correlation = [0.0; POLES + 1];
    for key in first_key..first_key + 9 {
        let [left, _] = renderer.render(key, 90, articulation);
        let emphasised: Vec<f64> = left[RATE_HZ / 2..3 * RATE_HZ]
            .windows(2)
            .map(|pair| f64::from(pair[1] - 0.9 * pair[0]))
            .collect();
        let count = emphasised.len() as f64;
        let tapered: Vec<f64> = (0..)
            .zip(emphasised)
            .map(|(index, sample)| sample * (TAU / 2.0 * f64::from(index) / count).sin())
            .collect();
        let at = |lag: usize| tapered.iter().zip(&tapered[lag..]).map(|(a, b)| a * b).sum::<f64>();
        correlation.iter_mut().enumerate().for_each(|(lag, sum)| *sum += at(lag) / at(0));
    }
    let (mut filter, mut error) = (vec![1.0], correlation[0]);
    for order in 1..=POLES {
        let reflection = -(0..order).map(|tap| filter[tap] * correlation[order - tap]).sum::<f64>() / error;
        filter.push(0.0);
        filter = (0..=order).map(|tap| filter[tap] + reflection * filter[order - tap]).collect();
        error *= 1.0 - reflection * reflection;
    }
    let level_db = |step: usize| {
        let angle = |tap: usize| TAU * (10 * step * tap) as f64 / RATE_HZ as f64;
        let part = |wave: fn(f64) -> f64| {
            filter.iter().enumerate().map(|(tap, weight)| weight * wave(angle(tap))).sum::<f64>()
        };
        -20.0 * part(f64::cos).hypot(part(f64::sin)).log10()
    };
    (0..300).map(level_db).collect()
}

#[test]
fn every_voice_sings_every_vowel_low_and_high() {
    let mut renderer = NoteRenderer::new(factory::find("voice").unwrap().bytes, RATE_HZ as f32).unwrap();
    for (voice, voice_type, lowest_key, scale) in VOICES {
        for first_key in [lowest_key, lowest_key + 9] {
            let mut frontness_db = Vec::new();
            for (index, (vowel, [first, second])) in VOWELS.into_iter().enumerate() {
                let envelope = envelope_db(&mut renderer, first_key, [voice_type, index as f32 / 4.0]);
                let is_peak = |step: &usize| envelope[*step] > envelope[step - 1].max(envelope[step + 1]);
                let peaks_hz: Vec<f64> = (1..299).filter(is_peak).map(|step| 10.0 * step as f64).collect();
                let case = format!("{voice} from key {first_key}, {vowel}: {peaks_hz:?}");
                println!("{case}");
                // Nothing sounds under the fundamental, so a low first formant shows there. Above it, the
                // harmonics place a formant only to within a part of their spacing.
                let highest_hz = f64::from(timbrel_dsp::synth::pitch_to_hz(f32::from(first_key + 8)));
                let within = |hz: f64, range: &RangeInclusive<f64>| {
                    (scale * range.start() - highest_hz / 8.0
                        ..=(scale * range.end() + highest_hz / 8.0).max(highest_hz))
                        .contains(&hz)
                };
                let level_db = |hz: f64| envelope[hz as usize / 10];
                // The first formant stands above anything lower; a weaker peak there is only a shoulder.
                let is_first = |&hz: &f64| {
                    within(hz, &first)
                        && peaks_hz.iter().all(|&other| other >= hz || level_db(other) < level_db(hz))
                };
                let first_hz = peaks_hz.iter().copied().find(is_first).expect(&case);
                assert!(peaks_hz.iter().any(|&hz| hz > first_hz && within(hz, &second)), "{case}");
                let top_db = |band: RangeInclusive<f64>| {
                    let steps = (scale * band.start() / 10.0) as usize..(scale * band.end() / 10.0) as usize;
                    envelope[steps].iter().copied().fold(f64::MIN, f64::max)
                };
                frontness_db.push(top_db(1300.0..=2400.0) - top_db(550.0..=1000.0));
            }
            let [a, e, i, o, u] = frontness_db[..] else { unreachable!() };
            assert!(e.min(i) > a.max(o).max(u) + 6.0, "{voice} from key {first_key}: {frontness_db:?}");
        }
    }
}
