//! One note's partials, with all that it draws at random.

use std::f32::consts::{LOG2_10, SQRT_2};

use fastrand::Rng;
use realfft::num_complex::Complex32;

use super::body::Body;
use super::frame::{FRAMES, Frame, PARTIALS, SILENT_DB, frame_at};
use super::handling::Handling;
use super::life::Life;
use super::math::{LANES, any_above, db_to_power, fraction, gain_to_db, log2, sum, wrap};
use super::oscillators::{Oscillators, Partners, Sketch};
use super::performance::{Momentum, Performance, risen};
use super::placement::Placement;
use super::ripple::Ripple;
use super::series::Series;
use super::skirts::Skirts;
use super::spectrum::Mix;
use super::strays::{Setting, Strays};
use super::sway::Sway;
use super::texture::{Beat, Texture};
use crate::simd::vectorised;

/// Further partials add little to the loudness.
const LOUD_PARTIALS: usize = 32;

/// How a tone is to sound in one frame.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub time_s: f32,
    /// A fractional MIDI note.
    pub pitch: f32,
    /// Gives the change in level when the tone's own vibrato moves it off `pitch`.
    pub body: &'a Body,
    pub handling: &'a Handling,
}

/// One note's partials, with random phases and a life of their own.
pub struct Tone {
    pub(super) series: Series,
    pub(super) oscillators: Oscillators,
    pub(super) placement: Placement,
    /// Only the noise of a note with a texture has one, and follows the partials' level.
    ripple: Option<Ripple>,
    pub(super) performance: Performance,
    /// How much older its life is than the tone, when that is slurred from another.
    head_start_s: f32,
    /// Whether it is two steady notes. Their beats are too fast for frames, which would mirror them.
    is_pair: bool,
    is_old_take: bool,
    pub(super) skirts: Skirts,
    strays: Strays,
    glide_semitones: Option<[f32; FRAMES]>,
}

impl Default for Tone {
    fn default() -> Self {
        Self {
            series: Series::stretched(0.0),
            oscillators: Oscillators::STILL,
            placement: Placement::CENTRE,
            ripple: None,
            performance: Performance::still(),
            head_start_s: 0.0,
            is_pair: false,
            is_old_take: false,
            skirts: Skirts::NONE,
            strays: Strays::default(),
            glide_semitones: None,
        }
    }
}

impl Tone {
    /// Becomes a new tone, whose frames will be `step_s` apart. Moving its 11 KB takes longer than drawing them.
    pub(super) fn restart(&mut self, series: &Series, life: &Life, step_s: f32, seed: u64) {
        self.series.clone_from(series);
        self.oscillators.restart(step_s);
        (self.ripple, self.glide_semitones, self.head_start_s, self.is_pair) = (None, None, 0.0, false);
        self.is_old_take = false;
        self.skirts.remove();
        self.strays.remove();
        vectorised(
            #[inline(always)]
            || {
                let mut random = Rng::with_seed(seed);
                self.performance.draw(life, &series.octaves, step_s, &mut random);
                for phase_turns in &mut self.oscillators.phases_turns {
                    *phase_turns = fraction(&mut random) - 0.5;
                }
                self.placement.draw(&mut random);
            },
        );
    }

    /// Gives a tone that has yet to add a frame the texture and beats of a recording.
    pub fn set_texture(&mut self, texture: &Texture, beats: &[Beat], velocity: f32, seed: u64) {
        vectorised(
            #[inline(always)]
            || {
                let mut random = Rng::with_seed(!seed);
                self.ripple = Some(Ripple::new(&texture.ripple_db));
                self.performance.follow(beats, texture.extra_vibrato, &mut random);
                self.is_pair = self.performance.beats() && !beats.is_empty() && texture.skirts.is_empty();
                self.skirts.draw(texture, self.oscillators.step_s, &mut random);
                self.placement.follow(texture, &self.series, &mut random);
                self.strays.draw(&texture.strays, &self.series, velocity, &mut random);
                self.glide_semitones = texture.glide_semitones.last().map(|last| {
                    std::array::from_fn(|frame| *texture.glide_semitones.get(frame).unwrap_or(last))
                });
                self.oscillators.struck = self.performance.beats();
                // A blown or bowed note may start anywhere in its period.
                let start_turns = if self.oscillators.struck { 0.0 } else { fraction(&mut random) };
                let learned = texture.phases_turns.iter().zip(&texture.scatters_turns);
                for (index, (phase_turns, scatter_turns)) in learned.enumerate().take(PARTIALS) {
                    let lead_turns = texture.leads_turns.get(index).unwrap_or(&0.0);
                    let strayed_turns = 2.0 * scatter_turns * self.oscillators.phases_turns[index];
                    let moved_turns = wrap(self.series.ratios[index] * start_turns);
                    self.oscillators.phases_turns[index] =
                        phase_turns - lead_turns / 2.0 + strayed_turns + moved_turns;
                }
            },
        );
    }

