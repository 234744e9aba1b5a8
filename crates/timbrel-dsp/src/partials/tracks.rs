//! The level of each partial and noise band over time.

use std::ops::Range;

use super::window::{LOBE_BINS, Window};
use crate::synth::{
    Frame, NOISE_BANDS, RIPPLE_POINTS, RIPPLE_STEP_HZ, SILENT_DB, noise_band_at, noise_band_hz, power_to_db,
};

/// How far the mean dB of a noise bin lies under its mean power, for one channel and for two.
const LOG_BIAS_DB: [f32; 2] = [2.5, 1.5];
/// Later on, a struck note's noise is mostly the recording's hiss.
const RIPPLE_S: f32 = 1.0;

/// Levels at evenly spaced times. A partial's level includes the noise that lies under it.
pub struct Tracks {
    pub window_s: f32,
    pub step_s: f32,
    pub frames: Vec<Frame>,
    /// How far the noise lies over its bands at each point of a ripple, where no partial hides it.
    pub ripple_db: Vec<Option<f32>>,
    /// For each partial that was measured: the noise band it lies in, and its share of that band in dB.
    noise_under: Vec<Option<(f32, f32)>>,
}

impl Tracks {
    /// The middle of a frame's window.
    pub fn time_s(&self, frame: usize) -> f32 {
        self.window_s / 2.0 + frame as f32 * self.step_s
    }

    /// The level of the noise that is counted with `partial` in `frame`, if that partial was measured.
    pub fn noise_under_db(&self, frame: &Frame, partial: usize) -> Option<f32> {
        let (band, share_db) = (*self.noise_under.get(partial)?)?;
        Some(between_bands(&frame.noise_db, band) + share_db)
    }
}

/// Measures a note that starts at its first sample. Partials at 0 Hz or near Nyquist are left silent.
pub fn track_levels(channels: &[Vec<f32>], rate_hz: f32, partials_hz: &[f32], window_s: f32) -> Tracks {
    let mut window = Window::new(window_s, rate_hz);
    let (size, bin_hz) = (window.size(), window.bin_hz);
    let lobes = lobes(partials_hz, bin_hz, size / 2);
    let mut is_free = vec![true; size / 2];
    lobes.iter().for_each(|lobe| is_free[lobe.clone()].fill(false));
    let free_bins: Vec<Vec<usize>> = (0..NOISE_BANDS)
        .map(|band| {
            let [from, to] =
                [-0.5, 0.5].map(|edge| (noise_band_hz(band as f32 + edge) / bin_hz).ceil() as usize);
            (from.max(1)..to.min(size / 2)).filter(|&bin| is_free[bin]).collect()
        })
        .collect();
    let bias_db = LOG_BIAS_DB[usize::from(channels.len() > 1)];
    let hop = size / 3;
    let last_start = channels.first().map_or(0, Vec::len).saturating_sub(size);
    let mut ripple_sums = [(0.0, 0); RIPPLE_POINTS];
    let measure = |start: usize| {
        let power = window.power(channels, start as isize);
        let mut frame = Frame::SILENT;
        for (level_db, lobe) in frame.partials_db.iter_mut().zip(&lobes).filter(|(_, lobe)| !lobe.is_empty())
        {
            *level_db = power_to_db(power[lobe.clone()].iter().sum());
        }
        // The mean in dB is little moved by a stray partial, which would otherwise come back as hiss.
        let mean_db = |bins: &Vec<usize>| {
            (!bins.is_empty())
                .then(|| bins.iter().map(|&bin| power_to_db(power[bin])).sum::<f32>() / bins.len() as f32)
        };
        let densities_db = fill_gaps(&free_bins.iter().map(mean_db).collect::<Vec<_>>());
        for &bin in free_bins.iter().flatten().filter(|_| (start as f32) < RIPPLE_S * rate_hz) {
            let bin_hz = bin as f32 * bin_hz;
            if let Some((sum_db, count)) = ripple_sums.get_mut((bin_hz / RIPPLE_STEP_HZ).round() as usize) {
                *sum_db +=
                    power_to_db(power[bin]) - between_bands(&densities_db, noise_band_at(bin_hz).max(0.0));
                *count += 1;
            }
        }
        for (band, level_db) in frame.noise_db.iter_mut().enumerate() {
            if noise_band_hz(band as f32) < rate_hz / 2.0 {
                *level_db = densities_db[band] + bias_db + power_to_db(band_width_hz(band as f32) / bin_hz);
            }
        }
        frame
    };
    let noise_under = |(lobe, &partial_hz): (&Range<usize>, &f32)| {
        let band = noise_band_at(partial_hz).max(0.0);
        (!lobe.is_empty()).then(|| (band, power_to_db(lobe.len() as f32 * bin_hz / band_width_hz(band))))
    };
    Tracks {
        window_s: size as f32 / rate_hz,
        step_s: hop as f32 / rate_hz,
        frames: (0..=last_start).step_by(hop).map(measure).collect(),
        ripple_db: ripple_sums.map(|(sum_db, count)| (count > 0).then(|| sum_db / count as f32)).into(),
        noise_under: lobes.iter().zip(partials_hz).map(noise_under).collect(),
    }
}

fn between_bands(levels_db: &[f32], band: f32) -> f32 {
    let below = (band as usize).min(NOISE_BANDS - 2);
    levels_db[below] + (band - below as f32).min(1.0) * (levels_db[below + 1] - levels_db[below])
}

pub(super) fn band_width_hz(band: f32) -> f32 {
    noise_band_hz(band + 0.5) - noise_band_hz(band - 0.5)
}

/// The bins of each partial: wider for high ones, which stray further, but never shared with a neighbour.
fn lobes(partials_hz: &[f32], bin_hz: f32, bin_count: usize) -> Vec<Range<usize>> {
    let lobe = |(index, &partial_hz): (usize, &f32)| {
        let centre = partial_hz / bin_hz;
        if partial_hz <= 0.0 || centre > 0.96 * bin_count as f32 {
            return 0..0;
        }
        let others =
            partials_hz.iter().enumerate().filter(|&(other, &other_hz)| other != index && other_hz > 0.0);
        let gap = others.map(|(_, other_hz)| (other_hz - partial_hz).abs() / bin_hz).fold(f32::MAX, f32::min);
        let reach = (0.012 * centre).min(0.35 * gap).max(LOBE_BINS).min(gap / 2.0);
        (centre - reach).ceil() as usize..((centre + reach).ceil() as usize).min(bin_count)
    };
    partials_hz.iter().enumerate().map(lobe).collect()
}

/// Draws straight lines over the missing values.
fn fill_gaps(values: &[Option<f32>]) -> Vec<f32> {
    let known = |index: usize| values[index].map(|value| (index as f32, value));
    let fill = |index: usize| match ((0..=index).rev().find_map(known), (index..values.len()).find_map(known))
    {
        (Some(from), Some(to)) if to.0 > from.0 => {
            from.1 + (to.1 - from.1) * (index as f32 - from.0) / (to.0 - from.0)
        }
        (Some((_, value)), _) | (_, Some((_, value))) => value,
        (None, None) => SILENT_DB,
    };
    (0..values.len()).map(fill).collect()
}
