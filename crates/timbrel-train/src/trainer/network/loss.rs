//! What the network is asked for: levels in dB, weighted by how much each is heard.

use fastrand::Rng;
use timbrel_dsp::simd::{prefetch, vectorised};
use timbrel_dsp::synth::{FRAME_TIMES_S, Frame, NOISE_BANDS, PARTIALS, db_to_power, power_to_db};
use timbrel_instrument::{Dense, Kind};

use super::Lesson;
use crate::cancel;
use crate::numbers::largest;
use crate::trainer::bands::Bands;

/// The network works in units of this many dB around each output's mean.
const UNIT_DB: f32 = 12.0;
/// Errors count fully down to the first depth under the note's top, and hardly at all from the second.
const HEARD_DB: [f32; 2] = [55.0, 80.0];
/// Smaller errors count by their square, larger ones by their size.
const KNEE_DB: f32 = 1.5;
/// Of the own error of a partial that others drown.
const LEAST_WEIGHT: f32 = 0.15;

pub(super) struct Targets<'a> {
    lessons: &'a [Lesson],
    partial_count: usize,
    means: Frame,
    /// By lesson and frame: the level that audibility is judged against.
    tops_db: Vec<Vec<f32>>,
    /// Lessons and frames, each as often as it should be drawn.
    rows: Vec<(usize, usize)>,
}

impl<'a> Targets<'a> {
    pub(super) fn new(lessons: &'a [Lesson], kind: Kind, partial_count: usize) -> Self {
        let mut rows = Vec::new();
        for (index, lesson) in lessons.iter().enumerate() {
            for (frame, time_s) in FRAME_TIMES_S.iter().enumerate().take(kind.last_frame() + 1) {
                // These frames last longest while a note is still loud.
                let copies =
                    if (0.2..2.5).contains(time_s) { 2 } else { 1 } * if lesson.recorded { 2 } else { 1 };
                rows.extend(std::iter::repeat_n((index, frame), copies));
            }
        }
        let mut means = Frame::flat(0.0);
        rows.iter().for_each(|&(lesson, frame)| {
            means.add_scaled(&lessons[lesson].frames[frame], 1.0 / rows.len() as f32)
        });
        let tops_db = |lesson: &Lesson| {
            cancel::check();
            let tops_db: Vec<f32> =
                lesson.frames.iter().map(|frame| largest(lesson.bands.heard(frame).levels_db())).collect();
            let note_db = largest(tops_db.iter().copied());
            // The ear adapts to a dying note, up to a point.
            tops_db.iter().map(|top_db| (top_db + 20.0).clamp(note_db - 20.0, note_db)).collect()
        };
        Self { lessons, partial_count, means, tops_db: lessons.iter().map(tops_db).collect(), rows }
    }

    pub(super) fn outputs(&self) -> usize {
        self.partial_count + NOISE_BANDS
    }

    /// A lesson and one of its frames.
    pub(super) fn draw(&self, random: &mut Rng) -> (usize, usize) {
        self.rows[random.u32(..self.rows.len() as u32) as usize]
    }

    /// The frame that a row of outputs stands for.
    #[inline(always)]
    pub(super) fn frame(&self, outputs: &[f32]) -> Frame {
        let mut frame = Frame::SILENT;
        let (partials, noise) = outputs.split_at(self.partial_count);
        for (levels_db, means_db, outputs) in [
            (&mut frame.partials_db[..], &self.means.partials_db[..], partials),
            (&mut frame.noise_db[..], &self.means.noise_db[..], noise),
        ] {
            for ((level_db, mean_db), output) in levels_db.iter_mut().zip(means_db).zip(outputs) {
                *level_db = mean_db + UNIT_DB * output;
            }
        }
        frame
    }

    /// Makes the last layer give decibels by itself.
    pub(super) fn scale_to_decibels(&self, last: &mut Dense) {
        last.weights.iter_mut().for_each(|weight| *weight *= UNIT_DB);
        let frame = self.frame(&last.biases);
        last.biases = [&frame.partials_db[..self.partial_count], &frame.noise_db].concat();
    }