    /// Plays as instruments of formats 1 and 2 do, so that their projects keep the same take.
    pub fn keep_old_take(&mut self) {
        (self.is_old_take, self.is_pair, self.skirts.is_chained) = (true, false, true);
    }

    /// What the tone hands on, `time_s` after its start.
    pub fn momentum(&self, time_s: f32) -> Momentum {
        Momentum { age_s: self.head_start_s + time_s, vibrato_turns: self.performance.swaying.vibrato_turns }
    }

    /// Has a tone that has yet to add a frame go on with the vibrato of another, and not scoop into its pitch.
    pub fn take_up(&mut self, momentum: Momentum) {
        (self.head_start_s, self.performance.swaying.vibrato_turns) =
            (momentum.age_s, momentum.vibrato_turns);
    }

    pub fn series(&self) -> &Series {
        &self.series
    }

    /// Frequency in Hz and peak amplitude of a partial in the latest frame.
    pub(super) fn partial(&self, index: usize) -> (f32, f32) {
        let Oscillators { amplitudes, sounding, fundamental_hz, .. } = &self.oscillators;
        let amplitude = if index < *sounding { amplitudes[index % PARTIALS] } else { 0.0 };
        (self.series.ratios[index % PARTIALS] * fundamental_hz, amplitude)
    }

    /// The same for each that sounds.
    pub fn partials(&self) -> impl Iterator<Item = (f32, f32)> {
        (0..self.oscillators.sounding)
            .map(|index| self.partial(index))
            .filter(|&(_, amplitude)| amplitude > 0.0)
    }

    /// Takes one step and adds the tone's frame. The levels in `sketch` have the body's gains at its pitch in them.
    pub(super) fn add_frame(&mut self, moment: &Moment, sketch: &mut Sketch, to: &mut Mix) {
        vectorised(
            #[inline(always)]
            || {
                sketch.floor_db = floor_db(moment.handling, to);
                let sway = self.performance.sway();
                self.sketch(moment, sway, 1.0, sketch);
                let Sketch { along, across, count, movement, .. } = sketch;
                self.skirts.step([&mut along[..*count], &mut across[..*count]], *movement);
                let layout = (&self.series.ratios, &self.placement.channels);
                let partners = self.take_partners(sketch, 1.0);
                self.oscillators.add_frame(moment.time_s, sketch, layout, moment.handling, to);
                if let Some(partners) = &partners {
                    self.oscillators.add_partners(partners, layout, moment.handling.send, to);
                }
                self.add_strays(
                    moment,
                    (&sketch.levels.partials_db, sketch.floor_db),
                    (self.oscillators.fundamental_hz, self.oscillators.turns),
                    1.0,
                    to,
                );
                self.add_noise(sketch, moment.handling, to);
            },
        );
    }

    /// Takes one step of its life, completes a `sketch` of levels and a floor but for the skirts, and places the
    /// partials. The body answers the vibrato by `body_share`.
    #[inline(always)]
    pub(super) fn sketch(&mut self, moment: &Moment, sway: Sway, body_share: f32, sketch: &mut Sketch) {
        let Handling { natural, partial_limit, phrasing, .. } = *moment.handling;
        let time_s = moment.time_s.max(0.0) + self.head_start_s;
        let detune = natural * self.performance.follow_sway(sway, time_s, phrasing.vibrato) / 100.0;
        let glide = self.glide_semitones.as_ref().map_or(0.0, |semitones| {
            let (frame, share) = frame_at(time_s);
            semitones[frame] + share.min(1.0) * (semitones[frame + 1] - semitones[frame])
        });
        let Sketch { levels: Frame { partials_db: levels_db, .. }, along, across, .. } = sketch;
        if partial_limit < PARTIALS {
            levels_db[partial_limit..].fill(SILENT_DB);
        }
        let count = audible_count(levels_db, sketch.floor_db).min(PARTIALS);
        (sketch.pitch, sketch.count) = (moment.pitch + detune + glide, count);
        self.enliven(&mut levels_db[..count], moment, time_s, body_share * detune);

        let (along, across, amount) =
            (&mut along[..count], &mut across[..count], natural.min(1.0) * risen(time_s));
        let moves = self.performance.beats() || self.skirts.are_present();
        if !self.performance.beat([along, across], &self.series.octaves, time_s, amount) && moves {
            [along, across].into_iter().for_each(|part| part.fill(0.0));
        }
        sketch.movement = if moves { amount } else { 0.0 };
        self.place(moment);

        let swell = if self.ripple.is_some() { natural * (1.0 - phrasing.steadiness) } else { 0.0 };
        let swell_db = swell * self.performance.swell_db(time_s);
        sketch.levels.noise_db.iter_mut().for_each(|level_db| *level_db += swell_db);
    }

