//! Plays a recording through the plugin's output, for the training page.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use timbrel_train::audio::Audio;

use crate::locks::{lock, try_lock};

const LONGEST_S: usize = 12;
const FADE_S: f32 = 0.01;
/// Every clip has this RMS level in its loudest tenth of a second, so that none wins a comparison by being louder.
const LEVEL: f32 = 0.1;
const HIGHEST_PEAK: f32 = 0.7;

/// The audio thread only tries the lock, and clips are made and freed on other threads.
#[derive(Default)]
pub(crate) struct Audition {
    clip: Mutex<Clip>,
    /// 0 until a host has started the plugin.
    rate_hz: AtomicU32,
    is_playing: AtomicBool,
}

#[derive(Default)]
struct Clip {
    frames: Vec<[f32; 2]>,
    position: usize,
}

impl Audition {
    pub(crate) fn set_rate(&self, rate_hz: f32) {
        self.rate_hz.store(rate_hz as u32, Relaxed);
    }

    pub(crate) fn is_playing(&self) -> bool {
        self.is_playing.load(Relaxed)
    }

    /// Takes a while, as it resamples.
    pub(crate) fn play(&self, mut audio: Audio) {
        let rate_hz = self.rate_hz.load(Relaxed);
        if rate_hz == 0 {
            return;
        }
        audio.channels.truncate(2);
        audio.channels.iter_mut().for_each(|channel| channel.truncate(LONGEST_S * audio.rate_hz as usize));
        let channels = audio.resampled(rate_hz).channels;
        let (Some(left), Some(right)) = (channels.first(), channels.last()) else { return };
        let mut frames: Vec<[f32; 2]> = left.iter().zip(right).map(|(left, right)| [*left, *right]).collect();
        let samples = frames.as_flattened_mut();
        let block = (rate_hz as usize / 5).max(1);
        let powers =
            samples.chunks(block).map(|block| block.iter().map(|sample| sample * sample).sum::<f32>());
        let level = (powers.fold(1e-20, f32::max) / block as f32).sqrt();
        let peak = samples.iter().fold(1e-10, |peak: f32, sample| peak.max(sample.abs()));
        samples.iter_mut().for_each(|sample| *sample *= (LEVEL / level).min(HIGHEST_PEAK / peak));
        let fade_from = frames.len().saturating_sub(self.fade_frames());
        fade_out(&mut frames[fade_from..]);
        self.replace(frames);
    }

    pub(crate) fn stop(&self) {
        self.replace(Vec::new());
    }

    fn fade_frames(&self) -> usize {
        (FADE_S * self.rate_hz.load(Relaxed) as f32) as usize
    }

    /// What was playing fades out under the start of `frames`.
    fn replace(&self, mut frames: Vec<[f32; 2]>) {
        let fade = self.fade_frames();
        let mut rest = Vec::with_capacity(fade);
        frames.resize(frames.len().max(fade), [0.0; 2]);
        let mut clip = lock(&self.clip);
        rest.extend(clip.frames.iter().skip(clip.position).take(fade));
        fade_out(&mut rest);
        frames
            .as_flattened_mut()
            .iter_mut()
            .zip(rest.as_flattened())
            .for_each(|(sum, sample)| *sum += sample);
        self.is_playing.store(frames.len() > fade, Relaxed);
        let old = std::mem::replace(&mut *clip, Clip { frames, position: 0 });
        drop(clip);
        drop(old);
    }

    /// For the audio thread. Returns whether a clip has just ended.
    pub(crate) fn add_to(&self, left: &mut [f32], right: Option<&mut [f32]>) -> bool {
        let Some(mut clip) = try_lock(&self.clip) else { return false };
        let frames = &clip.frames[clip.position..];
        match right {
            Some(right) => {
                for ((left, right), frame) in left.iter_mut().zip(right).zip(frames) {
                    (*left, *right) = (*left + frame[0], *right + frame[1]);
                }
            }
            None => left.iter_mut().zip(frames).for_each(|(sum, [left, right])| *sum += (left + right) / 2.0),
        }
        clip.position = (clip.position + left.len()).min(clip.frames.len());
        clip.position == clip.frames.len() && self.is_playing.swap(false, Relaxed)
    }

    /// For the audio thread: a clip that was asked for while nothing was processing should not sound now.
    pub(crate) fn skip(&self) {
        if let Some(mut clip) = try_lock(&self.clip) {
            clip.position = clip.frames.len();
        }
    }
}

fn fade_out(frames: &mut [[f32; 2]]) {
    let length = frames.len() as f32;
    for (done, frame) in frames.iter_mut().enumerate() {
        *frame = frame.map(|sample| sample * (1.0 - (done + 1) as f32 / length));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clip_plays_at_the_hosts_rate_and_stops_without_a_click() {
        let audition = Audition::default();
        audition.set_rate(48_000.0);
        let sine = (0..8000).map(|index| (std::f32::consts::TAU * 100.0 * index as f32 / 8000.0).sin());
        audition.play(Audio { rate_hz: 8000, channels: vec![sine.collect()] });
        let mut heard = vec![0.0; 9600];
        let (before, after) = heard.split_at_mut(4920);
        assert!(!audition.add_to(before, None) && audition.is_playing());
        audition.stop();
        audition.add_to(after, None);
        let crossings = heard[100..4900].windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        assert!(
            crossings == 20 && (heard[4920] - LEVEL * 2f32.sqrt()).abs() < 0.005,
            "{crossings} {}",
            heard[4920]
        );
        assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.003));
        assert!(!audition.is_playing() && heard[5400..].iter().all(|sample| *sample == 0.0));
    }
}
