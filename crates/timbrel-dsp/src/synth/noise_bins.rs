//! Draws the noise of a frame into its spectrum.

use std::f32::consts::FRAC_PI_4;

use realfft::num_complex::Complex32;

use super::frame::{NOISE_BANDS, NOISE_BANDS_HZ, noise_band_hz};
use super::math::{LANES, db_to_power, white, white_pair};
use super::noise::GENERATORS;
use super::ripple::{RIPPLE_POINTS, RIPPLE_STEP_HZ};
use super::spectrum::{Bus, both_sides, fade_towards};

/// In an [old take](Bus::is_old_take), noise is drawn up to the last band whose bins are stronger than this.
const OLD_FAINTEST: f32 = 3e-8;

type Lanes = [f32; LANES];

/// Tables for one sample rate.
pub(super) struct NoiseBins {
    /// From a band's power to the variance of either part of one of its bins.
    densities: [f32; NOISE_BANDS],
    /// From the first bin above 0 Hz on.
    vectors: Vec<BinVector>,
    /// For each band, how many bins it takes to include all of it.
    reaches: [usize; NOISE_BANDS],
    /// The real and imaginary parts of what the channels share, and then of what they do not.
    draws: Vec<f32>,
}

/// Neighbouring bins, which are drawn together.
struct BinVector {
    bands: Interpolation,
    ripple: Interpolation,
}

/// How a vector of bins lies between the points of a coarser curve.
struct Interpolation {
    first_point: usize,
    /// Each bin's share of that point, and of the next ones.
    shares: Vec<Lanes>,
}

impl Interpolation {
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
                bands: Interpolation::new(bins_hz.map(band_at), bins_hz.map(|hz| fade_towards(top_hz, hz))),
                ripple: Interpolation::new(points, [1.0; LANES]),
            }
        };
        let count = (top_hz / bin_hz) as usize;
        let bands_below: Vec<usize> =
            (1..=count).map(|bin| (band_at(bin as f32 * bin_hz) as usize).min(NOISE_BANDS - 2)).collect();
        Self {
            densities: std::array::from_fn(|band| {
                bin_hz / 4.0 / (noise_band_hz(band as f32 + 0.5) - noise_band_hz(band as f32 - 0.5))
            }),
            reaches: std::array::from_fn(|band| bands_below.partition_point(|&below| below <= band)),
            vectors: (0..count.div_ceil(LANES)).map(vector).collect(),
            draws: vec![0.0; 4 * count + 2 * GENERATORS + LANES],
        }
    }

    /// Adds a fresh draw of its noise to the bins of `bus`, up to the last band that is not masked.
    #[inline(always)]
    pub(super) fn draw(&mut self, bus: &mut Bus) {
        let floor = db_to_power(bus.floors().noise_db);
        let Bus { noise, bins, is_old_take, .. } = bus;
        let mut amplitudes = noise.powers;
        for channel in &mut amplitudes {
            channel
                .iter_mut()
                .zip(self.densities)
                .for_each(|(band, density)| *band = (*band * density).sqrt());
        }
        let is_heard = |&band: &usize| match is_old_take {
            true => amplitudes[0][band] + amplitudes[1][band] > OLD_FAINTEST,
            false => noise.powers[0][band] + noise.powers[1][band] > floor,
        };
        let Some(count) = (0..NOISE_BANDS).rfind(is_heard).map(|top| self.reaches[top]) else { return };
        self.fill_draws(4 * count, &mut noise.generators, *is_old_take);
        let mut ripple = [1.0; RIPPLE_POINTS + 1];
        if let Some(sum) = &noise.ripple {
            sum.add_gains(&noise.powers, &mut ripple);
        }
        // At full width the channels share nothing.
        let (side, mid) = (noise.width * FRAC_PI_4).sin_cos();
        let middle = bins.len() / 2;
        let (below, above) = bins.split_at_mut(middle);
        let sides = above[1..]
            .as_chunks_mut::<LANES>()
            .0
            .iter_mut()
            .zip(below.as_rchunks_mut::<LANES>().1.iter_mut().rev());
        for (first, (vector, (above, below))) in (0..count).step_by(LANES).zip(self.vectors.iter().zip(sides))
        {
            let part =
                |part: usize| *self.draws[part * count + first..].first_chunk().unwrap_or(&[0.0; LANES]);
            let (common, own) = ([part(0), part(1)], [part(2), part(3)]);
            let (left, right) = (vector.bands.of(&amplitudes[0]), vector.bands.of(&amplitudes[1]));
            let gains = vector.ripple.of(&ripple);
            let (mut positives, mut negatives) = (*above, *below);
            for lane in 0..LANES {
                let channel = |amplitude: f32, side: f32| {
                    let part = |part: usize| amplitude * (mid * common[part][lane] + side * own[part][lane]);
                    [part(0), part(1)]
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
    }

    #[inline(always)]
    fn fill_draws(&mut self, count: usize, generators: &mut [u32; GENERATORS], is_old_take: bool) {
        let mut states = *generators;
        if is_old_take {
            for draws in
                self.draws.as_chunks_mut::<GENERATORS>().0.iter_mut().take(count.div_ceil(GENERATORS))
            {
                draws.iter_mut().zip(&mut states).for_each(|(draw, state)| *draw = white(state));
            }
        } else {
            let pairs = self.draws.as_chunks_mut::<GENERATORS>().0.as_chunks_mut::<2>().0;
            for [firsts, seconds] in pairs.iter_mut().take(count.div_ceil(2 * GENERATORS)) {
                for lane in 0..GENERATORS {
                    (firsts[lane], seconds[lane]) = white_pair(&mut states[lane]);
                }
            }
        }
        *generators = states;
    }
}
