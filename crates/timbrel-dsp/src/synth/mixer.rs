//! Turns spectra into samples, one hop at a time.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::bus::{Bus, blackman_harris};
use super::masking::Floors;
use super::math::cos_sin;
use super::noise_bins::NoiseBins;
use super::spectrum::HopSpectrum;
use crate::simd::{Aligned, vectorised};

const NOMINAL_HOP_S: f32 = 0.0055;
/// A frame that stands alone is too noisy towards the start of its hop, which a rise this slow covers.
const BLURRED_RISE_S: f32 = 0.004;

/// How notes start.
#[derive(Clone, Copy, Default)]
pub struct Onset {
    pub seed: u64,
    /// The time in which they fade in.
    pub rise_s: f32,
    /// Whether the frame after their first sample may stand for the one before it too, which halves the work.
    pub may_blur: bool,
}

/// Overlap-adds the frames of all notes, with one inverse FFT in each hop.
///
/// When [`samples_left`](Self::samples_left) is zero, add each note's frame for the end of the next hop to
/// [`spectrum`](Self::spectrum) and call [`begin_hop`](Self::begin_hop). The output adds no latency.
pub struct Mixer {
    rate_hz: f32,
    hop: usize,
    position: usize,
    /// Boxed, as a mixer may be built on a small stack.
    spectrum: Box<HopSpectrum>,
    /// Holds the first frames of new notes, so that they can be cut at their first sample.
    onset_spectrum: Box<HopSpectrum>,
    /// The gain of each of those notes' first samples: a raised cosine.
    rise: Vec<f32>,
    transform: Transform,
    /// The current hop, then what the latest frames leave to the next.
    output: [Vec<f32>; 2],
    /// The same for the send, and the hops for which that holds anything.
    sent: [Vec<f32>; 2],
    sent_hops: u8,
}

impl Mixer {
    pub fn new(rate_hz: f32) -> Self {
        let hop = 1 << (rate_hz * NOMINAL_HOP_S).log2().round().clamp(4.0, 13.0) as usize;
        let spectrum = Box::new(HopSpectrum::new(rate_hz, 4 * hop));
        let noise_bins = NoiseBins::new(rate_hz / (4 * hop) as f32, spectrum.mix.top_hz);
        let mut mixer = Self {
            rate_hz,
            hop,
            position: hop,
            spectrum,
            onset_spectrum: Box::new(HopSpectrum::new(rate_hz, 4 * hop)),
            rise: vec![1.0; 2 * hop],
            transform: Transform::new(hop, noise_bins),
            output: [vec![0.0; 2 * hop], vec![0.0; 2 * hop]],
            sent: [vec![0.0; 2 * hop], vec![0.0; 2 * hop]],
            sent_hops: 0,
        };
        mixer.reset();
        mixer
    }

    /// Returns to the state of a new mixer.
    pub fn reset(&mut self) {
        for spectrum in [&mut self.spectrum, &mut self.onset_spectrum] {
            for (bus, seed) in [(&mut spectrum.mix.dry, 0), (&mut spectrum.mix.send, 1)] {
                bus.clear();
                bus.noise.seed(&mut fastrand::Rng::with_seed(seed));
            }
            spectrum.mix.floors = Floors::under(0.0, 0);
        }
        self.output.iter_mut().chain(&mut self.sent).for_each(|channel| channel.fill(0.0));
        (self.position, self.sent_hops) = (self.hop, 0);
    }

    /// The time between frames: a power of two of samples, near 5.5 ms.
    pub fn hop_s(&self) -> f32 {
        self.hop as f32 / self.rate_hz
    }

    /// The samples in a hop.
    pub fn hop(&self) -> usize {
        self.hop
    }

    pub fn samples_left(&self) -> usize {
        self.hop - self.position
    }

    /// The frame at the end of the next hop.
    pub fn spectrum(&mut self) -> &mut HopSpectrum {
        &mut self.spectrum
    }

