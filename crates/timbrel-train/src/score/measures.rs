//! How near the bands of one note are to those of a recording of it.

use std::sync::OnceLock;

use super::{RATE_HZ, Scores, TextureScores};
use crate::audio::{Audio, Kernel};
use crate::cancel;
use crate::numbers::{dot, largest, mean};
use crate::spectrogram::Spectrogram;

const SECOND: usize = RATE_HZ as usize;
/// The most of a note that is compared.
const LONGEST: usize = SECOND * 5 / 2;
/// The end of a recording is left out, because it is often faded or released.
const SHARE_COMPARED: f64 = 0.85;
const LEAD_IN: usize = 128;
const ONSET_SHARE_OF_PEAK: f32 = 0.05;
const AUDIBLE_RANGE_DB: f32 = 60.0;

/// A real note, measured once so that many others can be compared with it.
pub(crate) struct Reference {
    length: usize,
    features: Features,
    texture: OnceLock<TextureScores>,
    levelled: Audio,
}

impl Reference {
    pub(crate) fn new(real: &Audio) -> Self {
        Self::of_aligned(&aligned(real))
    }

    pub(crate) fn of_aligned(real: &Audio) -> Self {
        let length = compared_length(real);
        Self {
            length,
            features: Features::new(real, length),
            texture: OnceLock::new(),
            levelled: levelled(real, length),
        }
    }

    /// Scores `test`, whatever its rate, level and onset.
    pub(crate) fn compare(&self, test: &Audio) -> Scores {
        self.compare_aligned(&aligned(test))
    }

    /// As [`compare`](Self::compare), but without the texture, which takes most of the time.
    pub(crate) fn compare_bands(&self, test: &Audio) -> Scores {
        self.band_scores(&aligned(test))
    }

    pub(crate) fn compare_aligned(&self, test: &Audio) -> Scores {
        let real = self.texture.get_or_init(|| TextureScores::of(&self.levelled.channels));
        cancel::check();
        let texture = TextureScores::of(&levelled(test, self.length).channels).minus(real);
        cancel::check();
        Scores { texture, ..self.band_scores(test) }
    }

    pub(crate) fn band_scores(&self, test: &Audio) -> Scores {
        let (real, test) = (&self.features, Features::new(test, self.length));
        let noise = test.valleys_db.iter().zip(&real.valleys_db).map(|(test, real)| test - real);
        Scores {
            spectrum_db: (band_error(&real.quick, &test.quick) + band_error(&real.fine, &test.fine)) / 2.0,
            attack_db: band_error(&real.attack, &test.attack),
            // A ratio to a generated tone's lack of movement would mean nothing.
            life: test
                .fluctuation_db
                .zip(real.fluctuation_db.filter(|&real| real > 0.002))
                .map(|(test, real)| test / real),
            noise_db: mean(noise),
            texture: TextureScores::default(),
        }
    }
}

/// How many frames of an aligned recording count.
pub(crate) fn compared_length(real: &Audio) -> usize {
    ((SHARE_COMPARED * real.frames() as f64) as usize).clamp(1, LONGEST)
}

/// The note at the scoring rate, from just before its onset.
pub(crate) fn aligned(audio: &Audio) -> Audio {
    // Only the start is resampled: enough for a repitched sampler note, with a margin for the filter.
    let rate = audio.rate_hz as usize;
    let end = onset(audio) + 8 * rate;
    let ratio = f64::from(RATE_HZ) / f64::from(audio.rate_hz);
    let start = if end < audio.frames() { &audio.cut(0..end) } else { audio };
    let mut audio = Audio { rate_hz: RATE_HZ, channels: Kernel::SCORING.resample(&start.channels, ratio) };
    let onset = onset(&audio);
    for channel in &mut audio.channels {
        match onset.checked_sub(LEAD_IN) {
            Some(silent) => drop(channel.drain(..silent)),
            None => drop(channel.splice(0..0, vec![0.0; LEAD_IN - onset])),
        }
    }
    if audio.channels.is_empty() {
        audio.channels.push(vec![0.0; LEAD_IN]);
    }
    audio
}

