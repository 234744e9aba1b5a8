//! Draws the noise of a frame into its spectrum.

use std::f32::consts::FRAC_PI_4;

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, dispatch, f32x8};
use realfft::num_complex::Complex32;

use super::bus::Bus;
use super::frame::{NOISE_BANDS, NOISE_BANDS_HZ, noise_band_hz};
use super::math::{LANES, db_to_power, white, white_pair};
use super::noise::GENERATORS;
use super::ripple::{RIPPLE_POINTS, RIPPLE_STEP_HZ};
use super::spectrum::fade_towards;

/// In an [old take](Bus::is_old_take), noise is drawn up to the last band whose bins are stronger than this.
const OLD_FAINTEST: f32 = 3e-8;

/// Most vectors lie among this many noise bands, or twice as many points of the ripple.
const GROUP: usize = 3;

type Lanes = [f32; LANES];

/// Tables for one sample rate.
pub(super) struct NoiseBins {
    /// From a band's power to the variance of either part of one of its bins.
    densities: [f32; NOISE_BANDS],
    /// From the first bin above 0 Hz on.
    vectors: Vec<BinVector>,
    /// For each band, how many bins it takes to include all of it.
    reaches: [usize; NOISE_BANDS],
    /// By vector: the real and imaginary parts of what the channels share, and then of what they do not.
    draws: Vec<[Lanes; 4]>,
    /// An old take draws each part for all bins before the next.
    old_draws: Vec<f32>,
    level: Level,
}

/// Neighbouring bins, which are drawn together.
struct BinVector {
    bands: Interpolation,
    ripple: Interpolation,
}

/// How a vector of bins lies between the points of a coarser curve.
struct Interpolation {
    first_point: usize,
    /// Each bin's share of that point, and of the next ones. Curves have room for the last group to overhang.
    shares: Vec<[Lanes; GROUP]>,
}

impl Interpolation {
    /// Each bin has a fractional place on the curve, and a gain.
    fn new(places: Lanes, gains: Lanes) -> Self {
        let points = places[0] as usize..=places[LANES - 1].ceil() as usize;
        let shares = |point: usize| {
            std::array::from_fn(|lane| gains[lane] * (1.0 - (places[lane] - point as f32).abs()).max(0.0))
        };
        let group = |first: usize| std::array::from_fn(|point| shares(first + point));
        Self { first_point: *points.start(), shares: points.step_by(GROUP).map(group).collect() }
    }

    #[inline(always)]
    fn of<S: Simd, const POINTS: usize, const CURVES: usize>(
        &self,
        simd: S,
        curves: &[[f32; POINTS]; CURVES],
    ) -> [f32x8<S>; CURVES] {
        let (mut values, mut first) = ([f32x8::splat(simd, 0.0); CURVES], self.first_point);
        for group in &self.shares {
            for (shares, point) in group.iter().zip(first.min(POINTS - GROUP)..) {
                for (values, curve) in values.iter_mut().zip(curves) {
                    *values = f32x8::from_slice(simd, shares).mul_add(curve[point], *values);
                }
            }
            first += GROUP;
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
            draws: vec![[[0.0; LANES]; 4]; count.div_ceil(LANES) + 1],
            old_draws: vec![0.0; 4 * count + GENERATORS + LANES],
            level: Level::new(),
        }
    }

    /// Adds a fresh draw of its noise to the bins of `bus`, up to the last band that is above `floor_db`.
    pub(super) fn draw(&mut self, bus: &mut Bus, floor_db: f32) {
        dispatch!(self.level, simd => self.draw_with(simd, bus, db_to_power(floor_db)));
    }