    pub fn begin_hop(&mut self) {
        self.position = 0;
        self.spectrum.mix.floors = self.spectrum.mix.dry.floors();
        self.transform.overlap(&mut self.spectrum.mix.dry, self.spectrum.mix.floors, &mut self.output);
        // A frame reaches over two hops, and a third clears it away.
        self.sent_hops =
            if self.spectrum.mix.send.power > 0.0 { 3 } else { self.sent_hops.saturating_sub(1) };
        if self.sent_hops > 0 {
            let send = &mut self.spectrum.mix.send;
            self.transform.overlap(send, send.floors(), &mut self.sent);
        }
    }

    /// Overwrites both slices with the next samples, which must be no more than `samples_left`.
    pub fn read(&mut self, left: &mut [f32], right: &mut [f32]) {
        let count = left.len().min(right.len()).min(self.samples_left());
        for (target, channel) in [left, right].into_iter().zip(&self.output) {
            target[..count].copy_from_slice(&channel[self.position..][..count]);
        }
        self.position += count;
    }

    /// The send's samples beside the `count` that were read last, unless it is silent.
    pub fn sent(&self, count: usize) -> Option<[&[f32]; 2]> {
        let read = self.position.checked_sub(count)?..self.position;
        (self.sent_hops > 0).then(|| self.sent.each_ref().map(|channel| &channel[read.clone()]))
    }

    /// The samples of each channel that have not been read, to which later frames and notes will still add.
    pub fn pending(&self) -> [&[f32]; 2] {
        self.output.each_ref().map(|channel| &channel[self.position..])
    }

    /// Starts notes at the next sample to be read. `add_frame` is called for the frames around that sample, with their
    /// times in the notes; the first of two times is not above zero.
    pub fn start_notes(&mut self, onset: Onset, mut add_frame: impl FnMut(f32, &mut HopSpectrum)) {
        let mut random = fastrand::Rng::with_seed(onset.seed);
        for spectrum in [&mut self.spectrum, &mut self.onset_spectrum] {
            spectrum.mix.dry.noise.seed(&mut random);
        }
        self.draw_rise(if onset.may_blur { onset.rise_s.max(BLURRED_RISE_S) } else { onset.rise_s });
        self.onset_spectrum.mix.floors = self.spectrum.mix.floors;
        for centre in [0, self.hop].into_iter().skip(onset.may_blur.into()) {
            add_frame((centre as f32 - self.position as f32) / self.rate_hz, &mut self.onset_spectrum);
            self.add_onset_frame(centre, onset.may_blur);
        }
    }

    fn draw_rise(&mut self, rise_s: f32) {
        let length = (rise_s * self.rate_hz).max(1.0);
        let (rising, risen) = self.rise.split_at_mut((length as usize).min(2 * self.hop));
        let turns_per_sample = 0.5 / length;
        vectorised(
            #[inline(always)]
            || {
                for (age, gain) in rising.iter_mut().enumerate() {
                    *gain = 0.5 - 0.5 * cos_sin((age as i32 + 1) as f32 * turns_per_sample).0;
                }
            },
        );
        risen.fill(1.0);
    }

    fn add_onset_frame(&mut self, centre: usize, is_alone: bool) {
        // The room does without a note's first milliseconds.
        if self.onset_spectrum.mix.send.power > 0.0 {
            self.onset_spectrum.mix.send.clear();
        }
        let (bus, [left, right]) = (&mut self.onset_spectrum.mix.dry, &mut self.output);
        self.transform.run(bus, bus.floors().noise_db.max(self.spectrum.mix.floors.noise_db));
        let (skipped, mut done) = (self.hop - centre + self.position, 0);
        for (half, from) in [(0, skipped.min(self.hop)), (1, skipped.saturating_sub(self.hop))] {
            let (samples, weights) = self.transform.half(bus, half);
            let weights = if is_alone && half == 0 { &self.transform.level } else { weights };
            let sums = left[self.position + done..].iter_mut().zip(&mut right[self.position + done..]);
            let shaped = samples[from..].iter().zip(&weights[from..]).zip(&self.rise[done..]);
            vectorised(
                #[inline(always)]
                || {
                    for ((left, right), ((sample, weight), gain)) in sums.zip(shaped) {
                        (*left, *right) =
                            (*left + weight * gain * sample.re, *right + weight * gain * sample.im);
                    }
                },
            );
            done += self.hop - from;
        }
        bus.clear();
    }
}

