//! Pitch-synchronous spectra: the harmonics around each knot of a phase curve.

use std::f32::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

/// Samples handled side by side, so that the compiler can use vector instructions.
pub(crate) const LANES: usize = 8;
/// Harmonics above this many cycles per sample would mix with their own aliases.
const HIGHEST_FREQUENCY: f64 = 0.45;

type Lanes = [f32; LANES];

/// A whole number of cycles between two knots, which are in samples.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub start: f64,
    pub end: f64,
    pub cycles: f64,
}

impl Span {
    pub(crate) fn period(&self) -> f64 {
        (self.end - self.start) / self.cycles
    }

    /// How many harmonics fit below Nyquist, counting the constant as harmonic zero.
    pub(crate) fn harmonics(&self) -> usize {
        1 + (HIGHEST_FREQUENCY * self.period()).max(1.0) as usize
    }

    /// The samples it covers in a signal of this length.
    pub(crate) fn indices(&self, length: usize) -> Range<usize> {
        (self.start.ceil() as usize).min(length)..(self.end.ceil() as usize).min(length)
    }

    /// The cycles since its start and the cycles per sample, for a pitch that is steady through it.
    pub(crate) fn steady_phase(&self, time: f64) -> (f64, f64) {
        ((time - self.start) / self.period(), self.period().recip())
    }

    /// Rises in a line from zero at its start to one at its end.
    pub(crate) fn fade_in(&self, cycles: f64) -> f32 {
        (cycles / self.cycles) as f32
    }
}

/// The complex amplitudes of harmonics `0..count` at each end of consecutive spans, one knot after another.
///
/// Each window is a triangle from the knot before to the knot after. However unequal its sides, it has a null
/// on all the other harmonics.
/// `phase(span, time)` gives the cycles since the start of a span, and the cycles per sample.
pub(crate) fn at_knots(
    samples: &[f32],
    spans: &[Span],
    count: usize,
    phase: impl Fn(usize, f64) -> (f64, f64),
) -> Vec<Complex32> {
    let mut spectra = vec![Complex32::ZERO; (spans.len() + 1) * count];
    let mut sums = vec![[[0.0; LANES]; 4]; count];
    for (knot, span) in spans.iter().enumerate() {
        let sums = &mut sums[..count.min(span.harmonics())];
        correlate(samples, span, |time| phase(knot, time), sums);
        for (harmonic, sum) in sums.iter().enumerate() {
            let [whole_re, whole_im, late_re, late_im] = sum.map(|lanes| lanes.iter().sum::<f32>());
            let late = Complex32::new(late_re, late_im);
            spectra[knot * count + harmonic] += Complex32::new(whole_re, whole_im) - late;
            spectra[(knot + 1) * count + harmonic] += late;
        }
    }
    for (knot, spectrum) in spectra.chunks_exact_mut(count).enumerate() {
        let cycles = spans[knot.saturating_sub(1)].cycles + spans[knot.min(spans.len() - 1)].cycles;
        spectrum.iter_mut().for_each(|harmonic| *harmonic *= 4.0 / cycles as f32);
        spectrum[0] *= 0.5;
    }
    spectra
}

/// Sums the samples of a span against each harmonic: as they are, and faded in.
fn correlate(samples: &[f32], span: &Span, phase: impl Fn(f64) -> (f64, f64), sums: &mut [[Lanes; 4]]) {
    sums.fill([[0.0; LANES]; 4]);
    let indices = span.indices(samples.len());
    for (chunk, first) in samples[indices.clone()].chunks(LANES).zip(indices.step_by(LANES)) {
        let [mut re, mut im, mut cos, mut sin, mut fade] = [[0.0; LANES]; 5];
        for (lane, sample) in chunk.iter().enumerate() {
            let (cycles, cycles_per_sample) = phase((first + lane) as f64);
            (sin[lane], cos[lane]) = (-TAU * cycles as f32).sin_cos();
            fade[lane] = span.fade_in(cycles);
            re[lane] = sample * cycles_per_sample as f32;
        }
        for sum in sums.iter_mut() {
            for lane in 0..LANES {
                sum[0][lane] += re[lane];
                sum[1][lane] += im[lane];
                sum[2][lane] += re[lane] * fade[lane];
                sum[3][lane] += im[lane] * fade[lane];
                (re[lane], im[lane]) = (
                    re[lane] * cos[lane] - im[lane] * sin[lane],
                    re[lane] * sin[lane] + im[lane] * cos[lane],
                );
            }
        }
    }
}