fn onset(audio: &Audio) -> usize {
    let (early_peak, peak) = (audio.peak_until(3 * audio.rate_hz as usize), audio.peak());
    // After a long silence the early peak is only hiss.
    let threshold =
        ONSET_SHARE_OF_PEAK * if early_peak > ONSET_SHARE_OF_PEAK * peak { early_peak } else { peak };
    let first_loud = |channel: &Vec<f32>| channel.iter().position(|sample| sample.abs() > threshold);
    audio.channels.iter().filter_map(first_loud).min().unwrap_or(0)
}

/// The first `length` frames of an aligned note, padded with silence and brought to unit power.
pub(crate) fn levelled(audio: &Audio, length: usize) -> Audio {
    let mut audio = audio.cut(0..length);
    audio.channels.iter_mut().for_each(|channel| channel.resize(length, 0.0));
    let power = mean(audio.channels.iter().map(|channel| dot(channel, channel))) / length as f32;
    if power > 0.0 {
        audio.amplify(power.sqrt().recip());
    }
    audio
}

struct Features {
    quick: Vec<Vec<f32>>,
    fine: Vec<Vec<f32>>,
    attack: Vec<Vec<f32>>,
    fluctuation_db: Option<f32>,
    valleys_db: Vec<f32>,
}

impl Features {
    fn new(audio: &Audio, length: usize) -> Self {
        let channels = levelled(audio, length).channels;
        let fine = Spectrogram::new(&channels, length, 4096);
        Self {
            quick: Spectrogram::new(&channels, length, 1024).bands_db(48),
            attack: Spectrogram::new(&channels, SECOND / 10, 512).bands_db(32),
            fluctuation_db: (length > SECOND / 2).then(|| fluctuation_db(&fine.bands_db(96))),
            fine: fine.bands_db(128),
            valleys_db: valleys_db(&Spectrogram::new(&channels, SECOND, 8192).mean_db()),
        }
    }
}

/// The mean dB error over the cells that are audible in either note.
fn band_error(real: &[Vec<f32>], test: &[Vec<f32>]) -> f32 {
    let floor = largest(real.iter().flatten().copied()) - AUDIBLE_RANGE_DB;
    let cells = real.iter().flatten().zip(test.iter().flatten());
    mean(cells.filter(|(a, b)| a.max(**b) > floor).map(|(a, b)| (a.max(floor) - b.max(floor)).abs()))
}

/// The mean dB by which the audible bands stray from their own half-second trend.
fn fluctuation_db(bands_db: &[Vec<f32>]) -> f32 {
    let levels: Vec<&[f32]> = bands_db.iter().map(|band| &band[6..band.len() - 3]).collect();
    let trends: Vec<f32> = levels.iter().flat_map(|band| trend(band)).collect();
    let floor = largest(trends.iter().copied()) - 40.0;
    let cells = levels.iter().copied().flatten().zip(&trends);
    mean(cells.filter(|(_, trend)| **trend > floor).map(|(level, trend)| (level - trend).abs()))
}

/// At each point, the straight line through the nearest 21 points.
fn trend(levels: &[f32]) -> impl Iterator<Item = f32> {
    let width = ((levels.len() - 1) | 1).min(21);
    let half = width / 2;
    let spread = (width * (width * width - 1)) as f32 / 12.0;
    (0..levels.len()).map(move |index| {
        let centre = index.clamp(half, levels.len() - 1 - half);
        let points = &levels[centre - half..=centre + half];
        let slope =
            points.iter().enumerate().map(|(at, y)| (at as f32 - half as f32) * y).sum::<f32>() / spread;
        points.iter().sum::<f32>() / width as f32 + slope * (index as f32 - centre as f32)
    })
}

/// The level between the partials, the lower quartile of 101 bins, at 24 places from 200 Hz to 10 kHz.
fn valleys_db(spectrum_db: &[f32]) -> Vec<f32> {
    let floor = largest(spectrum_db.iter().copied()) - 80.0;
    let valley = |probe: i32| {
        let centre = (200.0 * 50f64.powf(f64::from(probe) / 23.0) * 8192.0 / f64::from(RATE_HZ)) as isize;
        let mirrored = |bin: isize| spectrum_db[if bin < 0 { -bin - 1 } else { bin } as usize];
        let mut around: Vec<f32> = (centre - 50..=centre + 50).map(mirrored).collect();
        around.select_nth_unstable_by(25, f32::total_cmp).1.max(floor)
    };
    (0..24).map(valley).collect()
}
