//! How far one sound is from another, by the three losses of section 6.4.1 of Marco Tiraboschi's 2023 thesis.
//!
//! Level and timing count. Power is averaged over each sound's channels, so their number and polarity do not.

mod gammatone;

use std::f32::consts::PI;

use crate::fft::ShortTime;
use gammatone::Gammatone;

/// Sizes in samples are for this rate, and keep about their time at others.
const NOMINAL_RATE_HZ: f64 = 44_100.0;
const SCALES: [usize; 6] = [64, 128, 256, 512, 1024, 2048];
const MEL_SIZE: usize = 2048;
const BANDS: usize = 64;
const LOWEST_HZ: f64 = 30.0;
/// Resampling and lossy files differ above this without being heard to.
const HIGHEST_HZ: f64 = 18_000.0;
const COCHLEAGRAM_STRIDE_S: f64 = 0.003;
/// Levels count down to this power, 80 dB under a sine as high as the reference's peak.
const FLOOR: f32 = 1e-8;

/// Two sounds at one rate. The shorter one goes on in silence.
pub struct Pair<'a> {
    sounds: [&'a [Vec<f32>]; 2],
    rate_hz: f64,
    length: usize,
    /// Brings the reference's peak to 1.
    gain: f32,
}

impl<'a> Pair<'a> {
    pub fn new(reference: &'a [Vec<f32>], other: &'a [Vec<f32>], rate_hz: f64) -> Self {
        let peak =
            |sound: &[Vec<f32>]| sound.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak));
        // The limits keep every power finite, whatever the two levels are.
        let gain = peak(reference).max(1e-6 * peak(other)).max(1e-20).recip();
        let length = reference.iter().chain(other).map(Vec::len).max().unwrap_or(0);
        Self { sounds: [reference, other], rate_hz, length, gain }
    }

    /// Equation 204 with six Hann windows, `alpha = 1`, and the mean magnitude as the norm.
    pub fn multi_scale(&self) -> f64 {
        let at_scale = |nominal_size: usize| {
            let (mut linear, mut logarithmic) = (0.0, LevelGaps::default());
            self.for_each_spectrum(nominal_size, |a, b| {
                linear += f64::from(a.iter().zip(b).map(|(a, b)| (a.sqrt() - b.sqrt()).abs()).sum::<f32>());
                logarithmic.add(a, b);
            });
            // The equation's spectra are not normalised: a unit sine stands at a quarter of the size.
            0.25 * nominal_size as f64 * linear / logarithmic.count as f64 + logarithmic.mean_db() / 20.0
        };
        SCALES.into_iter().map(at_scale).sum()
    }

    /// The mean difference of level in triangular mel bands.
    pub fn mel_db(&self) -> f64 {
        let mel = |hz: f64| (hz / 700.0).ln_1p();
        let (size, spacing) =
            (self.size(MEL_SIZE), (mel(self.highest_hz()) - mel(LOWEST_HZ)) / (BANDS - 1) as f64);
        // A band at each end takes what falls outside.
        let place =
            |bin: usize| 1.0 + (mel(bin as f64 * self.rate_hz / size as f64) - mel(LOWEST_HZ)) / spacing;
        let places: Vec<f32> = (0..=size / 2).map(|bin| place(bin).clamp(0.0, BANDS as f64) as f32).collect();
        let bands = |powers: &[f32]| {
            let mut bands = [0.0; BANDS + 2];
            for (power, place) in powers.iter().zip(&places) {
                let below = *place as usize;
                let share = place - below as f32;
                bands[below] += (1.0 - share) * power;
                bands[below + 1] += share * power;
            }
            bands
        };
        let mut gaps = LevelGaps::default();
        self.for_each_spectrum(MEL_SIZE, |a, b| gaps.add(&bands(a)[1..=BANDS], &bands(b)[1..=BANDS]));
        gaps.mean_db()
    }

    /// The mean difference of level in analytic gammatone filters, by strided convolution (Equation 205).
    pub fn cochleagram_db(&self) -> f64 {
        let filters = Gammatone::bank(LOWEST_HZ..self.highest_hz(), BANDS, self.rate_hz, self.gain);
        let mut gaps = LevelGaps::default();
        for step in 0..=(self.length as f64 / self.rate_hz / COCHLEAGRAM_STRIDE_S).ceil() as usize {
            let end = (step as f64 * COCHLEAGRAM_STRIDE_S * self.rate_hz).round() as usize;
            let [a, b] = self.sounds.map(|sound| -> [f32; BANDS] {
                let power =
                    |band: usize| sound.iter().map(|channel| filters[band].power(channel, end)).sum::<f32>();
                std::array::from_fn(|band| power(band) / sound.len() as f32)
            });
            gaps.add(&a, &b);
        }
        gaps.mean_db()
    }

    fn highest_hz(&self) -> f64 {
        HIGHEST_HZ.min(0.42 * self.rate_hz)
    }

    fn size(&self, nominal_size: usize) -> usize {
        ((nominal_size as f64 * self.rate_hz / NOMINAL_RATE_HZ).log2().round().exp2() as usize).max(8)
    }

    /// Shows both sounds' power spectra at every quarter of a window. A sine at the reference's peak has power 1.
    fn for_each_spectrum(&self, nominal_size: usize, mut visit: impl FnMut(&[f32], &[f32])) {
        let size = self.size(nominal_size);
        let weight =
            |index: usize| 4.0 * self.gain / size as f32 * (PI * index as f32 / size as f32).sin().powi(2);
        let mut transform = ShortTime::new((0..size).map(weight).collect(), size);
        let bins = (self.highest_hz() / self.rate_hz * size as f64) as usize + 1;
        let mut powers = [vec![0.0; bins], vec![0.0; bins]];
        for centre in (0..=self.length).step_by(size / 4) {
            for (powers, sound) in powers.iter_mut().zip(self.sounds) {
                powers.fill(0.0);
                let share = 1.0 / sound.len() as f32;
                for channel in sound {
                    let spectrum = transform.spectrum(channel, centre);
                    powers.iter_mut().zip(spectrum).for_each(|(power, bin)| *power += share * bin.norm_sqr());
                }
            }
            visit(&powers[0], &powers[1]);
        }
    }
}

/// The mean of the absolute differences in level between pairs of powers.
#[derive(Default)]
struct LevelGaps {
    sum_db: f64,
    count: usize,
}

impl LevelGaps {
    fn add(&mut self, a: &[f32], b: &[f32]) {
        // One logarithm serves as many ratios as can be multiplied without overflow.
        for (a, b) in a.chunks(12).zip(b.chunks(12)) {
            let ratio = |(a, b): (&f32, &f32)| f64::from(a.max(*b).max(FLOOR) / a.min(*b).max(FLOOR));
            self.sum_db += 10.0 * a.iter().zip(b).map(ratio).product::<f64>().log10();
        }
        self.count += a.len();
    }

    fn mean_db(&self) -> f64 {
        self.sum_db / self.count as f64
    }
}
