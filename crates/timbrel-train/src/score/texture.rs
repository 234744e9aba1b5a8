//! Five measures of what a band spectrogram cannot see.

use std::f32::consts::PI;
use std::fmt;

use timbrel_dsp::fft::{Complex32, plan_fft};

use super::RATE_HZ;
use crate::numbers::{between, correlation, dot, largest, mean, median, without_curve};
use crate::spectrogram::{Spectrogram, blackman_db, decibels};

const SECOND: usize = RATE_HZ as usize;
const ATTACK: usize = SECOND / 10;
const SHORTEST: usize = SECOND * 2 / 5;
const FINE_SIZE: usize = 4096;
const STRONGEST_PARTIALS: usize = 12;
/// Channels that differ by less than this are a mono recording.
const MONO_DB: f32 = 0.2;

/// A rendered note's fine texture minus a recording's: 0 is right. A note may be too short, or mono, for a measure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TextureScores {
    /// How far the band from 1.2 to 5 kHz peaks over its mean within 20 ms.
    pub pulse_db: Option<f32>,
    /// The share of the fine spectrum above 2 kHz that is still in place 93 ms later.
    pub ring: Option<f32>,
    /// From the troughs to the crests of the twelve strongest partials, about their decay.
    pub beats_db: Option<f32>,
    /// How much the bands move between 8 and 40 Hz.
    pub flutter_db: Option<f32>,
    /// How much left and right differ, partial by partial.
    pub stereo_db: Option<f32>,
}

impl TextureScores {
    /// What [`values`](Self::values) are called.
    pub const NAMES: [&str; 5] = ["pulse", "ring", "beats", "flutter", "stereo"];

    pub fn values(&self) -> [Option<f32>; 5] {
        [self.pulse_db, self.ring, self.beats_db, self.flutter_db, self.stereo_db]
    }

    fn from_values([pulse_db, ring, beats_db, flutter_db, stereo_db]: [Option<f32>; 5]) -> Self {
        Self { pulse_db, ring, beats_db, flutter_db, stereo_db }
    }

    /// The measures of one aligned note, before any is subtracted from them.
    pub(super) fn of(channels: &[Vec<f32>]) -> Self {
        let (left, right) = (&channels[0], &channels[channels.len() - 1]);
        if left.len() < SHORTEST {
            return Self::default();
        }
        let held = &left[ATTACK..left.len().min(ATTACK + SECOND)];
        let values =
            [pulse_db(left), ring(held), beats_db(&left[ATTACK..]), flutter_db(held), stereo_db(left, right)];
        Self::from_values(values.map(|value| value.filter(|value| value.is_finite())))
    }

    pub(super) fn minus(&self, real: &Self) -> Self {
        let real = Self { stereo_db: real.stereo_db.filter(|&db| db > MONO_DB), ..*real };
        Self::from_values(std::array::from_fn(|index| Some(self.values()[index]? - real.values()[index]?)))
    }

    /// The median of each measure over the notes that have it.
    pub(crate) fn median(notes: impl Iterator<Item = Self> + Clone) -> Self {
        Self::from_values(std::array::from_fn(|index| {
            let values: Vec<f32> = notes.clone().filter_map(|note| note.values()[index]).collect();
            (!values.is_empty()).then(|| median(values))
        }))
    }

    pub(crate) fn texts(&self) -> [String; 5] {
        let text =
            |value: Option<f32>, unit: &str| value.map_or("-".into(), |value| format!("{value:+.2}{unit}"));
        std::array::from_fn(|index| {
            text(self.values()[index], if Self::NAMES[index] == "ring" { "" } else { " dB" })
        })
    }
}

impl fmt::Display for TextureScores {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let named: Vec<String> =
            Self::NAMES.iter().zip(self.texts()).map(|(name, text)| format!("{name} {text}")).collect();
        out.write_str(&named.join(", "))
    }
}

/// The gain of a Butterworth band-pass run forwards and backwards. Frequencies are in turns per sample.
fn band_pass(frequency: f32, [low, high]: [f32; 2], order: i32) -> f32 {
    let [frequency, low, high] = [frequency.clamp(1e-6, 0.4999), low, high].map(|turns| (PI * turns).tan());
    1.0 / (1.0 + ((frequency * frequency - low * high) / (frequency * (high - low))).powi(2 * order))
}

fn pulse_db(samples: &[f32]) -> Option<f32> {
    const SPAN: usize = SECOND / 50;
    let samples = &samples[..samples.len().min(2 * ATTACK + SECOND)];
    let size = (2 * samples.len()).next_power_of_two();
    let transform = |mut input: Vec<f32>| {
        let mut bins = vec![Complex32::ZERO; size / 2 + 1];
        input.resize(size, 0.0);
        plan_fft(size).process(&mut input, &mut bins).expect("buffers of the plan's size");
        bins
    };
    let band = [1200.0, 5000.0].map(|hz| hz / SECOND as f32);
    let mut bins = transform(samples.to_vec());
    bins.iter_mut().zip(0..).for_each(|(bin, index)| *bin *= band_pass(index as f32 / size as f32, band, 4));
    // Two forward transforms of real numbers give the first half of the inverse one, which is the analytic signal.
    let real = transform(bins.iter().map(|bin| bin.re / size as f32).collect());
    let imaginary = transform(bins.iter().map(|bin| bin.im / size as f32).collect());
    let powers: Vec<f32> = (ATTACK..samples.len().min(ATTACK + SECOND))
        .map(|index| (real[index] - Complex32::I * imaginary[index]).norm_sqr() + 1e-20)
        .collect();
    let crest = |span: &[f32; SPAN]| largest(*span) / mean(*span);
    Some(decibels(median(powers.as_chunks().0.iter().map(crest))))
}

