//! Sound in memory, and reading it from WAV, AIFF, FLAC, MP3, Ogg Vorbis and `.thc` files.

mod chunks;
mod decode;
mod limits;
mod marks;
mod pcm;
mod resample;
mod rumble;

pub(crate) use chunks::{Chunk, chunks};
pub use decode::read;
pub(crate) use decode::{read_compressed, read_stretch};
pub(crate) use marks::{marked_loop, root_key, wavetable_cycle};
pub(crate) use resample::Kernel;
pub(crate) use rumble::without_rumble;

use timbrel_dsp::effects::peak;

use crate::cancel;
use crate::numbers::dot;

/// Below this correlation with the loudest channel, a channel counts as wired the other way round.
const OPPOSITE_CORRELATION: f32 = -0.1;

/// Channels of equal length, with full scale at 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub rate_hz: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// The number of samples in each channel.
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    pub fn duration_s(&self) -> f32 {
        self.frames() as f32 / self.rate_hz as f32
    }

    /// The mean of the channels, after flipping those that would cancel the loudest one.
    pub fn mono(&self) -> Vec<f32> {
        if let [only] = self.channels.as_slice() {
            return cancel::copy(only);
        }
        let energies: Vec<f32> =
            self.channels.iter().inspect(|_| cancel::check()).map(|channel| dot(channel, channel)).collect();
        let Some(loudest) = (0..energies.len()).max_by(|&a, &b| energies[a].total_cmp(&energies[b])) else {
            return Vec::new();
        };
        let mut mix = vec![0.0; self.frames()];
        for (channel, energy) in self.channels.iter().zip(&energies) {
            cancel::check();
            let limit = OPPOSITE_CORRELATION * energy.sqrt() * energies[loudest].sqrt();
            let sign = if dot(channel, &self.channels[loudest]) < limit { -1.0 } else { 1.0 };
            let gain = sign / self.channels.len() as f32;
            for (mix, piece) in cancel::pieces_mut(&mut mix).zip(cancel::pieces(channel)) {
                mix.iter_mut().zip(piece).for_each(|(sum, sample)| *sum += gain * sample);
            }
        }
        mix
    }

    /// The same sound at another rate: flat to 86% of the lower Nyquist frequency, with aliases 85 dB down.
    pub fn resampled(&self, rate_hz: u32) -> Audio {
        let ratio = f64::from(rate_hz) / f64::from(self.rate_hz);
        Audio { rate_hz, channels: Kernel::CLEAN.resample(&self.channels, ratio) }
    }

    /// The largest magnitude of any sample.
    pub(crate) fn peak(&self) -> f32 {
        self.peak_until(usize::MAX)
    }

    pub(crate) fn peak_until(&self, frame: usize) -> f32 {
        let starts = self.channels.iter().map(|channel| &channel[..frame.min(channel.len())]);
        starts.flat_map(cancel::pieces).map(peak).fold(0.0, f32::max)
    }

    /// One channel after another.
    pub(crate) fn samples(&self) -> impl Iterator<Item = &f32> {
        self.channels.iter().flat_map(|channel| cancel::pieces(channel)).flatten()
    }

    pub(crate) fn amplify(&mut self, gain: f32) {
        let pieces = self.channels.iter_mut().flat_map(|channel| cancel::pieces_mut(channel));
        pieces.flatten().for_each(|sample| *sample *= gain);
    }

    /// A copy of those of `frames` that exist.
    pub(crate) fn cut(&self, frames: std::ops::Range<usize>) -> Audio {
        let end = frames.end.min(self.frames());
        let channels = self.channels.iter().map(|channel| cancel::copy(&channel[frames.start.min(end)..end]));
        Audio { rate_hz: self.rate_hz, channels: channels.collect() }
    }

    pub(crate) fn remove_dc(&mut self) {
        for channel in &mut self.channels {
            let ones = [1.0; 256];
            let blocks = cancel::pieces(channel).flat_map(|piece| piece.chunks(ones.len()));
            let sum: f64 = blocks.map(|block| f64::from(dot(block, &ones))).sum();
            let mean = sum / channel.len() as f64;
            cancel::pieces_mut(channel).flatten().for_each(|sample| *sample -= mean as f32);
        }
    }
}
