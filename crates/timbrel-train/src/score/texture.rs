//! Five measures of what a band spectrogram cannot see.

use std::f32::consts::PI;
use std::fmt;
use std::sync::LazyLock;

use timbrel_dsp::fft::{Complex32, plan_complex_fft};

use super::RATE_HZ;
use crate::numbers::{between, correlation, largest, mean, median, without_curve};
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
fn band_pass(band: [f32; 2], order: i32) -> impl Fn(f32) -> f32 {
    let [low, high] = band.map(|turns| (PI * turns).tan());
    move |frequency| {
        let frequency = (PI * frequency.clamp(1e-6, 0.4999)).tan();
        1.0 / (1.0 + ((frequency * frequency - low * high) / (frequency * (high - low))).powi(2 * order))
    }
}

fn pulse_db(samples: &[f32]) -> Option<f32> {
    const SPAN: usize = SECOND / 50;
    /// Holds the samples, and what the filter makes of their ends.
    const SIZE: usize = 1 << 16;
    static GAINS: LazyLock<Vec<f32>> = LazyLock::new(|| {
        let gain = band_pass([1200.0, 5000.0].map(|hz| hz / SECOND as f32), 4);
        (0..SIZE / 2).map(|bin| gain(bin as f32 / SIZE as f32) / SIZE as f32).collect()
    });
    let samples = &samples[..samples.len().min(2 * ATTACK + SECOND)];
    let (fft, mut bins) = (plan_complex_fft(SIZE), vec![Complex32::ZERO; SIZE]);
    bins.iter_mut().zip(samples).for_each(|(bin, sample)| bin.re = *sample);
    fft.process(&mut bins);
    // Without the negative frequencies, the inverse transform is the analytic signal. Conjugates stand in for it.
    bins.iter_mut().zip(GAINS.iter()).for_each(|(bin, gain)| *bin = bin.conj().scale(*gain));
    bins[SIZE / 2..].fill(Complex32::ZERO);
    fft.process(&mut bins);
    let powers: Vec<f32> = bins[ATTACK..samples.len().min(ATTACK + SECOND)]
        .iter()
        .map(|sample| sample.norm_sqr() + 1e-20)
        .collect();
    let crest = |span: &[f32; SPAN]| largest(*span) / mean(*span);
    Some(decibels(median(powers.as_chunks().0.iter().map(crest))))
}

fn ring(samples: &[f32]) -> Option<f32> {
    let frames_db = blackman_db(samples, FINE_SIZE, FINE_SIZE / 4);
    let floor_db = largest(frames_db.iter().flatten().copied()) - 70.0;
    let bins = (2000 * FINE_SIZE).div_ceil(SECOND)..(12_000 * FINE_SIZE).div_ceil(SECOND);
    let detail = |frame: &Vec<f32>| -> Vec<(f32, bool)> {
        const REACH: usize = 30;
        let mut sum_db: f64 =
            frame[bins.start - REACH - 1..bins.start + REACH].iter().map(|&db| f64::from(db)).sum();
        let at = |bin: usize| {
            sum_db += f64::from(frame[bin + REACH]) - f64::from(frame[bin - REACH - 1]);
            let smooth_db = sum_db as f32 / (2 * REACH + 1) as f32;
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
    let mut levels_db = vec![0.0; FINE_SIZE / 2 + 1];
    for frame in frames_db {
        levels_db.iter_mut().zip(frame).for_each(|(sum_db, level_db)| *sum_db += level_db);
    }
    levels_db.iter_mut().for_each(|sum_db| *sum_db /= frames_db.len().max(1) as f32);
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
    static TAPS: LazyLock<Vec<f32>> = LazyLock::new(|| {
        let gain = band_pass([8.0, 40.0].map(|hz| hz * 512.0 / SECOND as f32), 2);
        let tap = |lag: isize| {
            let turns = (0..STEPS).map(|step| (step as f32 + 0.5) / (2 * STEPS) as f32);
            mean(turns.map(|turns| gain(turns) * (2.0 * PI * turns * lag as f32).cos()))
        };
        (-REACH..=REACH).map(tap).collect()
    });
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
        let extended: Vec<f32> = (-REACH..=last + REACH).map(at).collect();
        let moved_db = |index: isize| {
            let (around, level_db) = (&extended[index as usize..], band[index as usize]);
            TAPS.iter().zip(around).map(|(tap, other_db)| tap * (other_db - level_db)).sum::<f32>().abs()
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
