//! The oscillators of one note.

use std::f32::consts::{LOG2_10, SQRT_2};

use fastrand::Rng;

use super::body::Body;
use super::frame::{FRAMES, Frame, PARTIALS, SILENT_DB, frame_at};
use super::handling::Handling;
use super::life::Life;
use super::math::{LANES, cos_sin, db_to_power, exp2, fraction, log2, pitch_to_hz, sum, wrap};
use super::performance::{Momentum, Performance, risen};
use super::placement::Placement;
use super::ripple::Ripple;
use super::series::Series;
use super::skirts::Skirts;
use super::spectrum::{HopSpectrum, both_sides, fade_towards};
use super::strays::{Setting, Strays};
use super::texture::{Beat, Texture};
use crate::simd::vectorised;

/// The room gets no more of a note's partials than these. It dulls the rest anyway.
const SENT_PARTIALS: usize = 32;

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
    pub handling: &'a Handling,
}

/// One note's partials, with random phases and a life of their own.
pub struct Tone {
    series: Series,
    performance: Performance,
    step_s: f32,
    fundamental_hz: f32,
    /// How much older its life is than the tone, when that is slurred from another.
    head_start_s: f32,
    phases_turns: [f32; PARTIALS],
    skirts: Skirts,
    strays: Strays,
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
            head_start_s: 0.0,
            phases_turns: [0.0; PARTIALS],
            skirts: Skirts::NONE,
            strays: Strays::default(),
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
        (self.glide_semitones, self.struck, self.head_start_s) = (None, false, 0.0);
        self.skirts.remove();
        self.strays.remove();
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
    pub fn set_texture(&mut self, texture: &Texture, beats: &[Beat], velocity: f32, seed: u64) {
        vectorised(
            #[inline(always)]
            || {
                let mut random = Rng::with_seed(!seed);
                self.ripple = Some(Ripple::new(&texture.ripple_db));
                self.performance.follow(beats, &mut random);
                self.skirts.draw(texture, self.step_s, &mut random);
                self.placement.follow(texture, &self.series, &mut random);
                self.strays.draw(&texture.strays, &self.series, velocity, &mut random);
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

    /// What the tone hands on, `time_s` after its start.
    pub fn momentum(&self, time_s: f32) -> Momentum {
        Momentum { age_s: self.head_start_s + time_s, vibrato_turns: self.performance.vibrato_turns }
    }

    /// Has a tone that has yet to add a frame go on with the vibrato of another, and not scoop into its pitch.
    pub fn take_up(&mut self, momentum: Momentum) {
        (self.head_start_s, self.performance.vibrato_turns) = (momentum.age_s, momentum.vibrato_turns);
    }

    pub fn series(&self) -> &Series {
        &self.series
    }

    /// Frequency in Hz and peak amplitude of a partial in the latest frame.
    pub(super) fn partial(&self, index: usize) -> (f32, f32) {
        let amplitude = if index < self.sounding { self.amplitudes[index % PARTIALS] } else { 0.0 };
        (self.series.ratios[index % PARTIALS] * self.fundamental_hz, amplitude)
    }

    /// The same for each that sounds.
    pub fn partials(&self) -> impl Iterator<Item = (f32, f32)> {
        (0..self.sounding).map(|index| self.partial(index)).filter(|&(_, amplitude)| amplitude > 0.0)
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
        let Handling { gain, natural, width, pan, send, partial_limit, phrasing, .. } = *moment.handling;
        let time_s = moment.time_s.max(0.0) + self.head_start_s;
        let detune = natural * self.performance.step_pitch(time_s, phrasing.vibrato) / 100.0;
        let glide = self.glide_semitones.as_ref().map_or(0.0, |semitones| {
            let (frame, share) = frame_at(time_s);
            semitones[frame] + share.min(1.0) * (semitones[frame + 1] - semitones[frame])
        });
        let previous_hz =
            std::mem::replace(&mut self.fundamental_hz, pitch_to_hz(moment.pitch + detune + glide));
        let floor_db = spectrum.floor_db - 20.0 / LOG2_10 * log2(gain.max(1e-9));
        let mut levels_db = moment.levels.partials_db;
        levels_db[partial_limit.min(PARTIALS)..].fill(SILENT_DB);
        let count = audible_count(&levels_db, floor_db).min(PARTIALS);
        self.sounding = count;

        let gain = SQRT_2 * gain * self.enliven(&mut levels_db[..count], moment, time_s, detune);

        let turns = if self.struck && previous_hz == 0.0 {
            self.fundamental_hz * moment.time_s
        } else {
            // The mean of the two frequencies makes the overlapping frames agree half way between them.
            (previous_hz + self.fundamental_hz) / 2.0 * self.step_s
        };
        // The loops vectorise only if these are not read through `self` or `moment` on each turn.
        let (top_hz, fundamental_hz) = (spectrum.top_hz(), self.fundamental_hz);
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
        let amount = natural.min(1.0) * risen(time_s);
        self.performance.beat(
            [&mut along[..count], &mut across[..count]],
            &self.series.octaves,
            time_s,
            amount,
        );
        self.skirts.step([&mut along[..count], &mut across[..count]], amount);

        self.placement.move_to(width, pan, pitch_to_hz(moment.pitch), &self.series);
        self.add_partials([&real, &imaginary], [&along, &across], send, spectrum);
        let gains = self.placement.pan_gains.map(|side| side * gain);
        let setting = Setting { levels_db: &levels_db, floor_db, time_s, fundamental_hz, turns, gains };
        self.strays.add_frame(&setting, &mut spectrum.dry);

        let swell = if self.ripple.is_some() { natural * (1.0 - phrasing.steadiness) } else { 0.0 };
        let (mut noise_db, swell_db) = (moment.levels.noise_db, swell * self.performance.swell_db(time_s));
        noise_db.iter_mut().for_each(|level_db| *level_db += swell_db);
        spectrum.add_rippled_noise(
            &noise_db,
            self.ripple.as_ref(),
            self.placement.pan_gains,
            moment.handling,
        );
    }

    /// Moves the levels by shimmer and by vibrato under the body. Returns the gain that steadies their sum.
    #[inline(always)]
    fn enliven(&mut self, levels_db: &mut [f32], moment: &Moment, time_s: f32, detune: f32) -> f32 {
        let steadiness = moment.handling.phrasing.steadiness;
        let steady_power = if steadiness > 0.0 { power(levels_db) } else { 0.0 };
        if detune != 0.0 {
            for (level_db, octaves) in levels_db.iter_mut().zip(self.series.octaves) {
                let pitch = moment.pitch + 12.0 * octaves;
                *level_db += moment.body.gain_db(pitch + detune) - moment.body.gain_db(pitch);
            }
        }
        self.performance.shimmer(levels_db, time_s, moment.handling.natural);
        if steady_power > 0.0 { exp2(steadiness / 2.0 * log2(steady_power / power(levels_db))) } else { 1.0 }
    }

    /// Each partial is its steady phasor times 1 plus its movement, which the two channels turn opposite ways.
    #[inline(always)]
    fn add_partials(
        &self,
        [real, imaginary]: [&[f32; PARTIALS]; 2],
        [along, across]: [&[f32; PARTIALS]; 2],
        send: f32,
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
        let (power, ratios) = (sum(&powers[..count]), &self.series.ratios);
        spectrum.dry.power += power;
        spectrum.dry.add_partials(self.fundamental_hz, ratios, &powers[..count], &phasors, 1.0);
        if send > 0.0 {
            spectrum.send.power += send * send * power;
            let sent = &powers[..count.min(SENT_PARTIALS)];
            spectrum.send.add_partials(self.fundamental_hz, ratios, sent, &phasors, send);
        }
    }
}

/// Of whole vectors of partials.
#[inline(always)]
fn power(levels_db: &[f32]) -> f32 {
    let mut powers = [0.0; PARTIALS];
    powers.iter_mut().zip(levels_db).for_each(|(power, level_db)| *power = db_to_power(*level_db));
    sum(&powers[..levels_db.len().min(PARTIALS)])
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