/// The inverse FFT of a frame four hops long, of which the middle two are used.
struct Transform {
    fft: Arc<dyn Fft<f32>>,
    scratch: Aligned<Complex32>,
    noise_bins: NoiseBins,
    /// Trades the spectrum's window for a triangle, so that levels ramp from frame to frame. Its alternating sign
    /// moves 0 Hz back from the middle of the spectrum.
    reshape: Vec<f32>,
    /// The same for the hop before the centre, without the ramp.
    level: Vec<f32>,
}

impl Transform {
    fn new(hop: usize, noise_bins: NoiseBins) -> Self {
        let fft = FftPlanner::new().plan_fft_inverse(4 * hop);
        let hops = |index: usize| index as f64 / hop as f64 - 1.0;
        let level = |index: usize| if index.is_multiple_of(2) { 1.0 } else { -1.0 } / blackman_harris(hops(index) / 4.0);
        Self {
            scratch: Aligned::new(Complex32::ZERO, fft.get_inplace_scratch_len()),
            reshape: (0..2 * hop).map(|index| ((1.0 - hops(index).abs()) * level(index)) as f32).collect(),
            level: (0..hop).map(|index| level(index) as f32).collect(),
            fft,
            noise_bins,
        }
    }

    /// Moves `output` on by a hop, adds the frame of `bus`, and leaves that empty.
    fn overlap(&mut self, bus: &mut Bus, floors: Floors, output: &mut [Vec<f32>; 2]) {
        let hop = self.reshape.len() / 2;
        let [(left, next_left), (right, next_right)] =
            output.each_mut().map(|channel| channel.split_at_mut(hop));
        left.copy_from_slice(next_left);
        right.copy_from_slice(next_right);
        if bus.power > 0.0 {
            self.run(bus, floors.noise_db);
            vectorised(
                #[inline(always)]
                || {
                    let (samples, weights) = self.half(bus, 0);
                    for ((left, right), (sample, weight)) in
                        left.iter_mut().zip(right).zip(samples.iter().zip(weights))
                    {
                        (*left, *right) = (*left + weight * sample.re, *right + weight * sample.im);
                    }
                    let (samples, weights) = self.half(bus, 1);
                    for ((left, right), (sample, weight)) in
                        next_left.iter_mut().zip(next_right).zip(samples.iter().zip(weights))
                    {
                        (*left, *right) = (weight * sample.re, weight * sample.im);
                    }
                },
            );
            bus.clear();
        } else {
            next_left.fill(0.0);
            next_right.fill(0.0);
        }
    }

    /// Turns the bins of `bus` into samples.
    fn run(&mut self, bus: &mut Bus, noise_floor_db: f32) {
        self.noise_bins.draw(bus, noise_floor_db);
        self.fft.process_with_scratch(&mut bus.bins, &mut self.scratch);
    }

    /// The samples of the hop before a frame's centre or of the one after it, and what they are to be weighted by.
    #[inline(always)]
    fn half<'a>(&'a self, bus: &'a Bus, half: usize) -> (&'a [Complex32], &'a [f32]) {
        let hop = self.reshape.len() / 2;
        (&bus.bins[if half == 0 { 3 * hop } else { 0 }..][..hop], &self.reshape[half * hop..][..hop])
    }
}
