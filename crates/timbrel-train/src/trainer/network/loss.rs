//! What the network is asked for: levels in dB, weighted by how much each is heard.

use fastrand::Rng;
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
        for (&(lesson, frame), outputs) in rows.iter().zip(outputs.chunks_exact_mut(self.outputs())) {
            let Lesson { frames, bands, .. } = &self.lessons[lesson];
            let slopes = slopes(&self.frame(outputs), &frames[frame], bands, self.tops_db[lesson][frame]);
            let (partials, noise) = outputs.split_at_mut(self.partial_count);
            partials.copy_from_slice(&slopes.partials_db[..self.partial_count]);
            noise.copy_from_slice(&slopes.noise_db);
        }
    }
}

/// The loss's slope for each level. It has two terms: the level's own error, which counts for less where
/// others share its critical band, and the error of that band's power.
fn slopes(given: &Frame, wanted: &Frame, bands: &Bands, top_db: f32) -> Frame {
    let slope = |given_db: f32, wanted_db: f32| {
        let depth_db = top_db - given_db.max(wanted_db);
        let audibility = ((HEARD_DB[1] - depth_db) / (HEARD_DB[1] - HEARD_DB[0])).clamp(0.03, 1.0);
        audibility * ((given_db - wanted_db) / KNEE_DB).clamp(-1.0, 1.0)
    };
    let (given_powers, wanted_powers) = (bands.powers(given), bands.powers(wanted));
    let band_slopes: [f32; Bands::COUNT] =
        std::array::from_fn(|band| slope(power_to_db(given_powers[band]), power_to_db(wanted_powers[band])));
    let (given, wanted) = (bands.heard(given), bands.heard(wanted));
    let mut slopes = Frame::flat(0.0);
    for partial in 0..PARTIALS {
        let (band, given_db, wanted_db) =
            (bands.members[partial], given.partials_db[partial], wanted.partials_db[partial]);
        let given_share = db_to_power(given_db) / given_powers[band];
        let share = given_share.max(db_to_power(wanted_db) / wanted_powers[band]);
        slopes.partials_db[partial] =
            share.sqrt().max(0.15) * slope(given_db, wanted_db) + given_share * band_slopes[band];
    }
    for band in 0..NOISE_BANDS {
        let in_half =
            |half: usize| db_to_power(given.noise_db[band]) / 2.0 / given_powers[half] * band_slopes[half];
        slopes.noise_db[band] = 0.5 * slope(given.noise_db[band], wanted.noise_db[band])
            + in_half(2 * band)
            + in_half(2 * band + 1);
    }
    slopes
}
