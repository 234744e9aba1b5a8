//! The geometric envelope: a circle rolls over the peaks of a signal, and the peaks it touches are joined.
//!
//! The method is Algorithm 1 of Carlos Tarjano's 2022 thesis. It has no parameter, and takes linear time.

/// Cycles of one note hold peaks of several heights. A circle this much wider than their mean curvature
/// bridges all but the highest of each cycle.
const RADIUS_OVER_CURVATURE: f64 = 128.0;
/// How far the final circle dips between two cycles, as a share of the mean peak. Less would bridge a tremolo.
const DIP: f64 = 1.0 / 32.0;
/// Digital silence has no peaks, so it gets a point this often for the circle to rest on.
const SILENCE_STEP_SAMPLES: usize = 64;

/// The outline of a signal from above and from below, one value per sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frontiers {
    /// Never below the signal, and never negative.
    pub upper: Vec<f32>,
    /// Never above the signal, and never positive.
    pub lower: Vec<f32>,
}

/// The envelope, one value per sample: at least the sample's magnitude and at most the signal's peak.
///
/// ```
/// let tone: Vec<f32> = (0..4000).map(|n| 0.5 * (n as f32 * 0.05).sin()).collect();
/// let envelope = timbrel_dsp::envelope::envelope(&tone);
/// assert!((envelope[2000] - 0.5).abs() < 0.001);
/// ```
pub fn envelope(samples: &[f32]) -> Vec<f32> {
    outline(samples, f32::abs)
}

/// The envelopes of the positive and of the negative pulses.
pub fn frontiers(samples: &[f32]) -> Frontiers {
    let mut lower = outline(samples, |sample| (-sample).max(0.0));
    lower.iter_mut().for_each(|depth| *depth = 0.0 - *depth);
    Frontiers { upper: outline(samples, |sample| sample.max(0.0)), lower }
}

/// The signal with its envelope divided out. It is zero where the envelope is.
pub fn carrier(samples: &[f32], envelope: &[f32]) -> Vec<f32> {
    samples
        .iter()
        .zip(envelope)
        .map(|(sample, &level)| if level > 0.0 { sample / level } else { 0.0 })
        .collect()
}

#[derive(Clone, Copy)]
struct Peak {
    index: usize,
    height: f32,
}

fn outline(samples: &[f32], height: impl Fn(f32) -> f32) -> Vec<f32> {
    let height = |sample: f32| if sample.is_finite() { height(sample) } else { 0.0 };
    let mut outline = vec![0.0; samples.len()];
    let start = samples.iter().position(|&sample| sample != 0.0).unwrap_or(0);
    let end = samples.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1);
    let sounding = &samples[start..end];
    let peaks = pulse_peaks(sounding, height);
    let touched = if peaks.len() > 2 { touched_peaks(peaks, sounding) } else { peaks };
    join(&touched, &mut outline[start..end]);
    // A steep chord can cut the shoulder of a pulse, and the carrier must stay within one.
    for (level, &sample) in outline.iter_mut().zip(samples) {
        *level = level.max(height(sample));
    }
    outline
}

/// The highest point of each run of samples of one sign.
fn pulse_peaks(samples: &[f32], height: impl Fn(f32) -> f32) -> Vec<Peak> {
    let mut peaks = Vec::new();
    let mut start = 0;
    for pulse in samples.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
        let points = (start..).zip(pulse).map(|(index, &sample)| Peak { index, height: height(sample) });
        let peak = points.reduce(|best, point| if point.height > best.height { point } else { best });
        peaks.extend(peak.filter(|peak| peak.height > 0.0));
        start += pulse.len();
    }
    // A pulse cut by an end of the signal may have lost its peak.
    if matches!(peaks[..], [.., inner, last] if last.index + 1 == samples.len() && last.height < inner.height)
    {
        peaks.pop();
    }
    if matches!(peaks[..], [first, inner, ..] if first.index == 0 && first.height < inner.height) {
        peaks.remove(0);
    }
    peaks
}

