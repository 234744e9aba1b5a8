//! The noise of all notes in one frame: summed as power by band, then drawn once.

use std::f32::consts::FRAC_PI_4;

use realfft::num_complex::Complex32;

use super::frame::{NOISE_BANDS, NOISE_BANDS_HZ, noise_band_hz};
use super::math::white;
use super::ripple::{RIPPLE_POINTS, RIPPLE_STEP_HZ, Ripple};
use super::spectrum::{both_sides, fade_towards};

/// Generators that run side by side, to fill the vector registers.
const GENERATORS: usize = 32;

/// The noise that is to be drawn.
pub(super) struct Noise {
    powers: [[f32; NOISE_BANDS]; 2],
    /// Of the notes that have one, weighted by their power.
    ripple: Option<Ripple>,
    width: f32,
    generators: [u32; GENERATORS],
}

impl Noise {
    pub(super) const SILENT: Self =
        Self { powers: [[0.0; NOISE_BANDS]; 2], ripple: None, width: 0.0, generators: [1; GENERATORS] };

    pub(super) fn seed(&mut self, random: &mut fastrand::Rng) {
        self.generators = std::array::from_fn(|_| random.u32(..) | 1);
    }

    pub(super) fn clear(&mut self) {
        (self.powers, self.ripple) = ([[0.0; NOISE_BANDS]; 2], None);
    }

    #[inline(always)]
    pub(super) fn add(
        &mut self,
        powers: &[f32; NOISE_BANDS],
        ripple: Option<&Ripple>,
        gains: [f32; 2],
        width: f32,
    ) {
        if let Some(ripple) = ripple {
            self.ripple.get_or_insert(Ripple::FLAT).add_weighted(ripple, powers);
        }
        for (channel, gain) in self.powers.iter_mut().zip(gains) {
            for (sum, power) in channel.iter_mut().zip(powers) {
                *sum += gain * gain * power;
            }
        }
        self.width = width;
    }
}

/// Tables and room for drawing noise at one sample rate.
pub(super) struct NoiseBins {
    /// From a band's power to the variance of either part of one of its bins.
    densities: [f32; NOISE_BANDS],
    /// Where the bins between each band's centre and the next one's start, and where the last of them end.
    edges: [usize; NOISE_BANDS],
    /// Each bin's share of the band below it, and of the band above. Bins count from the first above 0 Hz.
    shares: [Vec<f32>; 2],
    /// For each bin under the end of a ripple: the point below it, and how far it is towards the next.
    ripple_places: Vec<(u8, f32)>,
    amplitudes: [Vec<f32>; 2],
    draws: Vec<f32>,
    /// What the negative frequencies get, before it is mirrored.
    negatives: Vec<Complex32>,
}

impl NoiseBins {
    pub(super) fn new(bin_hz: f32, top_hz: f32) -> Self {
        let centres_hz = *NOISE_BANDS_HZ;
        let locate = |bin: usize| {
            let frequency_hz = bin as f32 * bin_hz;
            let band = centres_hz[1..NOISE_BANDS - 1].partition_point(|&centre| centre <= frequency_hz);
            let share = (frequency_hz - centres_hz[band]) / (centres_hz[band + 1] - centres_hz[band]);
            let (share, fade) = (share.clamp(0.0, 1.0), fade_towards(top_hz, frequency_hz));
            (band, [fade * (1.0 - share), fade * share])
        };
        let places: Vec<_> = (1..=(top_hz / bin_hz) as usize).map(locate).collect();
        Self {
            densities: std::array::from_fn(|band| {
                bin_hz / 4.0 / (noise_band_hz(band as f32 + 0.5) - noise_band_hz(band as f32 - 0.5))
            }),
            edges: std::array::from_fn(|band| places.partition_point(|&(own, _)| own < band)),
            shares: [0, 1].map(|side| places.iter().map(|(_, shares)| shares[side]).collect()),
            ripple_places: (1..=places.len())
                .map(|bin| bin as f32 * bin_hz / RIPPLE_STEP_HZ)
                .take_while(|&point| point < RIPPLE_POINTS as f32)
                .map(|point| (point as u8, point.fract()))
                .collect(),
            amplitudes: [0, 1].map(|_| vec![0.0; places.len()]),
            draws: vec![0.0; (4 * places.len()).next_multiple_of(GENERATORS)],
            negatives: vec![Complex32::ZERO; places.len()],
        }
    }