fn ring(samples: &[f32]) -> Option<f32> {
    let frames_db = blackman_db(samples, FINE_SIZE, FINE_SIZE / 4);
    let floor_db = largest(frames_db.iter().flatten().copied()) - 70.0;
    let bins = (2000 * FINE_SIZE).div_ceil(SECOND)..(12_000 * FINE_SIZE).div_ceil(SECOND);
    let detail = |frame: &Vec<f32>| -> Vec<(f32, bool)> {
        let at = |bin: usize| {
            let smooth_db = dot(&frame[bin - 30..], &[1.0 / 61.0; 61]);
            (frame[bin] - smooth_db, smooth_db > floor_db)
        };
        bins.clone().map(at).collect()
    };
    let details: Vec<_> = frames_db.iter().map(detail).collect();
    let pairs: Vec<(f32, f32)> = (details.iter().zip(details.iter().skip(4)))
        .flat_map(|(before, after)| before.iter().zip(after))
        .filter_map(|(before, after)| after.1.then_some((before.0, after.0)))
        .collect();
    (pairs.len() > 200).then(|| correlation(&pairs))
}

/// The bins of the highest peaks that stand 10 dB clear, in the mean over time.
fn strongest_bins(frames_db: &[Vec<f32>]) -> Vec<usize> {
    let levels_db: Vec<f32> =
        (0..=FINE_SIZE / 2).map(|bin| mean(frames_db.iter().map(|frame| frame[bin]))).collect();
    let floor_db = largest(levels_db.iter().copied()) - 50.0;
    let stands_clear = |&bin: &usize| {
        let peak_db = levels_db[bin];
        let dips = |side: &mut dyn Iterator<Item = &f32>| {
            side.take_while(|&&db| db <= peak_db).any(|&db| db <= peak_db - 10.0)
        };
        peak_db >= floor_db
            && dips(&mut levels_db[..bin].iter().rev())
            && dips(&mut levels_db[bin + 1..].iter())
    };
    let mut bins: Vec<usize> = (1..FINE_SIZE / 2).filter(stands_clear).collect();
    bins.sort_by(|&a, &b| levels_db[b].total_cmp(&levels_db[a]));
    bins.truncate(STRONGEST_PARTIALS);
    bins
}

fn beats_db(samples: &[f32]) -> Option<f32> {
    let frames_db = blackman_db(samples, FINE_SIZE, FINE_SIZE / 8);
    let (bins, count) = (strongest_bins(&frames_db), frames_db.len());
    if count < 80 || bins.is_empty() {
        return None;
    }
    let range_db = |&bin: &usize| {
        let level_db =
            |frame: &Vec<f32>| largest(frame.iter().take(bin + 3).skip(bin.saturating_sub(2)).copied());
        let mut rest = without_curve(&frames_db.iter().map(level_db).collect::<Vec<_>>());
        rest.sort_by(f32::total_cmp);
        between(&rest, 0.98 * (count - 1) as f32) - between(&rest, 0.02 * (count - 1) as f32)
    };
    Some(mean(bins.iter().map(range_db)))
}

fn flutter_db(samples: &[f32]) -> Option<f32> {
    const REACH: isize = 12;
    const STEPS: usize = 256;
    let band = [8.0, 40.0].map(|hz| hz * 512.0 / SECOND as f32);
    let tap = |lag: isize| {
        let turns = (0..STEPS).map(|step| (step as f32 + 0.5) / (2 * STEPS) as f32);
        mean(turns.map(|turns| band_pass(turns, band, 2) * (2.0 * PI * turns * lag as f32).cos()))
    };
    let taps: Vec<(isize, f32)> = (-REACH..=REACH).map(|lag| (lag, tap(lag))).collect();
    let bands_db = Spectrogram::new(&[samples.to_vec()], samples.len(), 2048).bands_db(48);
    let levels_db = || bands_db.iter().map(|band| &band[3..band.len() - 3]);
    let floor_db = largest(levels_db().flatten().copied()) - 40.0;
    let mut moves_db = Vec::new();
    for band in levels_db() {
        let last = band.len() as isize - 1;
        // Beyond its ends a band is mirrored through them, so that a slope goes on.
        let at = |index: isize| {
            2.0 * band[index.clamp(0, last) as usize] - band[(last - (last - index.abs()).abs()) as usize]
        };
        let moved_db = |index: isize| {
            taps.iter().map(|(lag, tap)| tap * (at(index + lag) - at(index))).sum::<f32>().abs()
        };
        moves_db.extend((0..=last).filter(|&index| at(index) > floor_db).map(moved_db));
    }
    Some(2.0 * decibels(mean(moves_db)))
}

fn stereo_db(left: &[f32], right: &[f32]) -> Option<f32> {
    let [left, right] =
        [left, right].map(|side| blackman_db(&side[..side.len().min(SECOND)], FINE_SIZE, FINE_SIZE / 2));
    let frames = || left.iter().zip(&right);
    let louder: Vec<Vec<f32>> =
        frames().map(|(left, right)| left.iter().zip(right).map(|(a, b)| a.max(*b)).collect()).collect();
    let apart_db: Vec<f32> = strongest_bins(&louder)
        .into_iter()
        .flat_map(|bin| frames().map(move |(left, right)| left[bin] - right[bin]))
        .collect();
    let centre_db = median(apart_db.iter().copied());
    (!apart_db.is_empty()).then(|| mean(apart_db.iter().map(|db| (db - centre_db).abs())))
}
