//! The oscillators of one note.

use std::f32::consts::{LOG2_10, SQRT_2};

use fastrand::Rng;

use super::body::Body;
use super::frame::{FRAMES, Frame, PARTIALS, SILENT_DB, frame_at};
use super::life::Life;
use super::math::{LANES, cos_sin, db_to_power, exp2, fraction, log2, pitch_to_hz, sum, wrap};
use super::performance::{Performance, risen};
use super::placement::Placement;
use super::ripple::Ripple;
use super::series::Series;
use super::skirts::Skirts;
use super::spectrum::{HopSpectrum, both_sides, fade_towards};
use super::texture::{Beat, Texture};
use crate::simd::vectorised;

/// How a tone is to sound in one frame.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub time_s: f32,
    /// A fractional MIDI note.
    pub pitch: f32,
    /// Levels with the body's gains at `pitch` already in them.
    pub levels: &'a Frame,
    /// Gives the change in level when the tone's own vibrato moves it off `pitch`.
    pub body: &'a Body,
    pub gain: f32,
    /// Scales the life; 0 is a steady tone.
    pub natural: f32,
    /// From 0, mono, to 1.
    pub width: f32,
    /// From -1, left, to 1.
    pub pan: f32,
    pub partial_limit: usize,
}

/// One note's partials, with random phases and a life of their own.
pub struct Tone {
    series: Series,
    performance: Performance,
    step_s: f32,
    fundamental_hz: f32,
    phases_turns: [f32; PARTIALS],
    skirts: Skirts,
    placement: Placement,
    /// Only the noise of a note with a texture has one, and follows the partials' level.
    ripple: Option<Ripple>,
    glide_semitones: Option<[f32; FRAMES]>,
    /// Whether the phases are those of the note's first sample.
    struck: bool,
    amplitudes: [f32; PARTIALS],
    sounding: usize,
}

impl Default for Tone {
    fn default() -> Self {
        Self {
            series: Series::stretched(0.0),
            performance: Performance::still(),
            step_s: 0.0,
            fundamental_hz: 0.0,
            phases_turns: [0.0; PARTIALS],
            skirts: Skirts::NONE,
            placement: Placement::CENTRE,
            ripple: None,
            glide_semitones: None,
            struck: false,
            amplitudes: [0.0; PARTIALS],
            sounding: 0,
        }
    }
}

impl Tone {
    /// A tone whose frames will be `step_s` apart.
    pub fn new(series: Series, life: &Life, step_s: f32, seed: u64) -> Self {
        let mut tone = Self::default();
        tone.restart(&series, life, step_s, seed);
        tone
    }

    /// Becomes a [`new`](Self::new) tone where it stands, as moving its 11 KB takes longer than drawing them.
    pub fn restart(&mut self, series: &Series, life: &Life, step_s: f32, seed: u64) {
        self.series.clone_from(series);
        (self.step_s, self.fundamental_hz, self.sounding, self.ripple) = (step_s, 0.0, 0, None);
        (self.glide_semitones, self.struck) = (None, false);
        self.skirts.remove();
        vectorised(
            #[inline(always)]
            || {
                let mut random = Rng::with_seed(seed);
                self.performance.draw(life, &series.octaves, step_s, &mut random);
                for phase_turns in &mut self.phases_turns {
                    *phase_turns = fraction(&mut random) - 0.5;
                }
                self.placement.draw(&mut random);
            },
        );
    }

    /// Gives a tone that has yet to add a frame the texture and beats of a recording.
    pub fn set_texture(&mut self, texture: &Texture, beats: &[Beat], seed: u64) {
        vectorised(
            #[inline(always)]
            || {
                let mut random = Rng::with_seed(!seed);
                self.ripple = Some(Ripple::new(&texture.ripple_db));
                self.performance.follow(beats, &mut random);
                self.skirts.draw(texture, self.step_s, &mut random);
                self.placement.follow(texture, &self.series, &mut random);
                self.glide_semitones = texture.glide_semitones.last().map(|last| {
                    std::array::from_fn(|frame| *texture.glide_semitones.get(frame).unwrap_or(last))
                });
                self.struck = self.performance.beats();
                // A blown or bowed note may start anywhere in its period.
                let start_turns = if self.struck { 0.0 } else { fraction(&mut random) };
                let learned = texture.phases_turns.iter().zip(&texture.scatters_turns);
                for (index, (phase_turns, scatter_turns)) in learned.enumerate().take(PARTIALS) {
                    let lead_turns = texture.leads_turns.get(index).unwrap_or(&0.0);
                    let strayed_turns = 2.0 * scatter_turns * self.phases_turns[index];
                    let moved_turns = wrap(self.series.ratios[index] * start_turns);
                    self.phases_turns[index] = phase_turns - lead_turns / 2.0 + strayed_turns + moved_turns;
                }
            },
        );
    }

    pub fn series(&self) -> &Series {
        &self.series
    }

    /// Frequency in Hz and peak amplitude of each partial in the latest frame.
    pub fn partials(&self) -> impl Iterator<Item = (f32, f32)> {
        let frequencies_hz = self.series.ratios.iter().map(|ratio| ratio * self.fundamental_hz);
        frequencies_hz.zip(self.amplitudes).take(self.sounding).filter(|&(_, amplitude)| amplitude > 0.0)
    }

    /// Takes one step and adds the tone's frame to `spectrum`.
    pub fn add_frame(&mut self, moment: &Moment, spectrum: &mut HopSpectrum) {
        vectorised(
            #[inline(always)]
            || self.add_frame_inline(moment, spectrum),
        );
    }

