//! From samples to the waveform at each knot, and back.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use crate::cycles::harmonics::{self, LANES, Span};

/// Spans beyond the wanted knots that have a bearing on them.
const MARGIN_SPANS: usize = 2;

/// The first `count` harmonics at each of some knots, one knot after another.
pub(super) fn measure(samples: &[f32], spans: &[Span], knots: Range<usize>, count: usize) -> Vec<Complex32> {
    let first = knots.start.saturating_sub(MARGIN_SPANS);
    let spans = &spans[first..spans.len().min(knots.end - 1 + MARGIN_SPANS)];
    let origin = spans[0].start.floor();
    let samples = &samples[origin as usize..spans[spans.len() - 1].indices(samples.len()).end];
    let spans: Vec<Span> = spans
        .iter()
        .map(|span| Span { start: span.start - origin, end: span.end - origin, ..*span })
        .collect();
    let phase = |span: usize, time: f64| spans[span].steady_phase(time);
    let mut waveforms = harmonics::at_knots(samples, &spans, count, phase);

    // The windows blur fast changes and the crossfades blur them again. Measuring what was lost restores about
    // half of it, so that is added twice.
    let mut lost = vec![0.0; samples.len()];
    for (span, pair) in spans.iter().zip(waveforms.windows(2 * count).step_by(count)) {
        crossfade(span, &pair[..count], &pair[count..], &mut lost);
    }
    lost.iter_mut().zip(samples).for_each(|(rebuilt, sample)| *rebuilt = sample - *rebuilt);
    let corrections = harmonics::at_knots(&lost, &spans, count, phase);
    waveforms.iter_mut().zip(corrections).for_each(|(harmonic, correction)| *harmonic += correction * 2.0);
    waveforms[(knots.start - first) * count..(knots.end - first) * count].to_vec()
}

/// Repeats both waveforms through a span, and fades from the first to the second.
pub(super) fn crossfade(span: &Span, from: &[Complex32], to: &[Complex32], samples: &mut [f32]) {
    let count = from.len().max(to.len()).min(span.harmonics());
    let harmonic = |waveform: &[Complex32], index: usize| waveform.get(index).copied().unwrap_or_default();
    let indices = span.indices(samples.len());
    for (chunk, first) in samples[indices.clone()].chunks_mut(LANES).zip(indices.step_by(LANES)) {
        let [mut re, mut im, mut cos, mut sin, mut fade] = [[0.0; LANES]; 5];
        for lane in 0..LANES {
            let cycles = ((first + lane) as f64 - span.start) / span.period();
            (sin[lane], cos[lane]) = (TAU * cycles as f32).sin_cos();
            fade[lane] = span.fade_in(cycles);
        }
        // Horner's rule needs no sine per harmonic.
        for index in (0..count).rev() {
            let start = harmonic(from, index);
            let change = harmonic(to, index) - start;
            for lane in 0..LANES {
                (re[lane], im[lane]) = (
                    re[lane] * cos[lane] - im[lane] * sin[lane] + (start.re + change.re * fade[lane]),
                    re[lane] * sin[lane] + im[lane] * cos[lane] + (start.im + change.im * fade[lane]),
                );
            }
        }
        chunk.copy_from_slice(&re[..chunk.len()]);
    }
}
