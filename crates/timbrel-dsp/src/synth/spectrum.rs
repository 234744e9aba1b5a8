//! The spectrum of one synthesis frame, built up from partials and noise.

use std::f64::consts::TAU;

use realfft::num_complex::Complex32;

use super::frame::{NOISE_BANDS, noise_band_hz};
use super::math::white;

/// Bins under the window's main lobe. Its side lobes are 92 dB down and left out.
const LOBE_BINS: usize = 8;
/// Rounding a frequency to one of these steps errs in opposite ways in two overlapping frames.
const LOBE_STEPS: usize = 256;
/// Room below 0 Hz for the lobes of low partials, which fold back.
const GUARD_BINS: usize = LOBE_BINS / 2;
const BLACKMAN_HARRIS: [f64; 4] = [0.35875, 0.48829, 0.14128, 0.01168];

/// The window that partials are drawn under, `offset` frame lengths from its centre.
pub(super) fn window(offset: f64) -> f64 {
    BLACKMAN_HARRIS.iter().enumerate().map(|(term, weight)| weight * (TAU * term as f64 * offset).cos()).sum()
}

/// The window's transform, `distance` bins from its peak.
fn lobe(distance: f64) -> f64 {
    let sinc = |x: f64| if x.abs() < 1e-9 { 1.0 } else { (x * TAU / 2.0).sin() / (x * TAU / 2.0) };
    let pair = |term: usize| (sinc(distance - term as f64) + sinc(distance + term as f64)) / 2.0;
    BLACKMAN_HARRIS.iter().enumerate().map(|(term, weight)| weight * pair(term)).sum()
}

/// What all notes contribute to one frame.
pub struct Spectrum {
    /// Real and imaginary parts of the left channel, then of the right.
    bins: Vec<[f32; 4]>,
    lobes: Box<[[f32; LOBE_BINS]; LOBE_STEPS]>,
    bin_hz: f32,
    top_hz: f32,
    noise_power: [[f32; NOISE_BANDS]; 2],
    noise_width: f32,
    /// From a band's power to the variance of either part of one of its bins.
    noise_density: [f32; NOISE_BANDS],
    /// For each bin from 1: the band below it, and its shares of that band and the next.
    noise_shares: Vec<(usize, f32, f32)>,
    pub(super) noise_states: [u32; 4],
    /// Anything weaker than this is masked by the mix or too faint to matter.
    pub(super) floor_db: f32,
    pub(super) power: f32,
}

impl Spectrum {
    pub(super) fn new(rate_hz: f32, size: usize) -> Self {
        let bin_hz = rate_hz / size as f32;
        let top_hz = (rate_hz / 2.0 - LOBE_BINS as f32 * bin_hz).min(20_500.0);
        let centres_hz: [f32; NOISE_BANDS] = std::array::from_fn(|band| noise_band_hz(band as f32));
        let shares = |bin: usize| {
            let frequency_hz = bin as f32 * bin_hz;
            let band = centres_hz[1..NOISE_BANDS - 1].partition_point(|&centre| centre <= frequency_hz);
            let share = (frequency_hz - centres_hz[band]) / (centres_hz[band + 1] - centres_hz[band]);
            let (share, fade) = (share.clamp(0.0, 1.0), fade_towards(top_hz, frequency_hz));
            (band, fade * (1.0 - share), fade * share)
        };
        Self {
            bins: vec![[0.0; 4]; GUARD_BINS + size / 2 + 1],
            lobes: Box::new(std::array::from_fn(|step| {
                let centre = (GUARD_BINS - 1) as f64 + (step as f64 + 0.5) / LOBE_STEPS as f64;
                std::array::from_fn(|bin| (lobe(bin as f64 - centre) / 2.0) as f32)
            })),
            bin_hz,
            top_hz,
            noise_power: [[0.0; NOISE_BANDS]; 2],
            noise_width: 0.0,
            noise_density: std::array::from_fn(|band| {
                bin_hz / 4.0 / (noise_band_hz(band as f32 + 0.5) - noise_band_hz(band as f32 - 0.5))
            }),
            noise_shares: (1..=(top_hz / bin_hz) as usize).map(shares).collect(),
            noise_states: [1; 4],
            floor_db: f32::MIN,
            power: 0.0,
        }
    }