    #[inline(always)]
    pub(super) fn place(&mut self, &Moment { pitch, handling, .. }: &Moment) {
        self.placement.move_to(handling.width, handling.pan, pitch, &self.series);
    }

    /// Moves a pair's beats out of its `sketch`, and scales them.
    pub(super) fn take_partners(&self, sketch: &mut Sketch, scale: f32) -> Option<Partners> {
        let take = |index: usize| {
            Complex32::new(
                std::mem::take(&mut sketch.along[index]),
                std::mem::take(&mut sketch.across[index]),
            ) * scale
        };
        self.is_pair.then(|| Partners {
            factors: std::array::from_fn(take),
            offsets_hz: self.performance.partners_hz(),
        })
    }

    /// Moves the levels by shimmer and by vibrato under the body.
    #[inline(always)]
    fn enliven(&mut self, levels_db: &mut [f32], moment: &Moment, time_s: f32, detune: f32) {
        let steadiness = moment.handling.phrasing.steadiness;
        let steady_power = if steadiness > 0.0 { power(levels_db) } else { 0.0 };
        if detune != 0.0 {
            moment.body.answer(levels_db, &self.series.octaves, moment.pitch, detune);
        }
        self.performance.shimmer(levels_db, time_s, moment.handling.natural);
        if steady_power > 0.0 {
            let back_db = steadiness * 10.0 / LOG2_10 * log2(steady_power / power(levels_db));
            levels_db.iter_mut().for_each(|level_db| *level_db += back_db);
        }
    }

    #[inline(always)]
    pub(super) fn add_noise(&self, sketch: &Sketch, handling: &Handling, to: &mut Mix) {
        to.dry.is_old_take |= self.is_old_take;
        let floor_db = sketch.floor_db + (to.floors.noise_db - to.floors.partials_db);
        if self.is_old_take || any_above(&sketch.levels.noise_db, floor_db) {
            to.add_shaped_noise(
                &sketch.levels.noise_db,
                self.ripple.as_ref(),
                self.placement.pan_gains,
                handling,
            );
        }
    }

    pub(super) fn has_strays(&self) -> bool {
        self.strays.count > 0
    }

    /// Adds a `share` of the strays' power, beside oscillators that have just turned by so much.
    #[inline(always)]
    pub(super) fn add_strays(
        &mut self,
        moment: &Moment,
        (levels_db, floor_db): (&[f32; PARTIALS], f32),
        (fundamental_hz, turns): (f32, f32),
        share: f32,
        to: &mut Mix,
    ) {
        let gains = self.placement.pan_gains.map(|side| side * SQRT_2 * share.sqrt() * moment.handling.gain);
        let setting = Setting { levels_db, floor_db, time_s: moment.time_s, fundamental_hz, turns, gains };
        self.strays.add_frame(&setting, to);
    }
}

/// The level, before the gain, under which a partial is left out.
#[inline(always)]
pub(super) fn floor_db(handling: &Handling, mix: &Mix) -> f32 {
    mix.floors.partials_db - gain_to_db(handling.gain)
}

#[inline(always)]
fn power(levels_db: &[f32]) -> f32 {
    let mut powers = [0.0; LOUD_PARTIALS];
    powers.iter_mut().zip(levels_db).for_each(|(power, level_db)| *power = db_to_power(*level_db));
    sum(&powers)
}

/// How many partials, in whole vectors, it takes to include every audible one.
#[inline(always)]
fn audible_count(levels_db: &[f32; PARTIALS], floor_db: f32) -> usize {
    let audible = |lanes: &[f32; LANES]| any_above(lanes, floor_db);
    levels_db.as_chunks().0.iter().rposition(audible).map_or(0, |last| (last + 1) * LANES)
}
