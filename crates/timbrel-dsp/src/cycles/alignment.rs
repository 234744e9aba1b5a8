//! How far the waveform at each knot is ahead of a slowly evolving reference.

use std::f64::consts::TAU;
use std::ops::Range;

use realfft::num_complex::Complex32;

use super::harmonics::{self, Span};

/// Enough to cover the first formant of a bass; higher ones are mostly noise, or stretched.
pub(super) const HARMONICS: usize = 20;
/// How long the reference waveform takes to follow a change of timbre.
const MEMORY_S: f64 = 0.08;
const LEAST_MEMORY_KNOTS: f64 = 6.0;
/// A fundamental 26 dB below the strongest harmonic, which is this share once evened, does not mark the cycles.
const WEAK_FUNDAMENTAL: f32 = 0.22;
/// Harmonics more than 30 dB below the strongest may be only its leakage, and are not brought up.
const LEAST_EVENED_POWER: f32 = 1e-3;

pub(super) type Waveform = [Complex32; HARMONICS];

/// How many cycles the signal is ahead of the curve at each knot.
///
/// Works outwards from the loudest knot. Each spectrum is aligned with the reference waveform before it is
/// blended in, so errors do not add up along the note.
pub(super) fn leads(spectra: &[Waveform], times: &[f64], whole: Range<usize>, rate_hz: f64) -> Vec<f64> {
    let energy = |knot: &usize| spectra[*knot].iter().map(Complex32::norm_sqr).sum::<f32>();
    let loudest = whole.clone().max_by(|a, b| energy(a).total_cmp(&energy(b))).unwrap_or(whole.start);
    let mut leads = vec![0.0; spectra.len()];
    let mut total = spectra[loudest];
    let mut follow = |knots: &mut dyn Iterator<Item = usize>| {
        let (mut reference, mut lead, mut previous) = (spectra[loudest], 0.0, loudest);
        for (seen, knot) in knots.enumerate() {
            if whole.contains(&knot) {
                for _ in 0..2 {
                    lead += misalignment(&delayed(&spectra[knot], lead), &reference);
                }
                let elapsed_s = (times[knot] - times[previous]).abs() / rate_hz;
                let blend = (elapsed_s / MEMORY_S).min(1.0 / LEAST_MEMORY_KNOTS).max(1.0 / (seen + 2) as f64);
                for (index, harmonic) in delayed(&spectra[knot], lead).into_iter().enumerate() {
                    reference[index] += (harmonic - reference[index]) * blend as f32;
                    total[index] += harmonic;
                }
            }
            (leads[knot], previous) = (lead, knot);
        }
    };
    follow(&mut (loudest + 1..spectra.len()));
    follow(&mut (0..loudest).rev());
    let anchor = anchor(&total);
    leads.into_iter().map(|lead| lead + anchor).collect()
}

/// Drops the offset and takes the root of each level, so that the timing does not hang on one strong harmonic,
/// whose phase swings whenever a room or a body cancels it.
pub(super) fn evened(spectrum: &[Complex32]) -> Waveform {
    let harmonics = &spectrum[1..];
    let floor = LEAST_EVENED_POWER * harmonics.iter().map(Complex32::norm_sqr).fold(1e-17, f32::max);
    std::array::from_fn(|index| harmonics[index] / harmonics[index].norm_sqr().max(floor).sqrt().sqrt())
}

/// The evened harmonics of one span alone, under a flat window: the sum of the two halves of a triangle.
pub(super) fn waveform_of(samples: &[f32], span: Span, phase: impl Fn(f64) -> (f64, f64)) -> Waveform {
    let halves = harmonics::at_knots(samples, &[span], HARMONICS + 1, |_, time| phase(time));
    let (early, late) = halves.split_at(HARMONICS + 1);
    evened(&early.iter().zip(late).map(|(early, late)| (early + late) / 2.0).collect::<Vec<_>>())
}

fn delayed(waveform: &Waveform, cycles: f64) -> Waveform {
    let step = Complex32::cis((-TAU * cycles.fract()) as f32);
    let mut turn = Complex32::ONE;
    waveform.map(|harmonic| {
        turn *= step;
        harmonic * turn
    })
}

/// One Newton step towards the lead of a waveform over the reference, in cycles.
fn misalignment(waveform: &Waveform, reference: &Waveform) -> f64 {
    let (mut pull, mut stiffness) = (0.0, f32::MIN_POSITIVE);
    for (index, (harmonic, reference)) in waveform.iter().zip(reference).enumerate() {
        let product = harmonic * reference.conj();
        pull += product.im;
        stiffness += (index + 1) as f32 * product.norm_sqr().sqrt();
    }
    f64::from(pull / stiffness).clamp(-1.0, 1.0) / TAU
}

/// The lead that puts a rising zero crossing of the marking harmonic on the boundary.
fn anchor(waveform: &Waveform) -> f64 {
    let level = |index: &usize| waveform[*index].norm();
    let strongest = (0..HARMONICS).max_by(|a, b| level(a).total_cmp(&level(b))).unwrap_or(0);
    let marker = if level(&0) > WEAK_FUNDAMENTAL * level(&strongest) { 0 } else { strongest };
    let first = f64::from((waveform[marker] * Complex32::I).arg()) / TAU;
    // An upper harmonic crosses several times a cycle: take the crossing where the others rise most.
    let rise = |lead: &f64| -delayed(waveform, *lead).iter().map(|harmonic| harmonic.im).sum::<f32>();
    let crossings = (0..=marker).map(|crossing| (first + crossing as f64) / (marker + 1) as f64);
    crossings.max_by(|a, b| rise(a).total_cmp(&rise(b))).unwrap_or(0.0)
}
