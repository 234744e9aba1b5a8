//! Infers the articulations that were not recorded, such as a vowel that only another voice sang.

use timbrel_dsp::synth::{Body, NOISE_BANDS, hz_to_pitch, noise_band_hz};
use timbrel_instrument::Zone;

use crate::numbers::{Line, mean};

/// Formants lie from 250 Hz to 4 kHz.
const FORMANT_PITCHES: [f32; 2] = [59.0, 107.0];
/// Voices differ in how fast their partials fall off from about 600 Hz. Tilting the first formant too, or by
/// the whole difference, would change the vowel.
const TILT_PITCH: f32 = 74.0;
const TILT_SHARE: f32 = 0.6;
/// A higher voice comes from a smaller body: women's formants lie about three semitones above men's.
const FORMANT_SHIFT_PER_SEMITONE: f32 = 0.14;

/// Fills each gap with the same second articulation from the nearest row that has it, moved to the register
/// of its own row and tilted as the two rows differ where both were recorded.
pub(super) fn complete(zones: Vec<Option<Zone>>, stops: &[Vec<f32>; 2]) -> Vec<Zone> {
    let rows: Vec<&[Option<Zone>]> = zones.chunks(stops[1].len()).collect();
    let infer = |row: usize, column: usize| {
        let distance = |other: usize| (stops[0][other] - stops[0][row]).abs();
        let donors =
            rows.iter().enumerate().filter_map(|(other, zones)| Some((other, zones[column].as_ref()?)));
        let (donor_row, donor) = donors.min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)))?;
        Some(if donor_row == row { donor.clone() } else { borrow(donor, rows[donor_row], rows[row]) })
    };
    // Every stop comes from a recording, so each row and each column has a zone.
    (0..zones.len()).filter_map(|zone| infer(zone / stops[1].len(), zone % stops[1].len())).collect()
}

/// `donor`, a zone of the row `from`, as the row `to` would have it.
fn borrow(donor: &Zone, from: &[Option<Zone>], to: &[Option<Zone>]) -> Zone {
    let register = |row: &[Option<Zone>]| {
        mean(row.iter().flatten().flat_map(|zone| &zone.keys).map(|key| key.number.into()))
    };
    let shift = FORMANT_SHIFT_PER_SEMITONE * (register(to) - register(from));
    let shared =
        from.iter().zip(to).filter_map(|(from, to)| Some((from.as_ref()?.body(), to.as_ref()?.body())));
    let tilt_between = |(from, to): (Body, Body)| {
        let pitches = (FORMANT_PITCHES[0] as u8..FORMANT_PITCHES[1] as u8).map(f32::from);
        Line::through(pitches.map(|pitch| (pitch, to.gain_db(pitch) - from.gain_db(pitch - shift), 1.0)), 0.0)
            .slope
    };
    let (tilt, original) = (mean(shared.map(tilt_between)), donor.body());
    let gain_db = |pitch: f32| {
        original.gain_db(pitch - shift)
            + TILT_SHARE * tilt * (pitch.clamp(TILT_PITCH, FORMANT_PITCHES[1]) - TILT_PITCH)
    };
    let noise_db = |band: usize| {
        let pitches =
            [-0.4, -0.2, 0.0, 0.2, 0.4].map(|offset| hz_to_pitch(noise_band_hz(band as f32 + offset)));
        mean(pitches.map(|pitch| gain_db(pitch) - original.gain_db(pitch))).round().clamp(-60.0, 60.0)
    };
    let mut keys = donor.keys.clone();
    if let Some(sibling) = to.iter().flatten().next() {
        keys.iter_mut().for_each(|key| key.life = sibling.keys[sibling.keys.len() / 2].life);
    }
    Zone {
        recorded: false,
        body_steps: Zone::body_steps(&Body {
            gains_db: std::array::from_fn(|point| gain_db(Body::pitch_of(point))),
        }),
        noise_db: (0..NOISE_BANDS).map(noise_db).collect(),
        keys,
    }
}
