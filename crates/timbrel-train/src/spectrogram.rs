//! Short-time power spectra, and their levels in mel bands.

use timbrel_dsp::fft::plan_fft;
use timbrel_dsp::synth::blackman_harris;

use crate::numbers::dot;

/// Notes are compared and pictured at this rate.
pub(crate) const RATE_HZ: u32 = 44_100;

/// Power by frame and bin, averaged over channels so that phase between them does not count.
pub(crate) struct Spectrogram {
    size: usize,
    pub frames: Vec<Vec<f32>>,
}

impl Spectrogram {
    /// Blackman-Harris windows of `size` samples, centred on every quarter of that, over the first `length` samples.
    pub(crate) fn new(channels: &[Vec<f32>], length: usize, size: usize) -> Self {
        let fft = plan_fft(size);
        let (mut input, mut output) = (fft.make_input_vec(), fft.make_output_vec());
        let mut scratch = fft.make_scratch_vec();
        let (window, hop) = (window(size), size / 4);
        let length = length.min(channels[0].len());
        let share = 1.0 / channels.len() as f32;
        let mut frames = vec![vec![0.0; output.len()]; length.div_ceil(hop) + 1];
        for channel in channels {
            let mut padded = vec![0.0; frames.len() * hop + size];
            padded[size / 2..][..length].copy_from_slice(&channel[..length]);
            for (frame, samples) in frames.iter_mut().zip(padded.windows(size).step_by(hop)) {
                input.iter_mut().zip(samples).zip(&window).for_each(|((slot, x), w)| *slot = x * w);
                fft.process_with_scratch(&mut input, &mut output, &mut scratch)
                    .expect("the plan's own buffers");
                frame.iter_mut().zip(&output).for_each(|(power, bin)| *power += share * bin.norm_sqr());
            }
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
            self.frames.iter().map(|frame| decibels(dot(&frame[first..], &weights))).collect()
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
    let angles = (0..size).map(|index| std::f32::consts::TAU * index as f32 / size as f32);
    let window: Vec<f32> =
        angles.map(|angle| 0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()).collect();
    let mut bins = fft.make_output_vec();
    let frame = |stretch: &[f32]| {
        let mut input: Vec<f32> =
            stretch.iter().zip(&window).map(|(sample, weight)| sample * weight).collect();
        fft.process(&mut input, &mut bins).expect("the plan's own buffers");
        bins.iter().map(|bin| decibels(bin.norm_sqr())).collect()
    };
    samples.windows(size).step_by(hop).map(frame).collect()
}

pub(crate) fn decibels(power: f32) -> f32 {
    10.0 * (power + 1e-20).log10()
}

/// Scaled to a sum of 1.
fn window(size: usize) -> Vec<f32> {
    let shape: Vec<f64> = (0..size).map(|index| blackman_harris(index as f64 / size as f64 - 0.5)).collect();
    let sum: f64 = shape.iter().sum();
    shape.iter().map(|weight| (weight / sum) as f32).collect()
}