    /// The highest frequency that can sound.
    pub(super) fn top_hz(&self) -> f32 {
        self.top_hz
    }

    /// Adds a sinusoid below `top_hz`, given its phasors at the frame's centre.
    #[inline(always)]
    pub(super) fn add_partial(&mut self, frequency_hz: f32, phasors: [f32; 4]) {
        let position = (frequency_hz * (LOBE_STEPS as f32 / self.bin_hz)) as u32 as usize;
        let first = position / LOBE_STEPS + 1;
        let Some(bins) = self.bins.get_mut(first..first + LOBE_BINS) else { return };
        for (bin, weight) in bins.iter_mut().zip(self.lobes[position % LOBE_STEPS]) {
            *bin = std::array::from_fn(|part| bin[part] + weight * phasors[part]);
        }
    }

    #[inline(always)]
    pub(super) fn add_noise(&mut self, powers: &[f32; NOISE_BANDS], gains: [f32; 2], width: f32) {
        for (channel, gain) in self.noise_power.iter_mut().zip(gains) {
            for (sum, power) in channel.iter_mut().zip(powers) {
                *sum += gain * gain * power;
            }
        }
        self.noise_width = width;
    }

    /// Moves the frame into one half spectrum per channel, and leaves this one empty.
    pub(super) fn drain(&mut self, [left, right]: &mut [Vec<Complex32>; 2]) {
        self.draw_noise();
        for bin in 0..GUARD_BINS {
            let (below, above) = (self.bins[GUARD_BINS - bin], &mut self.bins[GUARD_BINS + bin]);
            *above = [above[0] + below[0], above[1] - below[1], above[2] + below[2], above[3] - below[3]];
        }
        for ((bin, left), right) in self.bins[GUARD_BINS..].iter().zip(left).zip(right) {
            (*left, *right) = (Complex32::new(bin[0], bin[1]), Complex32::new(bin[2], bin[3]));
        }
        self.clear();
    }

    pub(super) fn clear(&mut self) {
        self.bins.fill([0.0; 4]);
        self.noise_power = [[0.0; NOISE_BANDS]; 2];
        self.power = 0.0;
    }

    fn draw_noise(&mut self) {
        let amplitudes: [[f32; 4]; NOISE_BANDS] = std::array::from_fn(|band| {
            let [left, right] = self.noise_power.map(|power| (power[band] * self.noise_density[band]).sqrt());
            [left, left, right, right]
        });
        let Some(top_band) = amplitudes.iter().rposition(|band| band[0] + band[2] > 3e-8) else { return };
        let bin_count = self.noise_shares.partition_point(|&(band, ..)| band <= top_band);
        // At full width the channels share nothing.
        let (side, mid) = (self.noise_width * std::f32::consts::FRAC_PI_4).sin_cos();
        let mut states = self.noise_states;
        for (bin, &(band, own, next)) in
            self.bins[GUARD_BINS + 1..].iter_mut().zip(&self.noise_shares[..bin_count])
        {
            let draws = states.each_mut().map(white);
            let (below, above) = (amplitudes[band], amplitudes[band + 1]);
            for part in 0..4 {
                let draw = mid * draws[part % 2] + [side, side, -side, -side][part] * draws[2 + part % 2];
                bin[part] += draw * (own * below[part] + next * above[part]);
            }
        }
        self.noise_states = states;
    }
}

/// Fades the last kilohertz, so that a gliding partial does not switch off.
#[inline(always)]
pub(super) fn fade_towards(top_hz: f32, frequency_hz: f32) -> f32 {
    ((top_hz - frequency_hz) * 0.001).clamp(0.0, 1.0)
}
