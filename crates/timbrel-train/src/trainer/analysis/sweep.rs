//! Finds a drum that is one tone falling in pitch, as a synthesised kick or tom is. No steady mode can play that.

use std::f32::consts::{PI, TAU};

use timbrel_dsp::synth::{FRAME_TIMES_S, Frame, Texture, power_to_db};

use crate::audio::Audio;
use crate::numbers::{between, dot, largest, mean, weighted_mean};

/// The tone is followed until it has fallen this far under its peak.
const FAINTEST_SHARE: f32 = 0.01;
const LEAST_FALL_OCTAVES: f32 = 0.4;
const LEAST_HALF_CYCLES: usize = 6;
/// In samples. Anything faster is hiss.
const SHORTEST_HALF_CYCLE: f32 = 3.0;
/// What the tone leaves of the sound's power.
const MOST_REST_SHARE: f32 = 0.02;
/// Smooths a click or hiss out of the zero crossings.
const SMOOTHING_S: f32 = 0.0006;

pub(super) struct Sweep {
    rate_hz: f32,
    /// The zero crossings, in samples.
    crossings: Vec<f32>,
    /// The signed peak of each half cycle.
    peaks: Vec<f32>,
}

impl Sweep {
    /// Takes the tone out of `audio`, if it is one.
    pub(super) fn take_from(audio: &mut Audio) -> Option<Self> {
        let (mono, rate_hz) = (audio.mono(), audio.rate_hz as f32);
        let sweep = Self::follow(&mono, rate_hz);
        if sweep.peaks.len() < LEAST_HALF_CYCLES
            || sweep.crossings.windows(2).any(|ends| ends[1] - ends[0] < SHORTEST_HALF_CYCLE)
            || (sweep.frequency_hz(0.0) / sweep.frequency_hz(f32::MAX)).log2() < LEAST_FALL_OCTAVES
        {
            return None;
        }
        let tone: Vec<f32> = (0..mono.len()).map(|index| sweep.sample(index as f32)).collect();
        let rest: Vec<f32> = mono.iter().zip(&tone).map(|(sample, tone)| sample - tone).collect();
        if dot(&rest, &rest) > MOST_REST_SHARE * dot(&mono, &mono) {
            return None;
        }
        audio.channels = vec![rest];
        Some(sweep)
    }

    fn follow(samples: &[f32], rate_hz: f32) -> Self {
        let reach = (SMOOTHING_S * rate_hz / 2.0) as usize;
        let around =
            |index: usize| &samples[index.saturating_sub(reach)..(index + reach + 1).min(samples.len())];
        let smooth: Vec<f32> = (0..samples.len()).map(|index| mean(around(index).iter().copied())).collect();
        let floor = FAINTEST_SHARE * largest(smooth.iter().map(|sample| sample.abs()));
        let (mut crossings, mut peaks, mut start) = (Vec::new(), Vec::new(), 0);
        for half in smooth.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)) {
            let (end, peak) = (start + half.len(), largest(half.iter().map(|sample| sample.abs())));
            if peak > floor && end < smooth.len() {
                if crossings.is_empty() {
                    crossings.push(start as f32);
                }
                crossings.push(end as f32 - smooth[end] / (smooth[end] - smooth[end - 1]));
                peaks.push(peak.copysign(half[half.len() / 2]));
            } else if !peaks.is_empty() {
                break;
            }
            start = end;
        }
        Self { rate_hz, crossings, peaks }
    }

    /// How many half cycles have passed at a sample: the parabolas through the nearest crossings, blended.
    fn half_cycles(&self, position: f32) -> f32 {
        let (at, last) = (&self.crossings, self.crossings.len() - 1);
        let position = position.clamp(at[0], at[last]);
        let index = at.partition_point(|&crossing| crossing <= position).clamp(1, last) - 1;
        let share = (position - at[index]) / (at[index + 1] - at[index]);
        let bend = |middle: usize| {
            let middle = middle.clamp(1, last - 1);
            (1.0 / (at[middle + 1] - at[middle]) - 1.0 / (at[middle] - at[middle - 1]))
                / (at[middle + 1] - at[middle - 1])
        };
        let bend = (1.0 - share) * bend(index) + share * bend(index + 1);
        index as f32 + share + bend * (position - at[index]) * (position - at[index + 1])
    }

    fn amplitude(&self, half_cycles: f32) -> f32 {
        let below = ((half_cycles - 0.5) as usize).min(self.peaks.len() - 2);
        between(&[self.peaks[below].abs(), self.peaks[below + 1].abs()], half_cycles - 0.5 - below as f32)
    }

    fn sample(&self, position: f32) -> f32 {
        let half_cycles = self.half_cycles(position);
        self.peaks[0].signum() * self.amplitude(half_cycles) * (PI * half_cycles).sin()
    }

    fn frequency_hz(&self, time_s: f32) -> f32 {
        let position =
            (time_s * self.rate_hz).clamp(self.crossings[0] + 4.0, self.crossings[self.peaks.len()] - 4.0);
        ((self.half_cycles(position + 4.0) - self.half_cycles(position - 4.0)) / 16.0 * self.rate_hz).max(1.0)
    }

    /// Puts the tone in `frames` and `texture`, as the one of `partials_hz` that is nearest to where it is loud.
    pub(super) fn write(&self, frames: &mut [Frame], texture: &mut Texture, partials_hz: &[f32]) {
        let halves = self.crossings.windows(2).zip(&self.peaks);
        let typical_hz = weighted_mean(
            halves.map(|(ends, peak)| (self.frequency_hz(ends[0] / self.rate_hz), peak * peak)),
        );
        let distance = |&partial: &usize| (partials_hz[partial] / typical_hz).ln().abs();
        let partial = (0..partials_hz.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);

        let end_s = self.crossings[self.peaks.len()] / self.rate_hz;
        let level_db =
            |time_s: f32| power_to_db(self.amplitude(self.half_cycles(time_s * self.rate_hz)).powi(2) / 2.0);
        // Where the tone was cut off still loud, it ends as quickly as it can without a click.
        let late_db_per_s = ((level_db(end_s / 2.0) - level_db(end_s)) / (end_s / 2.0)).max(60.0 / end_s);
        for (frame, time_s) in frames.iter_mut().zip(FRAME_TIMES_S) {
            frame.partials_db = Frame::SILENT.partials_db;
            frame.partials_db[partial] = level_db(time_s) - late_db_per_s * (time_s - end_s).max(0.0);
        }
        let frame_count = FRAME_TIMES_S.partition_point(|&time_s| time_s < end_s) + 1;
        let semitones = |&time_s: &f32| {
            (12.0 * (self.frequency_hz(time_s) / partials_hz[partial]).log2())
                .clamp(-Texture::WIDEST_GLIDE, Texture::WIDEST_GLIDE)
        };
        let start = -self.peaks[0].signum() * PI / 2.0
            - TAU * self.frequency_hz(0.0) * self.crossings[0] / self.rate_hz;
        *texture = Texture {
            glide_semitones: FRAME_TIMES_S.iter().take(frame_count).map(semitones).collect(),
            phases_turns: vec![start / TAU - (start / TAU).round(); partial + 1],
            scatters_turns: vec![0.0; partial + 1],
            // A swept tone stands in the middle.
            leads_turns: vec![0.0; partial + 1],
            ..Texture::default()
        };
    }
}