    #[inline(always)]
    fn add_frame_inline(&mut self, moment: &Moment, spectrum: &mut HopSpectrum) {
        let time_s = moment.time_s.max(0.0);
        let detune = moment.natural * self.performance.step_pitch(time_s) / 100.0;
        let glide = self.glide_semitones.as_ref().map_or(0.0, |semitones| {
            let (frame, share) = frame_at(time_s);
            semitones[frame] + share.min(1.0) * (semitones[frame + 1] - semitones[frame])
        });
        let previous_hz =
            std::mem::replace(&mut self.fundamental_hz, pitch_to_hz(moment.pitch + detune + glide));
        let floor_db = spectrum.floor_db - 20.0 / LOG2_10 * log2(moment.gain.max(1e-9));
        let mut levels_db = moment.levels.partials_db;
        levels_db[moment.partial_limit.min(PARTIALS)..].fill(SILENT_DB);
        let count = audible_count(&levels_db, floor_db).min(PARTIALS);
        self.sounding = count;

        if detune != 0.0 {
            for (level_db, octaves) in levels_db[..count].iter_mut().zip(self.series.octaves) {
                let pitch = moment.pitch + 12.0 * octaves;
                *level_db += moment.body.gain_db(pitch + detune) - moment.body.gain_db(pitch);
            }
        }
        self.performance.shimmer(&mut levels_db[..count], time_s, moment.natural);

        let turns = if self.struck && previous_hz == 0.0 {
            self.fundamental_hz * moment.time_s
        } else {
            // The mean of the two frequencies makes the overlapping frames agree half way between them.
            (previous_hz + self.fundamental_hz) / 2.0 * self.step_s
        };
        // The loops vectorise only if these are not read through `self` or `moment` on each turn.
        let (top_hz, fundamental_hz, gain) = (spectrum.top_hz(), self.fundamental_hz, SQRT_2 * moment.gain);
        let (mut real, mut imaginary) = ([0.0; PARTIALS], [0.0; PARTIALS]);
        for index in 0..count {
            let fade = fade_towards(top_hz, self.series.ratios[index] * fundamental_hz);
            let amplitude = gain * fade * exp2(levels_db[index] * (LOG2_10 / 20.0));
            real[index] = if levels_db[index] > floor_db { amplitude } else { 0.0 };
        }
        self.amplitudes[..count].copy_from_slice(&real[..count]);
        for index in 0..count {
            let phase_turns = wrap(self.phases_turns[index] + wrap(self.series.ratios[index] * turns));
            let (cos, sin) = cos_sin(phase_turns);
            self.phases_turns[index] = phase_turns;
            (real[index], imaginary[index]) = (real[index] * cos, real[index] * sin);
        }
        let [mut along, mut across] = [[0.0; PARTIALS]; 2];
        let amount = moment.natural.min(1.0) * risen(time_s);
        self.performance.beat(
            [&mut along[..count], &mut across[..count]],
            &self.series.octaves,
            time_s,
            amount,
        );
        self.skirts.step([&mut along[..count], &mut across[..count]], amount);

        self.placement.move_to(moment.width, moment.pan, pitch_to_hz(moment.pitch), &self.series);
        self.add_partials([&real, &imaginary], [&along, &across], spectrum);
        let swell_db =
            if self.ripple.is_some() { moment.natural * self.performance.swell_db(time_s) } else { 0.0 };
        let mut noise = moment.levels.noise_db;
        noise.iter_mut().for_each(|band| *band = moment.gain * moment.gain * db_to_power(*band + swell_db));
        spectrum.noise.add(&noise, self.ripple.as_ref(), self.placement.pan_gains, moment.width);
        spectrum.power += sum(&noise);
    }

    /// Each partial is its steady phasor times 1 plus its movement, which the two channels turn opposite ways.
    #[inline(always)]
    fn add_partials(
        &self,
        [real, imaginary]: [&[f32; PARTIALS]; 2],
        [along, across]: [&[f32; PARTIALS]; 2],
        spectrum: &mut HopSpectrum,
    ) {
        let (count, Placement { leads, gains, .. }) = (self.sounding.min(PARTIALS), &self.placement);
        let (parting_cos, parting_sin) = self.placement.parting;
        let (mut phasors, mut powers) = ([[[0.0; 2]; 2]; PARTIALS], [0.0; PARTIALS]);
        for index in 0..count {
            let channel = |gain: f32, sign: f32| {
                let [x, y] = product([along[index], across[index]], [parting_cos, sign * parting_sin]);
                let steady =
                    product([real[index], imaginary[index]], [leads[0][index], sign * leads[1][index]]);
                product(steady, [gain + gain * x, gain * y])
            };
            phasors[index] = both_sides(channel(gains[0][index], 1.0), channel(gains[1][index], -1.0));
            powers[index] = self.amplitudes[index] * self.amplitudes[index] / 2.0;
        }
        spectrum.power += sum(&powers[..count]);
        spectrum.add_partials(self.fundamental_hz, &self.series.ratios, &powers[..count], &phasors);
    }
}

/// Of two complex numbers.
#[inline(always)]
fn product([a, b]: [f32; 2], [c, d]: [f32; 2]) -> [f32; 2] {
    [a * c - b * d, a * d + b * c]
}

/// How many partials, in whole vectors, it takes to include every audible one.
#[inline(always)]
fn audible_count(levels_db: &[f32; PARTIALS], floor_db: f32) -> usize {
    let audible =
        |lanes: &[f32; LANES]| lanes.iter().fold(false, |any, &level_db| any | (level_db > floor_db));
    levels_db.as_chunks().0.iter().rposition(audible).map_or(0, |last| (last + 1) * LANES)
}
