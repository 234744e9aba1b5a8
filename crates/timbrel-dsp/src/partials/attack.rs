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
        let power = db_to_power(level_db);
        shape.iter().for_each(|&(bin, share)| predicted[bin] += share * power);
    }
    // In dB, so that the skirt of a loud neighbour does not decide for a whole band.
    let mut misfits_db = smoothed(&predicted, bin_hz);
    misfits_db
        .iter_mut()
        .zip(measured)
        .for_each(|(own, measured)| *own = power_to_db(*measured) - power_to_db(*own));
    for (level_db, shape) in frame.levels_db_mut().zip(shapes).filter(|(_, shape)| !shape.is_empty()) {
        let total: f32 = shape.iter().map(|&(_, share)| share).sum();
        let mean_db =
            shape.iter().map(|&(bin, share)| share * misfits_db[bin]).sum::<f32>() / total.max(1e-9);
        *level_db += mean_db.clamp(-12.0, 12.0);
    }
}

/// Sums over about a critical band, since single bins of one window are too random to follow.
fn smoothed(power: &[f32], bin_hz: f32) -> Vec<f32> {
    // A triangle is a second difference of a double sum. Summed from the top, a loud bass drowns nothing above it.
    let (mut sums, mut ramps) = (vec![0.0; power.len() + 1], vec![0.0; power.len() + 1]);
    for bin in (0..power.len()).rev() {
        sums[bin] = sums[bin + 1] + f64::from(power[bin]);
        ramps[bin] = ramps[bin + 1] + sums[bin + 1];
    }
    // Of the bins above a place, each times its distance from there.
    let ramp = |place: f64| {
        let next = (place.ceil().max(0.0) as usize).min(power.len());
        ramps[next] + (next as f64 - place) * sums[next]
    };
    let sum_around = |bin: usize| {
        let (centre, reach) = (bin as f64, f64::from(0.07 * (bin as f32 + 700.0 / bin_hz)).max(1.5));
        (((ramp(centre - reach) - 2.0 * ramp(centre) + ramp(centre + reach)) / reach) as f32).max(0.0)
    };
    (0..power.len()).map(sum_around).collect()
}
