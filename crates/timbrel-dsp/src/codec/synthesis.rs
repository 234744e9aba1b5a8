//! Turns the waveforms at two knots back into the samples between them.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use crate::cycles::harmonics::{LANES, Span};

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
