//! Infers the articulations that were not recorded, such as a vowel that only another voice sang.

use timbrel_dsp::synth::{Body, NOISE_BANDS, noise_band_hz};
use timbrel_instrument::Zone;

use crate::trainer::numbers::{hz_to_pitch, mean, weighted_mean};

/// Formants lie from 300 Hz to 4 kHz.
const FORMANT_POINTS: std::ops::Range<usize> = 100..190;
/// Vocal tracts differ in length by at most four semitones.
const FURTHEST_SHIFT_POINTS: isize = 8;
/// Differences broader than an octave are a voice's colour, not its vowel.
const COLOUR_POINTS: f32 = 24.0;

/// Fills each gap with the same second articulation from the nearest row that has it, moved and coloured as
/// the two rows differ where both were recorded.
pub(super) fn complete(zones: Vec<Option<Zone>>, stops: &[Vec<f32>; 2]) -> Vec<Zone> {
    let rows: Vec<&[Option<Zone>]> = zones.chunks(stops[1].len()).collect();
    let infer = |row: usize, column: usize| {
        let distance = |other: usize| (stops[0][other] - stops[0][row]).abs();
        let donors =
            rows.iter().enumerate().filter_map(|(other, zones)| Some((other, zones[column].as_ref()?)));
        let (donor_row, donor) = donors.min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)))?;
        if donor_row == row {
            return Some(donor.clone());
        }
        let shared = rows[row]
            .iter()
            .zip(rows[donor_row])
            .filter_map(|(own, other)| Some((own.as_ref()?.body(), other.as_ref()?.body())));
        Some(borrow(donor, rows[row].iter().flatten().next()?, &shared.collect::<Vec<_>>()))
    };
    // Every stop comes from a recording, so each row and each column has a zone.
    (0..zones.len()).filter_map(|zone| infer(zone / stops[1].len(), zone % stops[1].len())).collect()
}

/// `donor` in the voice of `sibling`. `shared` holds that voice's bodies beside the donor voice's.
fn borrow(donor: &Zone, sibling: &Zone, shared: &[(Body, Body)]) -> Zone {
    let difference = |shift: isize| -> [f32; Body::POINTS] {
        std::array::from_fn(|point| {
            mean(shared.iter().map(|(own, other)| own.gains_db[point] - shifted(other, point, shift)))
        })
    };
    let misfit = |shift: &isize| {
        let (difference, colour) = (difference(*shift), smoothed(&difference(*shift), COLOUR_POINTS));
        mean(FORMANT_POINTS.map(|point| (difference[point] - colour[point]).powi(2)))
            + 1e-3 * shift.abs() as f32
    };
    let shift = (-FURTHEST_SHIFT_POINTS..=FURTHEST_SHIFT_POINTS)
        .min_by(|a, b| misfit(a).total_cmp(&misfit(b)))
        .unwrap_or(0);
    let (colour, original) = (smoothed(&difference(shift), COLOUR_POINTS), donor.body());
    let body =
        Body { gains_db: std::array::from_fn(|point| shifted(&original, point, shift) + colour[point]) };
    if crate::trainer::knob("DEBUG", 0.0) > 0.0 {
        eprintln!("shift {shift}");
    }

    let change = Body {
        gains_db: smoothed(
            &std::array::from_fn(|point| body.gains_db[point] - original.gains_db[point]),
            3.0,
        ),
    };
    let noise_db = (0..NOISE_BANDS)
        .map(|band| change.gain_db(hz_to_pitch(noise_band_hz(band as f32))).round().clamp(-60.0, 60.0));
    let mut keys = donor.keys.clone();
    keys.iter_mut().for_each(|key| key.life = sibling.keys[sibling.keys.len() / 2].life);
    Zone { recorded: false, body_steps: Zone::body_steps(&body), noise_db: noise_db.collect(), keys }
}

fn shifted(body: &Body, point: usize, shift: isize) -> f32 {
    body.gains_db[point.saturating_add_signed(-shift).min(Body::POINTS - 1)]
}

fn smoothed(gains_db: &[f32; Body::POINTS], spread_points: f32) -> [f32; Body::POINTS] {
    let weights: Vec<f32> =
        (0..Body::POINTS).map(|distance| (-0.5 * (distance as f32 / spread_points).powi(2)).exp()).collect();
    std::array::from_fn(|point| {
        weighted_mean(gains_db.iter().enumerate().map(|(other, &db)| (db, weights[other.abs_diff(point)])))
    })
}
