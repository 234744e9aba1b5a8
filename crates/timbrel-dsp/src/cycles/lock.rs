//! Locks a rough phase curve to the signal's own waveform.

use std::ops::Range;

use super::alignment::{HARMONICS, Waveform, evened, leads, waveform_of};
use super::harmonics::{self, Span};
use super::smooth::smooth;
use super::spline::Spline;

const PASSES: usize = 4;
/// A pitch this low has so few cycles to a swing of vibrato that the curve takes longer to settle.
const LOW_PITCH_HZ: f64 = 80.0;
const LOW_PASSES: usize = 8;
/// Short periods are measured several at a time, because one alone says too little.
const KNOT_SPACING_S: f64 = 0.0025;
/// No boundary is taken to be surer than this, in seconds.
const LEAST_ERROR_S: f64 = 2e-7;
/// How much a knot counts that has a window on one side only.
const OUTER_WEIGHT: f64 = 0.1;

/// The whole cycles of `phase`, which maps samples to cycles, after it has been locked to the signal.
///
/// `agility` is the fourth derivative of the timing that is taken for music and not for noise, in s/s^4.
pub(super) fn boundaries(samples: &[f32], mut phase: Spline, rate_hz: f64, agility: f64) -> Vec<f64> {
    let end = samples.len() as f64 - 1.0;
    let mean_pitch_hz = (phase.at(end) - phase.at(0.0)) * rate_hz / end;
    for _ in 0..if mean_pitch_hz < LOW_PITCH_HZ { LOW_PASSES } else { PASSES } {
        phase = refine(samples, on_whole_cycles(&phase, end, rate_hz), rate_hz, agility);
    }
    let time = phase.inverse();
    // A cycle at either end has no whole window around it, so its boundary would be a guess.
    let cycles = (phase.at(0.0) + 1.0).ceil() as i64..=(phase.at(end) - 1.0).floor() as i64;
    cycles.map(|cycle| time.at(cycle as f64)).filter(|boundary| (0.0..=end).contains(boundary)).collect()
}

/// The same curve with knots on whole cycles, from just before the signal to just after it.
fn on_whole_cycles(phase: &Spline, end: f64, rate_hz: f64) -> Spline {
    let time = phase.inverse();
    let last_boundary = phase.at(end).floor() - 1.0;
    let mut cycles = vec![phase.at(0.0).floor()];
    let mut times = vec![time.at(cycles[0])];
    while let (Some(&cycle), Some(&now)) = (cycles.last(), times.last())
        && (now <= end || times.len() < 2)
    {
        // Single cycles at both ends give the first and last boundary a window that fits.
        let furthest = if times.len() < 3 { cycle } else { last_boundary };
        let next = phase.at(now + KNOT_SPACING_S * rate_hz).ceil().min(furthest).max(cycle + 1.0);
        cycles.push(next);
        times.push(time.at(next));
    }
    Spline::new(times, cycles)
}

fn refine(samples: &[f32], phase: Spline, rate_hz: f64, agility: f64) -> Spline {
    let (times, cycles) = (phase.xs(), phase.ys());
    // The first two and last two windows hang over the ends of the signal.
    let whole = 2..times.len().saturating_sub(2);
    if whole.len() < 3 {
        return phase;
    }
    let span = |knot: usize| Span {
        start: times[knot],
        end: times[knot + 1],
        cycles: cycles[knot + 1] - cycles[knot],
    };
    let spans: Vec<Span> = (0..times.len() - 1).map(span).collect();
    let spectra = harmonics::at_knots(samples, &spans, HARMONICS + 1, |knot, time| phase.rise(knot, time));

    let mut waveforms: Vec<Waveform> = spectra.chunks_exact(HARMONICS + 1).map(evened).collect();

    // The knot on either side of the whole windows has one cycle inside the signal. That cycle's lead is the mean
    // of this knot's and its neighbour's.
    let (outer_and_inner, seen) = ([(1, 2), (whole.end, whole.end - 1)], 1..whole.end + 1);
    for (outer, inner) in outer_and_inner {
        let knot = outer.min(inner);
        waveforms[outer] = waveform_of(samples, spans[knot], |time| phase.rise(knot, time));
    }
    let mut leads = leads(&waveforms, times, seen.clone(), rate_hz);
    for (outer, inner) in outer_and_inner {
        leads[outer] = 2.0 * leads[outer] - leads[inner];
    }
    let period_s = |knot: usize| spans[knot.min(spans.len() - 1)].period() / rate_hz;
    let weight = |knot: usize| {
        let error = jitter(&leads, knot, &whole).max(LEAST_ERROR_S / period_s(knot));
        match knot {
            _ if whole.contains(&knot) => error.powi(-2),
            _ if seen.contains(&knot) => OUTER_WEIGHT * error.powi(-2),
            _ => 1e-3,
        }
    };
    let knots = 0..times.len();
    let weights: Vec<f64> = knots.clone().map(weight).collect();
    let scales: Vec<f64> = knots.clone().map(|knot| agility / period_s(knot) / rate_hz.powi(4)).collect();
    let measured: Vec<f64> = cycles.iter().zip(&leads).map(|(cycle, lead)| cycle + lead).collect();
    let mut locked = smooth(times, &measured, &weights, &scales);
    // Smoothing rings at a leap in pitch; the phase must still advance at about the rate that was tracked.
    let mut floor = f64::NEG_INFINITY;
    for knot in knots {
        locked[knot] = locked[knot].clamp(measured[knot] - 0.5, measured[knot] + 0.5).max(floor);
        floor = locked[knot] + 0.7 * cycles.get(knot + 1).map_or(0.0, |next| next - cycles[knot]);
    }
    Spline::new(times.to_vec(), locked)
}

/// The error of the leads around a knot, in cycles, judged by how much they zigzag.
fn jitter(leads: &[f64], knot: usize, whole: &Range<usize>) -> f64 {
    let around = &leads[knot.saturating_sub(5).max(whole.start)..(knot + 6).min(whole.end)];
    let zigzags = around.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).powi(2));
    // Neighbouring windows share samples, so a second difference has about twice the variance of one lead.
    (zigzags.sum::<f64>() / (2 * around.len().saturating_sub(2).max(1)) as f64).sqrt()
}
