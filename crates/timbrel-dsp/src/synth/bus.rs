//! One stereo signal in one frame, and how sinusoids are drawn into its spectrum.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use realfft::num_complex::Complex32;

use super::frame::PARTIALS;
use super::masking::Floors;
use super::math::{LANES, nearest};
use super::noise::Noise;
use crate::simd::Aligned;

/// Bins under the window's main lobe. Its side lobes are 92 dB down and left out.
pub(super) const LOBE_BINS: usize = 8;
/// Rounding a frequency to one of these steps errs in opposite ways in two overlapping frames.
const LOBE_STEPS: usize = 256;
const BLACKMAN_HARRIS: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];

/// The window that partials are drawn under, `offset` window lengths from its centre.
pub fn blackman_harris(offset: f64) -> f64 {
    BLACKMAN_HARRIS.iter().enumerate().map(|(term, weight)| weight * (TAU * term as f64 * offset).cos()).sum()
}

/// The window's transform, `distance` bins from its peak.
fn lobe(distance: f64) -> f64 {
    let sinc = |x: f64| if x.abs() < 1e-9 { 1.0 } else { (x * TAU / 2.0).sin() / (x * TAU / 2.0) };
    let pair = |term: usize| (sinc(distance - term as f64) + sinc(distance + term as f64)) / 2.0;
    BLACKMAN_HARRIS.iter().enumerate().map(|(term, weight)| weight * pair(term)).sum()
}

/// Each weight is there twice, for the real and the imaginary part.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lobe([[f32; 2]; LOBE_BINS]);

static LOBES: LazyLock<[Lobe; LOBE_STEPS]> = LazyLock::new(|| {
    std::array::from_fn(|step| {
        let centre = (LOBE_BINS / 2 - 1) as f64 + (step as f64 + 0.5) / LOBE_STEPS as f64;
        Lobe(std::array::from_fn(|bin| [(lobe(bin as f64 - centre) / 2.0) as f32; 2]))
    })
});

/// What a pair of left and right phasors puts at its positive frequency, and at its negative one.
#[inline(always)]
pub(super) fn both_sides(left: Complex32, right: Complex32) -> (Complex32, Complex32) {
    (
        Complex32::new(left.re - right.im, left.im + right.re),
        Complex32::new(left.re + right.im, right.re - left.im),
    )
}

/// [`both_sides`] of each of some sinusoids, at the centre of a frame.
#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Phasors {
    pub positive: [Complex32; PARTIALS],
    pub negative: [Complex32; PARTIALS],
}

impl Phasors {
    pub(super) const ZERO: Self =
        Self { positive: [Complex32::ZERO; PARTIALS], negative: [Complex32::ZERO; PARTIALS] };

    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, left: Complex32, right: Complex32) {
        (self.positive[index], self.negative[index]) = both_sides(left, right);
    }
}

pub(super) struct Bus {
    /// The spectrum of left + i right, so that one FFT gives both. 0 Hz is in the middle.
    pub bins: Aligned<Complex32>,
    lobes: &'static [Lobe; LOBE_STEPS],
    steps_per_hz: f32,
    /// Space for where one note's partials lie, in bins and in steps of a lobe.
    places: [[u32; PARTIALS]; 2],
    pub noise: Noise,
    pub power: f32,
    pub notes: u32,
    /// Whether a note in it is from an instrument of format 1 or 2. Their projects keep the take that they had, for
    /// which less is masked and the noise is drawn another way.
    pub is_old_take: bool,
}

impl Bus {
    pub(super) fn new(size: usize, bin_hz: f32) -> Self {
        Self {
            bins: Aligned::new(Complex32::ZERO, size),
            lobes: &LOBES,
            steps_per_hz: LOBE_STEPS as f32 / bin_hz,
            places: [[0; PARTIALS]; 2],
            noise: Noise::SILENT,
            power: 0.0,
            notes: 0,
            is_old_take: false,
        }
    }

    /// Adds `gain` times each sinusoid that has any strength.
    #[inline(always)]
    pub(super) fn add_partials<const MOST: usize>(
        &mut self,
        fundamental_hz: f32,
        ratios: &[f32; MOST],
        strengths: &[f32],
        phasors: &Phasors,
        gain: f32,
    ) {
        let (bins, lobes, count) = (&mut self.bins[..], self.lobes, strengths.len().min(MOST).min(PARTIALS));
        let (middle, fundamental_steps) = (bins.len() / 2, fundamental_hz * self.steps_per_hz);
        let [own_bins, steps] = &mut self.places;
        for index in 0..count {
            let position = nearest(ratios[index] * fundamental_steps - 0.5) as u32;
            own_bins[index] = if strengths[index] > 0.0 { position / LOBE_STEPS as u32 } else { u32::MAX };
            steps[index] = position;
        }
        let Some(highest) = middle.checked_sub(LOBE_BINS) else { return };
        // Neighbours write to overlapping bins, and the processor would wait for one before it starts the next.
        for first in 0..LANES {
            let mut index = first;
            while index < count {
                let (bin, step) = (own_bins[index] as usize, steps[index] as usize % LOBE_STEPS);
                if bin <= highest {
                    let mut add = |start: usize, step: usize, phasor: Complex32| {
                        // SAFETY: both lobes lie within `bin + LOBE_BINS` of the middle, and so inside the bins.
                        // Checking that again takes a third of the time.
                        add_lobe(
                            unsafe { bins.get_unchecked_mut(start..start + LOBE_BINS) },
                            &lobes[step],
                            phasor * gain,
                        );
                    };
                    add(middle + bin + 1 - LOBE_BINS / 2, step, phasors.positive[index]);
                    add(middle - bin - LOBE_BINS / 2, LOBE_STEPS - 1 - step, phasors.negative[index]);
                }
                index += LANES;
            }
        }
    }

    pub(super) fn floors(&self) -> Floors {
        if self.is_old_take { Floors::of_old_take(self.power) } else { Floors::under(self.power, self.notes) }
    }

    pub(super) fn clear(&mut self) {
        self.bins.fill(Complex32::ZERO);
        self.noise.clear();
        (self.power, self.notes, self.is_old_take) = (0.0, 0, false);
    }
}

#[inline(always)]
fn add_lobe(bins: &mut [Complex32], lobe: &Lobe, Complex32 { re, im }: Complex32) {
    if let Some(bins) = bins.first_chunk_mut::<LOBE_BINS>() {
        // Reading all before writing any tells the compiler that the two cannot overlap.
        let (mut sums, lobe) = (*bins, lobe.0);
        for (sum, weight) in sums.iter_mut().zip(lobe) {
            *sum = Complex32::new(sum.re + weight[0] * re, sum.im + weight[1] * im);
        }
        *bins = sums;
    }
}
