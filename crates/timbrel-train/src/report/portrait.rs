//! One recording as an editor draws it: its waveform, its spectrogram, and its partials over that.

use std::ops::Range;

use timbrel_dsp::partials::LongSpectrum;

use super::picture::{HEIGHT, RANGE_DB, height_of, rows_db};
use crate::library::Recording;
use crate::numbers::largest;
use crate::score::RATE_HZ;
use crate::score::measures::aligned;
use crate::spectrogram::{Spectrogram, decibels};
use crate::{Error, cancel};

const LONGEST_S: usize = 15;
const COLUMNS: usize = 600;
const MOST_PARTIALS: usize = 24;
/// A partial is drawn while it stands this far over the spectrum beside it, for this many frames on end.
const CLEAR_DB: f32 = 12.0;
const SHORTEST_TRACK: usize = 4;

/// Places run from 0 to 1, to the right and upwards.
pub struct Portrait {
    pub rate_hz: u32,
    /// How much of the recording is shown.
    pub frames: usize,
    /// The highest magnitude in each column, with the highest of all at 1.
    pub peaks: Vec<f32>,
    /// The spectrogram's width and height, and its greys, the top row first.
    pub size: [usize; 2],
    pub greys: Vec<u8>,
    /// The stretches of each partial.
    pub partials: Vec<Vec<Vec<[f32; 2]>>>,
}

impl Portrait {
    /// The partials are those of the `kept` frames.
    pub fn new(recording: &Recording, kept: Range<usize>) -> Result<Self, Error> {
        let audio = recording.load()?;
        let mut audio = audio.cut(0..LONGEST_S * audio.rate_hz as usize);
        audio.channels = vec![audio.mono()];
        let (frames, top) = (audio.frames().max(1), audio.peak().max(1e-9));
        let peak = |column: &[f32]| largest(column.iter().map(|sample| sample.abs())) / top;
        let peaks = audio.channels[0].chunks(frames.div_ceil(COLUMNS)).map(peak).collect();

        let scaled = audio.resampled(RATE_HZ);
        let size = (scaled.frames() / 16).next_power_of_two().clamp(512, 4096);
        let spectra = Spectrogram::new(&scaled.channels, scaled.frames(), size).frames;
        let rows_db = rows_db(&spectra, size);
        let top_db = largest(rows_db.iter().flatten().copied());
        let greys =
            rows_db.iter().flatten().map(|db| (255.0 * (1.0 + (db - top_db) / RANGE_DB)) as u8).collect();

        let note = aligned(&audio.cut(kept.clone()));
        let found = LongSpectrum::new(&note.channels, RATE_HZ as f32, note.duration_s().clamp(0.05, 0.9));
        let step = |frame: usize| frame.min(frames) * (spectra.len() - 1) / frames;
        let follow = |hz| track(&spectra, step(kept.start)..step(kept.end) + 1, hz, top_db - RANGE_DB);
        let partials =
            found.peaks(25.0, 13.0).into_iter().take(MOST_PARTIALS).map(|peak| follow(peak.frequency_hz));
        let partials = partials.collect();
        Ok(Self { rate_hz: audio.rate_hz, frames, peaks, size: [spectra.len(), HEIGHT], greys, partials })
    }

    /// How far up the spectrogram a frequency is.
    pub fn height_of(hz: f32) -> f32 {
        height_of(hz)
    }
}

fn track(spectra: &[Vec<f32>], steps: Range<usize>, hz: f32, floor_db: f32) -> Vec<Vec<[f32; 2]>> {
    cancel::check();
    let bins = spectra[0].len();
    let bin_hz = RATE_HZ as f32 / 2.0 / (bins - 1) as f32;
    let (centre, reach) = ((hz / bin_hz).round() as usize, (0.015 * hz / bin_hz) as usize + 1);
    let point = |step: usize| {
        let level_db = |bin: usize| decibels(spectra[step][bin.min(bins - 1)]);
        let bin = (centre.saturating_sub(reach).max(1)..=centre + reach)
            .max_by(|&a, &b| level_db(a).total_cmp(&level_db(b)))?;
        let [below, top, above] = [bin - 1, bin, bin + 1].map(level_db);
        let valley_db = (bin.saturating_sub(5)..=bin + 5).map(level_db).fold(f32::MAX, f32::min);
        let shift = 0.5 * (below - above) / (below - 2.0 * top + above).min(-1e-3);
        (top > below.max(above).max(floor_db + CLEAR_DB).max(valley_db + CLEAR_DB))
            .then(|| [(step as f32 + 0.5) / spectra.len() as f32, height_of((bin as f32 + shift) * bin_hz)])
    };
    let points: Vec<Option<[f32; 2]>> = steps.map(point).collect();
    let stretches = points.split(Option::is_none).filter(|stretch| stretch.len() >= SHORTEST_TRACK);
    stretches.map(|stretch| stretch.iter().flatten().copied().collect()).collect()
}
