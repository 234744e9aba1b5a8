//! Walks through a note's frames and hands them to its oscillators, for the engine and the trainer alike.

use super::body::Body;
use super::frame::{FRAME_TIMES_S, Frame, NOISE_BANDS, SILENT_DB, frame_at, share_after};
use super::handling::Handling;
use super::life::Life;
use super::math::{between, gain_to_db, pitch_to_hz};
use super::series::Series;
use super::spectrum::HopSpectrum;
use super::tone::{Moment, Tone};
use crate::simd::prefetch;

/// A damper takes the high partials first: this much faster for each octave.
const DAMPING_PER_OCTAVE: f32 = 0.2;
const NOISE_DAMPING: f32 = 1.4;
/// Lifting the very start of an attack any further would bring up little but noise.
const MOST_LEVELLING_DB: f32 = 18.0;

/// A note as it is to sound.
pub trait Course {
    /// A fractional MIDI note.
    fn pitch(&self) -> f32;
    fn body(&self) -> &Body;
    /// The loudness of the note as a whole. Only one that is phrased needs any.
    fn held_db(&self) -> f32 {
        0.0
    }
    /// Writes one of its frames, with the body's gains in it, and returns that frame's loudness.
    fn fill_frame(&self, index: usize, frame: &mut Frame) -> f32;
}

/// Where a note stands in one frame, and how it is played there.
pub struct Cue<'a, C> {
    pub course: &'a C,
    pub time_s: f32,
    pub handling: &'a Handling,
}

impl<C: Course> Cue<'_, C> {
    pub(super) fn moment(&self) -> Moment<'_> {
        let &Self { course, time_s, handling } = self;
        Moment { time_s, pitch: course.pitch(), body: course.body(), handling }
    }
}

pub struct Player {
    pub tone: Tone,
    /// How far a damper has lowered the fundamental.
    pub damped_db: f32,
    /// The frames on either side of the latest time, the even one first, their loudness, and the index of the earlier.
    span: [Frame; 2],
    span_db: [f32; 2],
    span_index: Option<usize>,
    loudness_db: f32,
    noise_db: [f32; NOISE_BANDS],
}

impl Default for Player {
    fn default() -> Self {
        Self {
            tone: Tone::default(),
            damped_db: 0.0,
            span: [Frame::SILENT; 2],
            span_db: [SILENT_DB; 2],
            span_index: None,
            loudness_db: SILENT_DB,
            noise_db: Frame::SILENT.noise_db,
        }
    }
}

impl Player {
    /// Becomes the player of a new note, whose frames will be `step_s` apart.
    pub fn restart(&mut self, series: &Series, life: &Life, step_s: f32, seed: u64) {
        self.tone.restart(series, life, step_s, seed);
        (self.span_index, self.damped_db) = (None, 0.0);
    }

    /// To be called when the course has changed, from this frame on.
    pub fn forget_frames_from(&mut self, frame: usize) {
        self.span_index.take_if(|index| *index + 1 >= frame);
    }

    /// Of the latest frame, before the gain.
    pub fn loudness_db(&self) -> f32 {
        self.loudness_db
    }

    /// Of the latest frame, before the gain.
    pub fn noise_db(&self) -> &[f32; NOISE_BANDS] {
        &self.noise_db
    }

    /// Asks for what a frame reads. Between live blocks, other work pushes the notes out of the cache.
    pub fn prefetch(&self) {
        prefetch(self);
    }

    /// Takes one step, and adds the frame.
    #[inline(always)]
    pub fn add_frame(&mut self, cue: &Cue<impl Course>, to: &mut HopSpectrum) {
        let HopSpectrum { mix, sketches: [sketch, _], .. } = to;
        self.fill_levels(cue, &mut sketch.levels);
        self.tone.add_frame(&cue.moment(), sketch, mix);
    }

    #[inline(always)]
    pub(super) fn fill_levels(
        &mut self,
        &Cue { course, time_s, handling }: &Cue<impl Course>,
        levels: &mut Frame,
    ) {
        let time_s = time_s.max(handling.phrasing.skipped_s);
        let is_around = |&index: &usize| (FRAME_TIMES_S[index]..FRAME_TIMES_S[index + 1]).contains(&time_s);
        let index = self.span_index.filter(is_around).unwrap_or_else(|| frame_at(time_s).0);
        if self.span_index != Some(index) {
            self.move_span(course, index);
        }
        let share = share_after(index, time_s);
        let (from, to) = (&self.span[index % 2], &self.span[1 - index % 2]);
        let (loudness_db, damped_db) =
            (between(self.span_db[index % 2], self.span_db[1 - index % 2], share), self.damped_db);
        let lift_db = handling.phrasing.levelling * (course.held_db() - loudness_db).min(MOST_LEVELLING_DB);
        for (partial, octaves) in self.tone.series.octaves.iter().enumerate() {
            levels.partials_db[partial] = between(from.partials_db[partial], to.partials_db[partial], share)
                + (lift_db - damped_db * (1.0 + DAMPING_PER_OCTAVE * octaves.max(0.0)));
        }
        let noise_db = gain_to_db(handling.noise) + lift_db - NOISE_DAMPING * damped_db;
        for band in 0..NOISE_BANDS {
            levels.noise_db[band] = between(from.noise_db[band], to.noise_db[band], share) + noise_db;
        }
        handling.shape_noise(&mut levels.noise_db);
        if let Some(filter) = &handling.filter {
            filter.apply(&mut levels.partials_db, &self.tone.series.ratios, pitch_to_hz(course.pitch()));
        }
        (self.loudness_db, self.noise_db) = (loudness_db + lift_db - damped_db, levels.noise_db);
    }

    /// Brings `span` to the frames `index` and `index + 1`.
    #[inline(always)]
    fn move_span(&mut self, course: &impl Course, index: usize) {
        let known = usize::from(self.span_index.is_some_and(|old| old + 1 == index));
        self.span_index = Some(index);
        for index in index + known..index + 2 {
            self.span_db[index % 2] = course.fill_frame(index, &mut self.span[index % 2]);
        }
    }
}