    /// Adds a fresh draw to a spectrum's bins.
    #[inline(always)]
    pub(super) fn draw(&mut self, noise: &mut Noise, bins: &mut [Complex32]) {
        let count = self.spread_over_bins(noise.powers);
        if let Some(ripple) = &noise.ripple {
            self.apply_ripple(&ripple.gains(&noise.powers), count);
        }
        let mut generators = noise.generators;
        for draws in self.draws[..(4 * count).next_multiple_of(GENERATORS)].as_chunks_mut::<GENERATORS>().0 {
            draws.iter_mut().zip(&mut generators).for_each(|(draw, generator)| *draw = white(generator));
        }
        noise.generators = generators;

        let (left, right) = (&self.amplitudes[0][..count], &self.amplitudes[1][..count]);
        let (below, above) = bins.split_at_mut(bins.len() / 2);
        place(&self.draws, left, right, noise.width, &mut above[1..], &mut self.negatives);
        for (bin, draw) in below.iter_mut().rev().zip(&self.negatives[..count]) {
            *bin = Complex32::new(bin.re + draw.re, bin.im + draw.im);
        }
    }

    #[inline(always)]
    fn apply_ripple(&mut self, gains: &[f32; RIPPLE_POINTS + 1], count: usize) {
        let [left, right] = &mut self.amplitudes;
        for ((left, right), &(point, share)) in left[..count].iter_mut().zip(right).zip(&self.ripple_places) {
            let point = usize::from(point) % RIPPLE_POINTS;
            let gain = gains[point] + share * (gains[point + 1] - gains[point]);
            (*left, *right) = (*left * gain, *right * gain);
        }
    }

    /// Fills `amplitudes` up to the last band that can be heard, and returns how many bins that is.
    #[inline(always)]
    fn spread_over_bins(&mut self, mut bands: [[f32; NOISE_BANDS]; 2]) -> usize {
        for channel in &mut bands {
            channel
                .iter_mut()
                .zip(&self.densities)
                .for_each(|(band, density)| *band = (*band * density).sqrt());
        }
        let Some(top) = (0..NOISE_BANDS).rfind(|&band| bands[0][band] + bands[1][band] > 3e-8) else {
            return 0;
        };
        let end = (top + 1).min(NOISE_BANDS - 1);
        for (amplitudes, bands) in self.amplitudes.iter_mut().zip(&bands) {
            for band in 0..end {
                let bins = self.edges[band]..self.edges[band + 1];
                let shares = self.shares[0][bins.clone()].iter().zip(&self.shares[1][bins.clone()]);
                for (amplitude, (own, next)) in amplitudes[bins].iter_mut().zip(shares) {
                    *amplitude = own * bands[band] + next * bands[band + 1];
                }
            }
        }
        self.edges[end]
    }
}

/// Scales four draws for each bin into both channels. It adds to `positives` and overwrites `negatives`.
#[inline(always)]
fn place(
    draws: &[f32],
    left: &[f32],
    right: &[f32],
    width: f32,
    positives: &mut [Complex32],
    negatives: &mut [Complex32],
) {
    // At full width the channels share nothing.
    let (side, mid) = (width * FRAC_PI_4).sin_cos();
    let count = left.len();
    let (mid_re, mid_im) = (&draws[..count], &draws[count..][..count]);
    let (side_re, side_im) = (&draws[2 * count..][..count], &draws[3 * count..][..count]);
    let (right, positives, negatives) = (&right[..count], &mut positives[..count], &mut negatives[..count]);
    for bin in 0..count {
        let (common, own) =
            ([mid * mid_re[bin], mid * mid_im[bin]], [side * side_re[bin], side * side_im[bin]]);
        let [positive, negative] = both_sides(
            [left[bin] * (common[0] + own[0]), left[bin] * (common[1] + own[1])],
            [right[bin] * (common[0] - own[0]), right[bin] * (common[1] - own[1])],
        );
        positives[bin].re += positive[0];
        positives[bin].im += positive[1];
        (negatives[bin].re, negatives[bin].im) = (negative[0], negative[1]);
    }
}
