//! Draws the noise of a frame into its spectrum.

use std::f32::consts::FRAC_PI_4;

use realfft::num_complex::Complex32;

use super::frame::{NOISE_BANDS, NOISE_BANDS_HZ, noise_band_hz};
use super::math::{LANES, white_pair};
use super::noise::Noise;
use super::ripple::{RIPPLE_POINTS, RIPPLE_STEP_HZ};
use super::spectrum::{both_sides, fade_towards};

type Lanes = [f32; LANES];

/// Tables for one sample rate.
pub(super) struct NoiseBins {
    /// From a band's power to the variance of either part of one of its bins.
    densities: [f32; NOISE_BANDS],
    /// From the first bin above 0 Hz on.
    vectors: Vec<BinVector>,
    /// For each band, how many of those it takes to include all of it.
    reaches: [usize; NOISE_BANDS],
}

/// Neighbouring bins, which are drawn together.
struct BinVector {
    bands: Blend,
    ripple: Blend,
}

/// How a vector of bins lies between the points of a coarser curve.
struct Blend {
    first_point: usize,
    /// Each bin's share of that point, and of the next ones.
    shares: Vec<Lanes>,
}

impl Blend {
    /// Each bin has a fractional place on the curve, and a gain.
    fn new(places: Lanes, gains: Lanes) -> Self {
        let points = places[0] as usize..=places[LANES - 1].ceil() as usize;
        let shares = |point: usize| {
            std::array::from_fn(|lane| gains[lane] * (1.0 - (places[lane] - point as f32).abs()).max(0.0))
        };
        Self { first_point: *points.start(), shares: points.map(shares).collect() }
    }

    #[inline(always)]
    fn of(&self, curve: &[f32]) -> Lanes {
        let mut values = [0.0; LANES];
        for (shares, point) in self.shares.iter().zip(curve.get(self.first_point..).unwrap_or_default()) {
            values = std::array::from_fn(|lane| values[lane] + shares[lane] * point);
        }
        values
    }
}

impl NoiseBins {
    pub(super) fn new(bin_hz: f32, top_hz: f32) -> Self {
        let centres_hz = *NOISE_BANDS_HZ;
        let band_at = |frequency_hz: f32| {
            let band = centres_hz[1..NOISE_BANDS - 1].partition_point(|&centre| centre <= frequency_hz);
            let share = (frequency_hz - centres_hz[band]) / (centres_hz[band + 1] - centres_hz[band]);
            band as f32 + share.clamp(0.0, 1.0)
        };
        let vector = |index: usize| {
            let bins_hz: Lanes = std::array::from_fn(|lane| (1 + index * LANES + lane) as f32 * bin_hz);
            let points = bins_hz.map(|hz| (hz / RIPPLE_STEP_HZ).min(RIPPLE_POINTS as f32));
            BinVector {
                bands: Blend::new(bins_hz.map(band_at), bins_hz.map(|hz| fade_towards(top_hz, hz))),
                ripple: Blend::new(points, [1.0; LANES]),
            }
        };
        let vectors: Vec<_> = (0..((top_hz / bin_hz) as usize).div_ceil(LANES)).map(vector).collect();
        Self {
            densities: std::array::from_fn(|band| {
                bin_hz / 4.0 / (noise_band_hz(band as f32 + 0.5) - noise_band_hz(band as f32 - 0.5))
            }),
            reaches: std::array::from_fn(|band| {
                vectors.partition_point(|bins| bins.bands.first_point <= band)
            }),
            vectors,
        }
    }

    /// Adds a fresh draw to a spectrum's bins, up to the last band with more power than `floor`.
    #[inline(always)]
    pub(super) fn draw(&self, noise: &mut Noise, floor: f32, bins: &mut [Complex32]) {
        let is_heard = |&band: &usize| noise.powers[0][band] + noise.powers[1][band] > floor;
        let Some(top) = (0..NOISE_BANDS).rfind(is_heard) else { return };
        let mut amplitudes = noise.powers;
        for channel in &mut amplitudes {
            channel
                .iter_mut()
                .zip(self.densities)
                .for_each(|(band, density)| *band = (*band * density).sqrt());
        }
        let mut ripple = [1.0; RIPPLE_POINTS + 1];
        if let Some(sum) = &noise.ripple {
            sum.add_gains(&noise.powers, &mut ripple);
        }
        // At full width the channels share nothing.
        let (side, mid) = (noise.width * FRAC_PI_4).sin_cos();
        let (below, above) = bins.split_at_mut(bins.len() / 2);
        let sides = above[1..]
            .as_chunks_mut::<LANES>()
            .0
            .iter_mut()
            .zip(below.as_rchunks_mut::<LANES>().1.iter_mut().rev());
        let mut generators = noise.generators;
        for (vector, (above, below)) in self.vectors[..self.reaches[top]].iter().zip(sides) {
            let (left, right) = (vector.bands.of(&amplitudes[0]), vector.bands.of(&amplitudes[1]));
            let gains = vector.ripple.of(&ripple);
            let (mut positives, mut negatives) = (*above, *below);
            for lane in 0..LANES {
                let (common, own) =
                    (white_pair(&mut generators[lane]), white_pair(&mut generators[LANES + lane]));
                let channel = |amplitude: f32, side: f32| {
                    [amplitude * (mid * common.0 + side * own.0), amplitude * (mid * common.1 + side * own.1)]
                };
                let [positive, negative] = both_sides(
                    channel(gains[lane] * left[lane], side),
                    channel(gains[lane] * right[lane], -side),
                );
                positives[lane] += Complex32::new(positive[0], positive[1]);
                negatives[LANES - 1 - lane] += Complex32::new(negative[0], negative[1]);
            }
            (*above, *below) = (positives, negatives);
        }
        noise.generators = generators;
    }
}
