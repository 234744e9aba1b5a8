//! The oscillators of one note.

use std::f32::consts::{FRAC_PI_4, LOG2_10, SQRT_2};

use fastrand::Rng;

use super::body::Body;
use super::frame::{Frame, PARTIALS, SILENT_DB};
use super::life::Life;
use super::math::{cos_sin, db_to_power, exp2, fraction, log2, pitch_to_hz, sum, wrap};
use super::performance::Performance;
use super::series::Series;
use super::spectrum::{Spectrum, both_sides, fade_towards};
use crate::simd::vectorised;

/// Partials are worked on in whole vectors.
const LANES: usize = 8;
/// The most that a channel's phase strays at full width. At half width, mono loses under 1.6 dB.
const WIDEST_TURNS: f32 = 0.185;
/// How much earlier the nearer ear hears a note that is fully to one side.
const EAR_DELAY_S: f32 = 0.0005;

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
    /// From -1 to 1: how each partial's phase parts between the channels.
    spreads: [f32; PARTIALS],
    /// Cosines and sines of the left channel's phase lead, and the width, pan and pitch that they are for.
    leads: [[f32; PARTIALS]; 2],
    placed_at: [f32; 3],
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
            spreads: [0.0; PARTIALS],
            leads: [[0.0; PARTIALS]; 2],
            placed_at: [f32::NAN; 3],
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

    /// Becomes a [`new`](Self::new) tone where it stands, as moving its 7 KB takes longer than drawing them.
    pub fn restart(&mut self, series: &Series, life: &Life, step_s: f32, seed: u64) {
        self.series.clone_from(series);
        (self.step_s, self.fundamental_hz, self.placed_at, self.sounding) = (step_s, 0.0, [f32::NAN; 3], 0);
        vectorised(
            #[inline(always)]
            || {
                let mut random = Rng::with_seed(seed);
                self.performance.draw(life, &series.octaves, step_s, &mut random);
                for phase_turns in &mut self.phases_turns {
                    *phase_turns = fraction(&mut random) - 0.5;
                }
                for spread in &mut self.spreads {
                    *spread = 2.0 * fraction(&mut random) - 1.0;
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
    pub fn add_frame(&mut self, moment: &Moment, spectrum: &mut Spectrum) {
        vectorised(
            #[inline(always)]
            || self.add_frame_inline(moment, spectrum),
        );
    }

    #[inline(always)]
    fn add_frame_inline(&mut self, moment: &Moment, spectrum: &mut Spectrum) {
        let time_s = moment.time_s.max(0.0);
        let detune = moment.natural * self.performance.step_pitch(time_s) / 100.0;
        let previous_hz = std::mem::replace(&mut self.fundamental_hz, pitch_to_hz(moment.pitch + detune));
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

        // The mean of the two frequencies makes the overlapping frames agree half way between them.
        let turns = (previous_hz + self.fundamental_hz) / 2.0 * self.step_s;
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
        let phasors = [&mut real[..count], &mut imaginary[..count]];
        self.performance.beat(phasors, &self.series.octaves, time_s, moment.natural);

        let gains = self.place(moment);
        self.add_partials(&real[..count], &imaginary[..count], gains, spectrum);
        let mut noise = moment.levels.noise_db;
        noise.iter_mut().for_each(|band| *band = moment.gain * moment.gain * db_to_power(*band));
        spectrum.noise.add(&noise, gains, moment.width);
        spectrum.power += sum(&noise);
    }

    /// Brings the phase leads up to date, and returns the gains of the two channels.
    #[inline(always)]
    fn place(&mut self, moment: &Moment) -> [f32; 2] {
        let placement = [moment.width, moment.pan, moment.pan * pitch_to_hz(moment.pitch)];
        if placement != self.placed_at {
            self.placed_at = placement;
            for index in 0..PARTIALS {
                let delay_turns = placement[2] * self.series.ratios[index] * (EAR_DELAY_S / 2.0);
                let lead_turns = placement[0] * WIDEST_TURNS * self.spreads[index] - delay_turns;
                (self.leads[0][index], self.leads[1][index]) = cos_sin(wrap(lead_turns));
            }
        }
        if moment.pan == 0.0 {
            return [1.0; 2];
        }
        let (right, left) = ((1.0 + moment.pan) * FRAC_PI_4).sin_cos();
        [SQRT_2 * left, SQRT_2 * right]
    }

    #[inline(always)]
    fn add_partials(
        &self,
        real: &[f32],
        imaginary: &[f32],
        [left, right]: [f32; 2],
        spectrum: &mut Spectrum,
    ) {
        let count = real.len().min(imaginary.len()).min(PARTIALS);
        let (mut phasors, mut powers) = ([[[0.0; 2]; 2]; PARTIALS], [0.0; PARTIALS]);
        for index in 0..count {
            let (x, y, cos, sin) =
                (real[index], imaginary[index], self.leads[0][index], self.leads[1][index]);
            phasors[index] = both_sides(
                [left * (x * cos - y * sin), left * (y * cos + x * sin)],
                [right * (x * cos + y * sin), right * (y * cos - x * sin)],
            );
            powers[index] = self.amplitudes[index] * self.amplitudes[index] / 2.0;
        }
        spectrum.power += sum(&powers[..count]);
        spectrum.add_partials(self.fundamental_hz, &self.series.ratios, &powers[..count], &phasors);
    }
}

/// How many partials, in whole vectors, it takes to include every audible one.
#[inline(always)]
fn audible_count(levels_db: &[f32; PARTIALS], floor_db: f32) -> usize {
    let audible =
        |lanes: &[f32; LANES]| lanes.iter().fold(false, |any, &level_db| any | (level_db > floor_db));
    levels_db.as_chunks().0.iter().rposition(audible).map_or(0, |last| (last + 1) * LANES)
}