    /// The compiler does not find these vectors by itself.
    #[inline(always)]
    fn draw_with<S: Simd>(&mut self, simd: S, bus: &mut Bus, floor: f32) {
        let Bus { noise, bins, is_old_take, .. } = bus;
        let mut amplitudes = [[0.0; NOISE_BANDS + GROUP]; 2];
        for (amplitudes, powers) in amplitudes.iter_mut().zip(&noise.powers) {
            for first in (0..NOISE_BANDS).step_by(LANES) {
                let [powers, densities] =
                    [powers, &self.densities].map(|bands| f32x8::from_slice(simd, &bands[first..][..LANES]));
                (powers * densities).sqrt().store_slice(&mut amplitudes[first..][..LANES]);
            }
        }
        let is_heard = |&band: &usize| match is_old_take {
            true => amplitudes[0][band] + amplitudes[1][band] > OLD_FAINTEST,
            false => noise.powers[0][band] + noise.powers[1][band] > floor,
        };
        let Some(count) = (0..NOISE_BANDS).rfind(is_heard).map(|top| self.reaches[top]) else { return };
        match is_old_take {
            true => self.fill_old_draws(count, &mut noise.generators),
            false => self.fill_draws(count, &mut noise.generators),
        }
        let mut ripple = [[1.0; RIPPLE_POINTS + GROUP]];
        if let Some(sum) = &noise.ripple {
            sum.add_gains(&noise.powers, &mut ripple[0]);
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
        for ((vector, draws), (above, below)) in
            self.vectors.iter().zip(&self.draws[..count.div_ceil(LANES)]).zip(sides)
        {
            let (shared_re, shared_im) =
                (f32x8::from_slice(simd, &draws[0]) * mid, f32x8::from_slice(simd, &draws[1]) * mid);
            let (own_re, own_im) =
                (f32x8::from_slice(simd, &draws[2]) * side, f32x8::from_slice(simd, &draws[3]) * side);
            let ([left, right], [gains]) =
                (vector.bands.of(simd, &amplitudes), vector.ripple.of(simd, &ripple));
            let (left, right) = (gains * left, gains * right);
            let (left_re, left_im) = (left * (shared_re + own_re), left * (shared_im + own_im));
            let (right_re, right_im) = (right * (shared_re - own_re), right * (shared_im - own_im));
            // As in `both_sides`.
            add_to(above, left_re - right_im, left_im + right_re);
            add_to(below, reversed(left_re + right_im), reversed(right_re - left_im));
        }
    }

    #[inline(always)]
    fn fill_draws(&mut self, bins: usize, generators: &mut [u32; GENERATORS]) {
        let mut states = *generators;
        let draws = self.draws.as_flattened_mut().as_flattened_mut().as_chunks_mut::<GENERATORS>().0;
        for [firsts, seconds] in draws.as_chunks_mut().0.iter_mut().take(bins.div_ceil(2 * LANES)) {
            for lane in 0..GENERATORS {
                (firsts[lane], seconds[lane]) = white_pair(&mut states[lane]);
            }
        }
        *generators = states;
    }

    #[inline(always)]
    fn fill_old_draws(&mut self, bins: usize, generators: &mut [u32; GENERATORS]) {
        let mut states = *generators;
        for draws in
            self.old_draws.as_chunks_mut::<GENERATORS>().0.iter_mut().take((4 * bins).div_ceil(GENERATORS))
        {
            draws.iter_mut().zip(&mut states).for_each(|(draw, state)| *draw = white(state));
        }
        *generators = states;
        for (draws, first) in self.draws.iter_mut().zip((0..bins).step_by(LANES)) {
            for (part, draws) in draws.iter_mut().enumerate() {
                *draws = *self.old_draws[part * bins + first..].first_chunk().unwrap_or(&[0.0; LANES]);
            }
        }
    }
}

#[inline(always)]
fn reversed<S: Simd>(values: f32x8<S>) -> f32x8<S> {
    let [a, b, c, d, e, f, g, h] = *values;
    f32x8::from_slice(values.simd, &[h, g, f, e, d, c, b, a])
}

#[inline(always)]
fn add_to<S: Simd>(bins: &mut [Complex32; LANES], re: f32x8<S>, im: f32x8<S>) {
    for (half, added) in bins.as_chunks_mut().0.iter_mut().zip(<[_; 2]>::from(re.interleave(im))) {
        let [a, b, c, d]: [Complex32; 4] = *half;
        let sums = *(f32x8::from_slice(re.simd, &[a.re, a.im, b.re, b.im, c.re, c.im, d.re, d.im]) + added);
        *half = std::array::from_fn(|bin| Complex32::new(sums[2 * bin], sums[2 * bin + 1]));
    }
}
