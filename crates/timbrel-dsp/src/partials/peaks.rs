//! A finely resolved spectrum of the start of a note, and its peaks.

use std::f32::consts::PI;

use serde::{Deserialize, Serialize};

use super::window::Window;
use crate::synth::power_to_db;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    pub frequency_hz: f32,
    /// Relative to the strongest bin.
    pub level_db: f32,
    /// Above the surrounding spectrum.
    pub prominence_db: f32,
}

pub struct LongSpectrum {
    /// Relative to the strongest bin.
    levels_db: Vec<f32>,
    /// The median level of each block of bins.
    floors_db: Vec<f32>,
    block_bins: usize,
    bin_hz: f32,
    resolution_hz: f32,
}

impl LongSpectrum {
    /// Of the first `length_s` of a note. The window rises fast and falls slowly, to catch short-lived modes.
    pub fn new(channels: &[Vec<f32>], rate_hz: f32, length_s: f32) -> Self {
        let length = ((length_s * rate_hz) as usize).max(256);
        let weight = |index: usize| {
            let position = index as f32 / length as f32;
            (PI / 2.0 * (position / 0.08).min(1.0)).sin().powi(2) * (PI / 2.0 * position).cos().powi(4)
        };
        let mut weights: Vec<f32> = (0..length).map(weight).collect();
        weights.resize((2 * length).next_power_of_two(), 0.0);
        let mut window = Window::with_weights(weights, rate_hz);
        let mut levels_db: Vec<f32> = window.power(channels, 0).into_iter().map(power_to_db).collect();
        let top_db = levels_db.iter().copied().fold(f32::MIN, f32::max);
        levels_db.iter_mut().for_each(|level_db| *level_db -= top_db);
        let resolution_hz = 2.0 / length_s;
        let block_bins = ((30.0 * resolution_hz).max(120.0) / window.bin_hz) as usize;
        let median =
            |block: &[f32]| *block.to_vec().select_nth_unstable_by(block.len() / 2, f32::total_cmp).1;
        let floors_db = levels_db.chunks(block_bins).map(median).collect();
        Self { levels_db, floors_db, block_bins, bin_hz: window.bin_hz, resolution_hz }
    }

    pub(super) fn resolution_hz(&self) -> f32 {
        self.resolution_hz
    }

    /// The highest point within `reach_hz` of `frequency_hz`, if the spectrum goes that far.
    pub fn highest_near(&self, frequency_hz: f32, reach_hz: f32) -> Option<Peak> {
        let first = (((frequency_hz - reach_hz) / self.bin_hz).round() as usize).max(1);
        let last = (((frequency_hz + reach_hz) / self.bin_hz).round() as usize).min(self.levels_db.len() - 2);
        (first..=last)
            .max_by(|&a, &b| self.levels_db[a].total_cmp(&self.levels_db[b]))
            .map(|bin| self.peak(bin))
    }

    /// The peaks that stand clear of the noise and are the highest within `spacing_hz`, strongest first.
    pub fn peaks(&self, spacing_hz: f32, least_prominence_db: f32) -> Vec<Peak> {
        let is_summit =
            |&bin: &usize| self.levels_db[bin] > self.levels_db[bin - 1].max(self.levels_db[bin + 1]);
        let mut peaks: Vec<Peak> = (1..self.levels_db.len() - 1)
            .filter(is_summit)
            .map(|bin| self.peak(bin))
            .filter(|peak| {
                peak.prominence_db > least_prominence_db && (20.0..18_000.0).contains(&peak.frequency_hz)
            })
            .filter(|peak| self.highest_near(peak.frequency_hz, spacing_hz).is_some_and(|top| top == *peak))
            .collect();
        peaks.sort_by(|a, b| b.level_db.total_cmp(&a.level_db));
        peaks
    }

    fn peak(&self, bin: usize) -> Peak {
        let [below, level_db, above] = [bin - 1, bin, bin + 1].map(|bin| self.levels_db[bin]);
        let shift = ((below - above) / (2.0 * (below - 2.0 * level_db + above).min(-1e-6))).clamp(-0.5, 0.5);
        let block = (bin as f32 / self.block_bins as f32 - 0.5).max(0.0);
        let [from_db, to_db] =
            [0, 1].map(|next| self.floors_db[(block as usize + next).min(self.floors_db.len() - 1)]);
        let floor_db = from_db + block.fract() * (to_db - from_db);
        Peak {
            frequency_hz: (bin as f32 + shift) * self.bin_hz,
            level_db,
            prominence_db: level_db - floor_db,
        }
    }
}
