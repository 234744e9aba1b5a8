//! Short-time power spectra, and their levels in mel bands.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::rc::Rc;

use timbrel_dsp::fft::{Complex32, plan_complex_fft, plan_fft};
use timbrel_dsp::simd::vectorised;
use timbrel_dsp::synth::{blackman_harris, power_to_db};

use crate::numbers::dot;

/// Notes are compared and pictured at this rate.
pub const RATE_HZ: u32 = 44_100;

/// Power by frame and bin, averaged over channels so that phase between them does not count.
pub(crate) struct Spectrogram {
    size: usize,
    pub frames: Vec<Vec<f32>>,
}

impl Spectrogram {
    /// Blackman-Harris windows of `size` samples, centred on every quarter of that, over the first `length` samples.
    pub(crate) fn new(channels: &[Vec<f32>], length: usize, size: usize) -> Self {
        let (fft, window, hop) = (plan_complex_fft(size), Window::BlackmanHarris.weights(size), size / 4);
        let mut bins = vec![Complex32::ZERO; size];
        let mut scratch = vec![Complex32::ZERO; fft.get_inplace_scratch_len()];
        let length = length.min(channels[0].len());
        let share = 0.5 / channels.len() as f32;
        let mut frames = vec![vec![0.0; size / 2 + 1]; length.div_ceil(hop) + 1];
        // As real and imaginary parts, two channels have their summed power at a frequency and its mirror image.
        for pair in channels.chunks(2) {
            let mut padded = vec![Complex32::ZERO; frames.len() * hop + size];
            let inner = &mut padded[size / 2..][..length];
            match pair {
                [first, second] => {
                    let both = first.iter().zip(second).map(|(re, im)| Complex32::new(*re, *im));
                    inner.iter_mut().zip(both).for_each(|(sample, both)| *sample = both);
                }
                _ => inner.iter_mut().zip(&pair[0]).for_each(|(sample, re)| sample.re = *re),
            }
            vectorised(
                #[inline(always)]
                || {
                    for (frame, samples) in frames.iter_mut().zip(padded.windows(size).step_by(hop)) {
                        for ((bin, sample), weight) in bins.iter_mut().zip(samples).zip(window.iter()) {
                            *bin = sample.scale(*weight);
                        }
                        fft.process_with_scratch(&mut bins, &mut scratch);
                        frame[0] += 2.0 * share * bins[0].norm_sqr();
                        for ((power, bin), mirrored) in
                            frame[1..].iter_mut().zip(&bins[1..]).zip(bins.iter().rev())
                        {
                            *power += share * (bin.norm_sqr() + mirrored.norm_sqr());
                        }
                    }
                },
            );
        }
        Self { size, frames }
    }

    /// dB by band and frame, in `count` triangular mel bands from 40 Hz to 16 kHz.
    pub(crate) fn bands_db(&self, count: usize) -> Vec<Vec<f32>> {
        let mel = |hz: f64| (hz / 700.0).ln_1p();
        let spacing = (mel(16_000.0) - mel(40.0)) / (count - 1) as f64;
        let bin_hz = f64::from(RATE_HZ) / self.size as f64;
        let places: Vec<f32> = (0..=self.size / 2)
            .map(|bin| ((mel(bin as f64 * bin_hz) - mel(40.0)) / spacing) as f32)
            .collect();
        let band = |centre: f32| {
            let first = places.partition_point(|&place| place <= centre - 1.0);
            let weights: Vec<f32> = places[first..]
                .iter()
                .map(|place| 1.0 - (place - centre).abs())
                .take_while(|&w| w > 0.0)
                .collect();
            let mut levels = vec![0.0; self.frames.len()];
            vectorised(
                #[inline(always)]
                || {
                    for (power, frame) in levels.iter_mut().zip(&self.frames) {
                        *power = dot(&frame[first..], &weights);
                    }
                    levels.iter_mut().for_each(|level| *level = decibels(*level));
                },
            );
            levels
        };
        (0..count).map(|index| band(index as f32)).collect()
    }

    /// dB by bin, of the mean power over time.
    pub(crate) fn mean_db(&self) -> Vec<f32> {
        let mean =
            |bin: usize| self.frames.iter().map(|frame| frame[bin]).sum::<f32>() / self.frames.len() as f32;
        (0..=self.size / 2).map(|bin| decibels(mean(bin))).collect()
    }
}

/// dB by frame and bin, through Blackman windows that lie wholly within `samples`.
pub(crate) fn blackman_db(samples: &[f32], size: usize, hop: usize) -> Vec<Vec<f32>> {
    let fft = plan_fft(size);
    let window = Window::Blackman.weights(size);
    let (mut input, mut bins, mut scratch) =
        (fft.make_input_vec(), fft.make_output_vec(), fft.make_scratch_vec());
    let frame = |stretch: &[f32]| {
        for (input, (sample, weight)) in input.iter_mut().zip(stretch.iter().zip(window.iter())) {
            *input = sample * weight;
        }
        fft.process_with_scratch(&mut input, &mut bins, &mut scratch).expect("the plan's own buffers");
        let mut levels_db = vec![0.0; bins.len()];
        vectorised(
            #[inline(always)]
            || {
                levels_db
                    .iter_mut()
                    .zip(&bins)
                    .for_each(|(level_db, bin)| *level_db = decibels(bin.norm_sqr()))
            },
        );
        levels_db
    };
    samples.windows(size).step_by(hop).map(frame).collect()
}

#[inline(always)]
pub(crate) fn decibels(power: f32) -> f32 {
    power_to_db(power + 1e-20)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Window {
    Blackman,
    /// Scaled to a sum of 1.
    BlackmanHarris,
}

impl Window {
    /// Each thread works out each window once.
    fn weights(self, size: usize) -> Rc<[f32]> {
        type Known = BTreeMap<(Window, usize), Rc<[f32]>>;
        thread_local!(static KNOWN: RefCell<Known> = RefCell::default());
        KNOWN
            .with_borrow_mut(|known| known.entry((self, size)).or_insert_with(|| self.work_out(size)).clone())
    }

    fn work_out(self, size: usize) -> Rc<[f32]> {
        let places = (0..size).map(|index| index as f64 / size as f64);
        match self {
            Self::Blackman => places
                .map(|place| (0.42 - 0.5 * (TAU * place).cos() + 0.08 * (2.0 * TAU * place).cos()) as f32)
                .collect(),
            Self::BlackmanHarris => {
                let shape = places.map(|place| blackman_harris(place - 0.5));
                let sum: f64 = shape.clone().sum();
                shape.map(|weight| (weight / sum) as f32).collect()
            }
        }
    }
}