/// Rolls a wide circle to learn how long a cycle is, then one that just bridges a cycle.
fn touched_peaks(mut peaks: Vec<Peak>, samples: &[f32]) -> Vec<Peak> {
    let span = (peaks[peaks.len() - 1].index - peaks[0].index) as f64;
    // Heights are measured in samples too, so that the level of the signal does not matter.
    let mean_height = 0.5 * span / peaks.len() as f64;
    let scale = 0.5 * span / peaks.iter().map(|peak| f64::from(peak.height)).sum::<f64>();
    let steps = peaks.windows(2).map(|pair| step(pair[0], pair[1], scale));
    let curvature = steps.map(|(x, y)| y.abs() / (x * x.hypot(y))).sum::<f64>() / (peaks.len() - 1) as f64;
    let wide_radius = RADIUS_OVER_CURVATURE / curvature.max(1e-12);

    let tops = roll_circle(&peaks, scale, wide_radius);
    let mut gaps: Vec<usize> = tops.windows(2).map(|pair| pair[1].index - pair[0].index).collect();
    // Two peaks of a cycle may be equally high, so the longer gaps are the ones to bridge.
    let cycle = *gaps.select_nth_unstable((tops.len() - 1) * 3 / 4).1 as f64;

    peaks.extend(silent_points(samples));
    peaks.sort_by_key(|peak| peak.index);
    roll_circle(&peaks, scale, wide_radius.min(cycle * cycle / (8.0 * DIP * mean_height)))
}

fn step(from: Peak, to: Peak, scale: f64) -> (f64, f64) {
    ((to.index - from.index) as f64, scale * (f64::from(to.height) - f64::from(from.height)))
}

/// Keeps the peaks that the circle touches, which include the first and the last.
///
/// Each peak holds the circle's centre up along a half circle of its own. Two such arcs cross once at most,
/// so one pass with a stack finds the peaks whose arc is on top somewhere.
fn roll_circle(peaks: &[Peak], scale: f64, radius: f64) -> Vec<Peak> {
    let mut touched: Vec<(Peak, f64)> = Vec::new();
    for &peak in peaks {
        let mut on_top_from = f64::NEG_INFINITY;
        while let Some(&(last, last_from)) = touched.last() {
            on_top_from = last.index as f64 + handover(step(last, peak, scale), radius);
            if on_top_from > last_from {
                break;
            }
            touched.pop();
        }
        touched.push((peak, on_top_from));
    }
    touched.into_iter().map(|(peak, _)| peak).collect()
}

/// How far past a peak the circle's centre is when a second peak, `(x, y)` away, starts to carry it.
fn handover((x, y): (f64, f64), radius: f64) -> f64 {
    let offset = (radius * radius / (x * x + y * y) - 0.25).max(0.0).sqrt();
    if offset * x > 0.5 * y.abs() {
        0.5 * x - offset * y
    } else if y > 0.0 {
        x - radius
    } else {
        radius.max(x - radius)
    }
}

fn silent_points(samples: &[f32]) -> impl Iterator<Item = Peak> {
    let silent =
        samples.chunks_exact(SILENCE_STEP_SAMPLES).map(|chunk| chunk.iter().all(|&sample| sample == 0.0));
    silent.enumerate().filter(|&(_, silent)| silent).map(|(chunk, _)| Peak {
        index: chunk * SILENCE_STEP_SAMPLES + SILENCE_STEP_SAMPLES / 2,
        height: 0.0,
    })
}

/// Straight lines between the peaks, level before the first and after the last.
fn join(peaks: &[Peak], outline: &mut [f32]) {
    let (Some(first), Some(last)) = (peaks.first(), peaks.last()) else { return };
    outline[..first.index].fill(first.height);
    outline[last.index..].fill(last.height);
    for pair in peaks.windows(2) {
        let stretch = &mut outline[pair[0].index..pair[1].index];
        let (from, to) = (f64::from(pair[0].height), f64::from(pair[1].height));
        let slope = (to - from) / stretch.len() as f64;
        for (offset, level) in stretch.iter_mut().enumerate() {
            *level = (from + slope * offset as f64) as f32;
        }
    }
}
