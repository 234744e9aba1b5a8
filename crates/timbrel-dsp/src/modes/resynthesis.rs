//! A hit, rebuilt from its modes.

use super::Mode;
use super::hit::onset_and_first_hit;

/// Keeps modes that outlast the recording from ending in a click.
const FADE_OUT_S: f64 = 0.005;

/// The modes of a recording, struck at its first onset and as long as it is, so that the two line up.
pub fn resynthesize(modes: &[Mode], recording: &[Vec<f32>], rate_hz: f64) -> Vec<Vec<f32>> {
    strike(modes, recording, onset_and_first_hit(recording, rate_hz).0, rate_hz)
}

pub(super) fn strike(modes: &[Mode], recording: &[Vec<f32>], onset: usize, rate_hz: f64) -> Vec<Vec<f32>> {
    let fade_samples = (FADE_OUT_S * rate_hz) as usize;
    let channel = |(channel, recorded): (usize, &Vec<f32>)| {
        let mut samples = vec![0.0; recorded.len()];
        modes.iter().for_each(|mode| mode.add_to(&mut samples[onset..], channel, rate_hz));
        for (sample, left) in samples.iter_mut().rev().zip(0..fade_samples) {
            *sample *= left as f32 / fade_samples as f32;
        }
        samples
    };
    recording.iter().enumerate().map(channel).collect()
}