    pub(super) fn turn_into_gradient(&self, rows: &[(usize, usize)], outputs: &mut [f32]) {
        vectorised(
            #[inline(always)]
            || {
                rows.iter().for_each(|&(lesson, frame)| prefetch(&self.lessons[lesson].frames[frame]));
                for (&(lesson, frame), outputs) in rows.iter().zip(outputs.chunks_exact_mut(self.outputs())) {
                    let Lesson { frames, bands, .. } = &self.lessons[lesson];
                    let (given, wanted) =
                        (Heard::new(&self.frame(outputs), bands), Heard::new(&frames[frame], bands));
                    let slopes = slopes(&given, &wanted, bands, self.tops_db[lesson][frame]);
                    let (partials, noise) = outputs.split_at_mut(self.partial_count);
                    partials.copy_from_slice(&slopes.partials_db[..self.partial_count]);
                    noise.copy_from_slice(&slopes.noise_db);
                }
            },
        );
    }
}

/// A frame through the body, and its power by critical band.
struct Heard {
    levels: Frame,
    bands_db: [f32; Bands::COUNT],
    /// Each partial's share of its band.
    partial_shares: [f32; PARTIALS],
    /// The noise's share of each band.
    noise_shares: [f32; Bands::COUNT],
}

impl Heard {
    #[inline(always)]
    fn new(frame: &Frame, bands: &Bands) -> Self {
        let levels = bands.heard(frame);
        let (mut partials, mut noise) = (levels.partials_db, levels.noise_db);
        partials.iter_mut().for_each(|level| *level = db_to_power(*level));
        noise.iter_mut().for_each(|level| *level = db_to_power(*level) / 2.0);
        let mut noise_shares: [f32; Bands::COUNT] = std::array::from_fn(|band| noise[band / 2]);
        let mut powers = bands.sums(&partials);
        for (power, noise) in powers.iter_mut().zip(&mut noise_shares) {
            *power += *noise;
            *noise /= *power;
        }
        partials.iter_mut().zip(bands.by_partial(&powers)).for_each(|(power, total)| *power /= total);
        powers.iter_mut().for_each(|power| *power = power_to_db(*power));
        Self { levels, bands_db: powers, partial_shares: partials, noise_shares }
    }
}

/// The loss's slope for each level. It has two terms: the level's own error, which counts for less where
/// others share its critical band, and the error of that band's power.
#[inline(always)]
fn slopes(given: &Heard, wanted: &Heard, bands: &Bands, top_db: f32) -> Frame {
    let mut band_slopes = given.bands_db;
    band_slopes
        .iter_mut()
        .zip(wanted.bands_db)
        .for_each(|(own, wanted_db)| *own = slope(*own, wanted_db, top_db));
    let (mut slopes, of_bands) = (given.levels, bands.by_partial(&band_slopes));
    for (partial, own) in slopes.partials_db.iter_mut().enumerate() {
        let weight =
            given.partial_shares[partial].max(wanted.partial_shares[partial]).sqrt().max(LEAST_WEIGHT);
        *own = weight * slope(*own, wanted.levels.partials_db[partial], top_db)
            + given.partial_shares[partial] * of_bands[partial];
    }
    for (band, own) in slopes.noise_db.iter_mut().enumerate() {
        let in_half = |half: usize| given.noise_shares[half] * band_slopes[half];
        *own = 0.5 * slope(*own, wanted.levels.noise_db[band], top_db)
            + in_half(2 * band)
            + in_half(2 * band + 1);
    }
    slopes
}

#[inline(always)]
fn slope(given_db: f32, wanted_db: f32, top_db: f32) -> f32 {
    let depth_db = top_db - given_db.max(wanted_db);
    let audibility = ((HEARD_DB[1] - depth_db) * (HEARD_DB[1] - HEARD_DB[0]).recip()).clamp(0.03, 1.0);
    audibility * ((given_db - wanted_db) * KNEE_DB.recip()).clamp(-1.0, 1.0)
}
