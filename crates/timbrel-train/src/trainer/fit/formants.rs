//! Keeps an articulation the same over its whole range.
//!
//! A singer's vowels are most distinct where they were recorded side by side; in a scale they drift towards
//! one another. So recordings outside the keys that articulations share take the formants found inside them.

use std::ops::RangeInclusive;

use timbrel_dsp::synth::{Body, db_to_power, hz_to_pitch, power_to_db};
use timbrel_instrument::Kind;

use super::body;
use crate::numbers::mean;
use crate::trainer::analysis::{Sheet, Take};
use crate::trainer::spans;

/// Where the first two formants of most vowels lie.
const FORMANTS_HZ: RangeInclusive<f32> = 180.0..=1800.0;
const FEWEST_SHARED_TAKES: usize = 3;

/// `row` holds the takes of each second articulation of one voice.
pub(super) fn hold_still(row: &mut [Vec<Take>]) {
    let ranges: Vec<Option<RangeInclusive<u8>>> = row.iter().map(|takes| key_range(takes)).collect();
    for (column, takes) in row.iter_mut().enumerate() {
        let others = || {
            ranges
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != column)
                .filter_map(|(_, range)| range.as_ref())
        };
        let is_shared = |take: &Take| others().any(|range| range.contains(&take.key));
        let shared: Vec<&Take> = takes.iter().filter(|take| is_shared(take)).collect();
        // With most of the recordings shared, the rest are no more than the ends of the range.
        if shared.len() >= FEWEST_SHARED_TAKES && 3 * shared.len() < 2 * takes.len() {
            let body = body::fit(&shared, Kind::Sustained, true);
            takes.iter_mut().filter(|take| !is_shared(take)).for_each(|take| impose(&mut take.sheet, &body));
        }
    }
}

fn key_range(takes: &[Take]) -> Option<RangeInclusive<u8>> {
    let keys = || takes.iter().map(|take| take.key);
    Some(keys().min()?..=keys().max()?)
}

/// Gives the partials among the formants the shape of `body`, at the same power.
fn impose(sheet: &mut Sheet, body: &Body) {
    let held_db =
        |partial: usize| mean(sheet.frames[spans::HELD].iter().map(|frame| frame.partials_db[partial]));
    let among = sheet.partials_hz.iter().enumerate().filter(|(_, hz)| FORMANTS_HZ.contains(hz));
    let levels: Vec<(usize, f32, f32)> =
        among.map(|(partial, &hz)| (partial, held_db(partial), body.gain_db(hz_to_pitch(hz)))).collect();
    let gain_db = power_to_db(levels.iter().map(|level| db_to_power(level.1)).sum())
        - power_to_db(levels.iter().map(|level| db_to_power(level.2)).sum());
    for (partial, own_db, wanted_db) in levels {
        sheet.frames.iter_mut().for_each(|frame| frame.partials_db[partial] += wanted_db + gain_db - own_db);
    }
}
