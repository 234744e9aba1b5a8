//! Finds the settings whose modes rebuild a hit best, as in section 6.4 of the thesis.

use super::hit::onset_and_first_hit;
use super::resynthesis::strike;
use super::{Mode, Search, Settings, modes_of_hit};
use crate::distance::Pair;

/// Silence before the hit is skipped in steps that every window's hop divides, so that no frame moves.
const SKIPPED_STEP: usize = 1 << 15;

pub struct Tuned {
    pub modes: Vec<Mode>,
    pub settings: Settings,
    /// The multi-scale distance from the hit to its modes.
    pub distance: f64,
    /// The same with the default settings.
    pub default_distance: f64,
}

/// The strongest `most_modes` of the first hit, from the best trial. The first trial is of the defaults.
pub fn tune(channels: &[Vec<f32>], rate_hz: f64, most_modes: usize, search: Search) -> Tuned {
    let (onset, hit) = onset_and_first_hit(channels, rate_hz);
    let start = (onset / SKIPPED_STEP).saturating_sub(1) * SKIPPED_STEP;
    let end = onset + hit.first().map_or(0, Vec::len);
    let recorded: Vec<Vec<f32>> = channels.iter().map(|channel| channel[start..end].to_vec()).collect();
    let attempt = |settings: &Settings| {
        let mut modes = modes_of_hit(&hit, rate_hz, settings);
        modes.truncate(most_modes);
        let rebuilt = strike(&modes, &recorded, onset - start, rate_hz);
        (modes, Pair::new(&recorded, &rebuilt, rate_hz).multi_scale())
    };

    let settings = Settings::default();
    let (modes, distance) = attempt(&settings);
    let mut best = Tuned { modes, settings, distance, default_distance: distance };
    // Loose enough settings would find modes in noise.
    if best.modes.is_empty() {
        return best;
    }
    search.run(settings.point(), distance, |point| {
        let settings = Settings::at(point);
        let (modes, distance) = attempt(&settings);
        if distance < best.distance && !modes.is_empty() {
            best = Tuned { modes, settings, distance, ..best };
        }
        distance
    });
    best
}
