//! Restores the attack, which a window long enough to part the partials smears.

use super::tracks::band_width_hz;
use super::window::{LOBE_BINS, Window, lobe_share};
use crate::synth::{FRAME_TIMES_S, Frame, NOISE_BANDS, db_to_power, noise_band_at, power_to_db};

const SHORTEST_WINDOW_S: f32 = 0.009;
const ROUNDS: usize = 4;

/// Moves the early `frames`, which were measured through `window_s`, until they explain what short windows see.
/// Those cannot tell neighbouring partials and noise apart, so neighbours keep their balance.
pub fn sharpen_attack(
    frames: &mut [Frame],
    channels: &[Vec<f32>],
    rate_hz: f32,
    partials_hz: &[f32],
    window_s: f32,
) {
    for (frame, time_s) in frames.iter_mut().zip(FRAME_TIMES_S) {
        let length_s = (1.2 * time_s + SHORTEST_WINDOW_S).min(window_s);
        if time_s > 0.75 * window_s {
            break;
        }
        let mut window = Window::new(length_s, rate_hz);
        // The very first frame looks a little later, where the note has begun.
        let centre = (time_s.max(0.0015) * rate_hz) as isize;
        let measured = window.power(channels, centre - window.size() as isize / 2);
        let shapes = shapes(partials_hz, window.bin_hz, measured.len());
        let measured = smoothed(&measured, window.bin_hz);
        for _ in 0..ROUNDS {
            correct(frame, &shapes, &measured, window.bin_hz);
        }
    }
}

/// For each level of a frame: the bins that it shows in, and the share of its power in each.
fn shapes(partials_hz: &[f32], bin_hz: f32, bin_count: usize) -> Vec<Vec<(usize, f32)>> {
    let mut shapes = vec![Vec::new(); crate::synth::PARTIALS + NOISE_BANDS];
    let (partials, noise) = shapes.split_at_mut(crate::synth::PARTIALS);
    for (shape, partial_hz) in partials.iter_mut().zip(partials_hz).filter(|(_, hz)| **hz > 0.0) {
        let centre = partial_hz / bin_hz;
        let bins =
            (centre - LOBE_BINS).ceil() as usize..((centre + LOBE_BINS).ceil() as usize).min(bin_count);
        *shape = bins.map(|bin| (bin, lobe_share(bin as f32 - centre))).collect();
    }
    // Low bands are narrower than a bin, so they are laid out in fine steps.
    let step_hz = bin_hz.min(40.0);
    for frequency_hz in
        (1..).map(|step| step as f32 * step_hz).take_while(|hz| hz / bin_hz < bin_count as f32 - 1.0)
    {
        let (band, bin) = (
            noise_band_at(frequency_hz).clamp(0.0, NOISE_BANDS as f32 - 1.001),
            (frequency_hz / bin_hz).round() as usize,
        );
        for (band, share) in [(band as usize, 1.0 - band.fract()), (band as usize + 1, band.fract())] {
            noise[band].push((bin, share * step_hz / band_width_hz(band as f32)));
        }
    }
    shapes
}

/// One multiplicative (Richardson-Lucy) step towards `measured`.
fn correct(frame: &mut Frame, shapes: &[Vec<(usize, f32)>], measured: &[f32], bin_hz: f32) {
    let mut predicted = vec![0.0; measured.len()];
    for (level_db, shape) in frame.levels_db().zip(shapes) {
        shape.iter().for_each(|&(bin, share)| predicted[bin] += share * db_to_power(level_db));
    }
    let predicted = smoothed(&predicted, bin_hz);
    for (level_db, shape) in frame.levels_db_mut().zip(shapes).filter(|(_, shape)| !shape.is_empty()) {
        // In dB, so that the skirt of a loud neighbour does not decide for a whole band.
        let misfit_db = |bin: usize| power_to_db(measured[bin]) - power_to_db(predicted[bin]);
        let total: f32 = shape.iter().map(|&(_, share)| share).sum();
        let mean_db = shape.iter().map(|&(bin, share)| share * misfit_db(bin)).sum::<f32>() / total.max(1e-9);
        *level_db += mean_db.clamp(-12.0, 12.0);
    }
}

/// Sums over about a critical band, since single bins of one window are too random to follow.
fn smoothed(power: &[f32], bin_hz: f32) -> Vec<f32> {
    let sum_around = |bin: usize| {
        let reach = (0.07 * (bin as f32 + 700.0 / bin_hz)).max(1.5);
        let bins = bin.saturating_sub(reach as usize)..(bin + reach as usize + 1).min(power.len());
        bins.map(|other| power[other] * (1.0 - other.abs_diff(bin) as f32 / reach)).sum()
    };
    (0..power.len()).map(sum_around).collect()
}
