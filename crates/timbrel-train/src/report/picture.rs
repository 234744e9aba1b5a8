//! Spectrograms of a real and a rebuilt note, on one scale, as PNG.

use crate::audio::Audio;
use crate::numbers::largest;
use crate::score::RATE_HZ;
use crate::score::measures::{aligned, levelled};
use crate::spectrogram::{Spectrogram, decibels};

pub(super) const HEIGHT: usize = 256;
const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 16_000.0;
pub(super) const RANGE_DB: f32 = 80.0;
const LONGEST_S: f32 = 2.5;
/// From silence to the loudest, with lightness rising steadily.
const COLOURS: [[f32; 3]; 5] = [
    [4.0, 4.0, 16.0],
    [64.0, 24.0, 112.0],
    [176.0, 52.0, 104.0],
    [246.0, 140.0, 60.0],
    [255.0, 250.0, 200.0],
];

/// Two pictures of the same stretch of time.
pub(super) struct Pair {
    pub pngs: [Vec<u8>; 2],
    pub duration_s: f32,
}

impl Pair {
    pub(super) fn new(real: &Audio, rebuilt: &Audio) -> Result<Self, png::EncodingError> {
        let (real, rebuilt) = (aligned(real), aligned(rebuilt));
        let duration_s = real.duration_s().min(LONGEST_S);
        let length = (duration_s * RATE_HZ as f32) as usize;
        let size = if duration_s < 0.6 { 1024 } else { 2048 };
        let [real, rebuilt] = [real, rebuilt].map(|audio| {
            let mut frames = Spectrogram::new(&levelled(&audio, length).channels, length, size).frames;
            // The last windows hang over the cut, which would show as a click.
            frames.truncate(frames.len().saturating_sub(3).max(1));
            rows_db(&frames, size)
        });
        let top_db = largest(real.iter().flatten().copied());
        Ok(Self { pngs: [encode(&real, top_db)?, encode(&rebuilt, top_db)?], duration_s })
    }
}

/// How far up a picture a frequency is, from 0 to 1.
pub(super) fn height_of(hz: f32) -> f32 {
    (warp(hz) - warp(LOWEST_HZ)) / (warp(HIGHEST_HZ) - warp(LOWEST_HZ))
}

/// Logarithmic, but linear at the bottom, where the bins are few.
fn warp(hz: f32) -> f32 {
    (hz / 400.0).ln_1p()
}

/// The top row first. Each shows the strongest of its bins, so that thin partials stay visible.
pub(super) fn rows_db(frames: &[Vec<f32>], size: usize) -> Vec<Vec<f32>> {
    let heights: Vec<f32> =
        (0..=size / 2).map(|bin| height_of((bin * RATE_HZ as usize) as f32 / size as f32)).collect();
    let first_bin = |row: usize| heights.partition_point(|&height| height < row as f32 / HEIGHT as f32);
    let row = |row: usize| {
        let bins = first_bin(row)..first_bin(row + 1).max(first_bin(row) + 1);
        frames.iter().map(|frame| decibels(frame[bins.clone()].iter().copied().fold(0.0, f32::max))).collect()
    };
    (0..HEIGHT).rev().map(row).collect()
}

fn encode(rows_db: &[Vec<f32>], top_db: f32) -> Result<Vec<u8>, png::EncodingError> {
    // One colour for each dB keeps the files small.
    let shade = |db: &f32| (db - top_db + RANGE_DB).clamp(0.0, RANGE_DB) as u8;
    let pixels: Vec<u8> = rows_db.iter().flatten().map(shade).collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, rows_db[0].len() as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette((0..=RANGE_DB as u8).flat_map(colour).collect::<Vec<u8>>());
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}

fn colour(shade: u8) -> [u8; 3] {
    let place = f32::from(shade) / RANGE_DB * (COLOURS.len() - 1) as f32;
    let index = (place as usize).min(COLOURS.len() - 2);
    let (from, to) = (COLOURS[index], COLOURS[index + 1]);
    std::array::from_fn(|part| (from[part] + (to[part] - from[part]) * (place - index as f32)) as u8)
}
