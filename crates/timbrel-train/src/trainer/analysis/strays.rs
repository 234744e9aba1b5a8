//! Finds the partials between a heavy string's harmonics, and takes them out of the recording, where they would
//! be measured as noise.

use std::f32::consts::{PI, TAU};

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::{LongSpectrum, Stretch};
use timbrel_dsp::synth::{FRAME_TIMES_S, Frame, PARTIALS, Stray, power_to_db};

use crate::audio::Audio;
use crate::cancel;
use crate::numbers::{Line, dot, mean};

/// Only the thick strings of a piano's bass have strays that can be heard.
const HIGHEST_FUNDAMENTAL_HZ: f32 = 135.0;
const LEAST_STIFFNESS: f32 = 2e-5;
const FIRST_PLACE: f32 = 6.0;
const LEAST_PROMINENCE_DB: f32 = 15.0;
const FAINTEST_DB: f32 = -48.0;
/// Anything nearer to a harmonic is its beat.
const LEAST_DISTANCE_HZ: f32 = 12.0;
/// A stray is followed through a window that shuts out what lies that far away.
const WINDOW_S: f32 = 4.0 / LEAST_DISTANCE_HZ;
const BLOCK: usize = 128;
const LONGEST_S: f32 = 2.5;

/// A stray as it was heard.
pub(super) struct Heard {
    place: f32,
    block_s: f32,
    /// By block.
    levels_db: Vec<f32>,
}

pub(super) fn take_from(audio: &mut Audio, stretch: Stretch) -> Vec<Heard> {
    let (rate_hz, length_s) = (audio.rate_hz as f32, audio.duration_s());
    if stretch.fundamental_hz > HIGHEST_FUNDAMENTAL_HZ
        || stretch.stiffness < LEAST_STIFFNESS
        || length_s < 3.0 * WINDOW_S
    {
        return Vec::new();
    }
    let partials_hz: Vec<f32> = (1..=PARTIALS).map(|number| stretch.partial_hz(number)).collect();
    let place = |frequency_hz: f32| {
        let above = partials_hz.partition_point(|&hz| hz < frequency_hz);
        let (from_hz, to_hz) = (partials_hz.get(above.checked_sub(1)?)?, partials_hz.get(above)?);
        let place = above as f32 - (to_hz - frequency_hz) / (to_hz - from_hz);
        let is_apart = (frequency_hz - from_hz).min(to_hz - frequency_hz)
            > LEAST_DISTANCE_HZ.max(0.15 * (to_hz - from_hz));
        (is_apart && (FIRST_PLACE..*Stray::PLACES.end()).contains(&place)).then_some((frequency_hz, place))
    };
    let peaks =
        LongSpectrum::new(&audio.channels, rate_hz, 0.9).peaks(LEAST_DISTANCE_HZ, LEAST_PROMINENCE_DB);
    let found =
        peaks.iter().filter(|peak| peak.level_db > FAINTEST_DB).filter_map(|peak| place(peak.frequency_hz));
    let hear = |(frequency_hz, place): (f32, f32)| {
        cancel::check();
        let tracks: Vec<_> =
            audio.channels.iter_mut().map(|samples| take_near(samples, frequency_hz, rate_hz)).collect();
        let level_db =
            |block: usize| power_to_db(mean(tracks.iter().map(|track| track[block].norm_sqr() / 2.0)));
        Heard {
            place,
            block_s: BLOCK as f32 / rate_hz,
            levels_db: (0..tracks[0].len()).map(level_db).collect(),
        }
    };
    found.take(Stray::MOST).map(hear).collect()
}

/// Subtracts what lies close to a frequency, and returns its complex amplitude in each block.
fn take_near(samples: &mut [f32], frequency_hz: f32, rate_hz: f32) -> Vec<Complex32> {
    let turns_per_sample = f64::from(frequency_hz / rate_hz);
    let wave = |sample: usize| Complex32::cis(TAU * (turns_per_sample * sample as f64).fract() as f32);
    let within: [Complex32; BLOCK] = std::array::from_fn(wave);
    let (cosines, sines) = (within.map(|wave| wave.re), within.map(|wave| wave.im));
    let sum = |(block, samples): (usize, &[f32])| {
        let sum = Complex32::new(dot(&cosines, samples), dot(&sines, samples));
        (sum * wave(block * BLOCK)).conj()
    };
    let sums: Vec<Complex32> = samples.chunks(BLOCK).enumerate().map(sum).collect();
    let width = ((WINDOW_S * rate_hz) as usize / BLOCK).clamp(1, sums.len());
    let weights: Vec<f32> =
        (0..width).map(|step| (PI * (step as f32 + 0.5) / width as f32).sin().powi(3)).collect();
    let scale = 2.0 / (BLOCK as f32 * weights.iter().sum::<f32>());
    let (reals, imaginaries): (Vec<f32>, Vec<f32>) = sums.iter().map(|sum| (sum.re, sum.im)).unzip();
    // A window that hung over either end would let the harmonics in.
    let around = |block: usize| {
        let first = block.saturating_sub(width / 2).min(sums.len() - width);
        Complex32::new(dot(&reals[first..], &weights), dot(&imaginaries[first..], &weights)) * scale
    };
    let track: Vec<Complex32> = (0..sums.len()).map(around).collect();
    for (block, samples) in samples.chunks_mut(BLOCK).enumerate() {
        let start = track[block] * wave(block * BLOCK);
        for (sample, (cos, sin)) in samples.iter_mut().zip(cosines.iter().zip(&sines)) {
            *sample -= start.re * cos - start.im * sin;
        }
    }
    track
}

impl Heard {
    /// Against the harmonics in `frames`, which are those measured in its recording.
    pub(super) fn stray(&self, frames: &[Frame], velocity: f32) -> Stray {
        let stray = Stray { place: self.place, ..Stray::default() };
        let point = |(frame, time_s): (&Frame, f32)| {
            let level_db = self.levels_db.get((time_s / self.block_s) as usize)?;
            let point = (time_s, level_db - stray.neighbours(&frame.partials_db), 1.0);
            (WINDOW_S / 2.0..LONGEST_S).contains(&time_s).then_some(point)
        };
        let points = frames.iter().zip(FRAME_TIMES_S).filter_map(point);
        let fall_db_per_s = (-Line::through(points.clone(), 0.1).slope).clamp(0.0, Stray::FASTEST_DB_PER_S);
        let gain_db = mean(points.map(|(time_s, gain_db, _)| gain_db + fall_db_per_s * time_s));
        Stray {
            gain_db: (gain_db - Stray::velocity_db(velocity)).min(Stray::MOST_GAIN_DB),
            fall_db_per_s,
            ..stray
        }
    }
}
