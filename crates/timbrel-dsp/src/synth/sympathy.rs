//! The free strings of one instrument, which take up the partials that they share with its sounding notes.
//!
//! A string is named by its nearest MIDI note. Harmonics of different strings that lie on one note sound as one
//! partial, so any number of strings costs about as much as one voice.

use std::f32::consts::{LOG2_10, SQRT_2};

use super::frame::{NOISE_BANDS, noise_band_at};
use super::handling::Handling;
use super::math::{cos_sin, db_to_power, exp2, pitch_to_hz, sum, white, wrap};
use super::placement::pan_gains;
use super::spectrum::{HopSpectrum, both_sides, fade_towards};
use super::tone::Tone;
use crate::simd::vectorised;

const NOTES: usize = 128;
/// The harmonics that lie near a note, each with its semitones above the fundamental.
const HARMONICS: [(usize, usize); 9] =
    [(1, 0), (2, 12), (3, 19), (4, 24), (5, 28), (6, 31), (8, 36), (10, 40), (12, 43)];
/// At the full amount, the share of a partial's power that the fundamental of a free string gains in a second.
const COUPLING_PER_S: f32 = 0.03;
/// A hammer's knock is short and reaches all strings at once, so it stirs them more than steady noise would.
const KNOCK_GAIN: f32 = 3.0;
/// A free string rings this long at middle C, and less long above.
const RING_S: f32 = 7.0;
const DAMPED_DB_PER_S: f32 = 200.0;
/// No two strings are quite in tune, which makes the answer shimmer against the note.
const MISTUNING: f32 = 0.0006;
const WIDEST_LEAD_TURNS: f32 = 0.1;
/// Strings answer only where a note sounds or has just sounded, so they are masked this much sooner than a note.
const MASKED_SOONER_DB: f32 = 20.0;
const SILENT_POWER: f32 = 1e-10;

/// By note.
type Row = [f32; NOTES];

pub struct Sympathy {
    step_s: f32,
    /// By harmonic, and by the note on which it lies.
    powers: [Row; HARMONICS.len()],
    /// What the sounding notes offer in this hop, and that times its frequency.
    offered: Row,
    offered_hz: Row,
    /// The part of the offer that is the string's own sound, laid out as `powers`.
    own: [Row; HARMONICS.len()],
    frequencies_hz: Row,
    phases_turns: Row,
    is_silent: bool,
    tables: Tables,
}

struct Tables {
    equal_hz: Row,
    /// What is left of a free string's power after one hop.
    kept: Row,
    /// From -1.7 to 1.7, at random.
    quirks: Row,
    /// Each note's noise band, and its share of that band.
    bands: [(u8, f32); NOTES],
}

impl Sympathy {
    pub const STRINGS: usize = NOTES;

    pub fn new(step_s: f32) -> Self {
        let equal_hz: Row = std::array::from_fn(|note| pitch_to_hz(note as f32));
        let ring_s = |hz: f32| RING_S * (hz / 262.0).max(1.0).powf(-0.7);
        let mut random = 0x2545_f491;
        let band = |hz: f32| {
            let band = noise_band_at(hz).max(0.0);
            (band.round() as u8, (noise_band_at(1.059 * hz) - noise_band_at(hz)).min(1.0))
        };
        let tables = Tables {
            equal_hz,
            kept: equal_hz.map(|hz| db_to_power(-60.0 * step_s / ring_s(hz))),
            quirks: std::array::from_fn(|_| white(&mut random)),
            bands: equal_hz.map(band),
        };
        let (row, rows) = ([0.0; NOTES], [[0.0; NOTES]; HARMONICS.len()]);
        Self {
            step_s,
            powers: rows,
            offered: row,
            offered_hz: row,
            own: rows,
            frequencies_hz: equal_hz,
            phases_turns: row,
            is_silent: true,
            tables,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Falls silent at once, and goes on as new strings would.
    pub fn reset(&mut self) {
        self.powers.as_flattened_mut().fill(0.0);
        (self.frequencies_hz, self.phases_turns, self.is_silent) = (self.tables.equal_hz, [0.0; NOTES], true);
        self.withdraw_offers();
    }

    fn withdraw_offers(&mut self) {
        self.own.as_flattened_mut().fill(0.0);
        (self.offered, self.offered_hz) = ([0.0; NOTES], [0.0; NOTES]);
    }

    /// Offers the other strings a `share` of the power in the latest frame of `tone`, which sounds on `string`.
    pub fn hear(&mut self, string: usize, tone: &Tone, share: f32) {
        self.is_silent = false;
        for (own, (number, semitones)) in self.own.iter_mut().zip(HARMONICS) {
            let (note, (frequency_hz, amplitude)) = (string + semitones, tone.partial(number - 1));
            if note < NOTES {
                let power = share * amplitude * amplitude / 2.0;
                own[note] += power;
                self.offered[note] += power;
                self.offered_hz[note] += power * frequency_hz;
            }
        }
    }

    /// Offers them the noise of a stroke. `tuning` is the instrument's pitch over that of equal temperament.
    pub fn hear_knock(&mut self, noise_db: &[f32; NOISE_BANDS], gain: f32, tuning: f32) {
        let powers = noise_db.map(|level_db| KNOCK_GAIN * gain * gain * db_to_power(level_db));
        for (note, &(band, share)) in self.tables.bands.iter().enumerate() {
            let power = share * powers[usize::from(band) % NOISE_BANDS];
            self.offered[note] += power;
            self.offered_hz[note] += power * tuning * self.tables.equal_hz[note];
        }
    }

    /// Takes one step and adds the strings' frame. Each string's damping is from 0, free, to 1.
    pub fn add_frame(&mut self, dampings: &Row, amount: f32, handling: &Handling, to: &mut HopSpectrum) {
        vectorised(
            #[inline(always)]
            || {
                let powers = self.step(dampings, amount);
                self.withdraw_offers();
                if sum(&powers) > SILENT_POWER { self.sound(&powers, handling, to) } else { self.reset() }
            },
        );
    }

    /// Returns the power on each note.
    #[inline(always)]
    fn step(&mut self, dampings: &Row, amount: f32) -> Row {
        let (mut undamped, mut open) = (*dampings, *dampings);
        let octaves_per_step = DAMPED_DB_PER_S * self.step_s * (LOG2_10 / 10.0);
        undamped.iter_mut().for_each(|damping| *damping = exp2(-octaves_per_step * *damping));
        open.iter_mut()
            .for_each(|damping| *damping = amount * COUPLING_PER_S * self.step_s * (1.0 - *damping));
        let (mut totals, mut gains) = ([0.0; NOTES], [0.0; NOTES]);
        for ((powers, own), (number, semitones)) in self.powers.iter_mut().zip(&self.own).zip(HARMONICS) {
            for note in semitones.min(NOTES)..NOTES {
                let string = note - semitones;
                let gain = open[string] / number as f32 * (self.offered[note] - own[note]).max(0.0);
                let power = powers[note] * self.tables.kept[note] * undamped[string] + gain;
                // Keeps the numbers from turning denormal.
                powers[note] = if power > 1e-18 { power } else { 0.0 };
                totals[note] += powers[note];
                gains[note] += gain;
            }
        }
        // A string is taken to be tuned to what stirs it, whatever the stretch or the scale.
        for note in 0..NOTES {
            let miss_hz = self.offered_hz[note] / self.offered[note].max(1e-30) - self.frequencies_hz[note];
            self.frequencies_hz[note] += miss_hz * (gains[note] / totals[note].max(1e-18)).min(1.0);
        }
        totals
    }

    #[inline(always)]
    fn sound(&mut self, powers: &Row, handling: &Handling, to: &mut HopSpectrum) {
        let (floor, top_hz, [left, right]) =
            (db_to_power(to.floor_db + MASKED_SOONER_DB), to.top_hz(), pan_gains(handling.pan));
        let (mut frequencies_hz, mut amplitudes) = ([0.0; NOTES], [0.0; NOTES]);
        let mut phasors = [[[0.0; 2]; 2]; NOTES];
        for note in 0..NOTES {
            let quirk = self.tables.quirks[note];
            frequencies_hz[note] = self.frequencies_hz[note] * (1.0 + MISTUNING * quirk);
            self.phases_turns[note] =
                wrap(self.phases_turns[note] + wrap(frequencies_hz[note] * self.step_s));
            let amplitude =
                SQRT_2 * handling.gain * fade_towards(top_hz, frequencies_hz[note]) * powers[note].sqrt();
            amplitudes[note] = if powers[note] > floor { amplitude } else { 0.0 };
            let channel = |gain: f32, side: f32| {
                let lead_turns = side * handling.width * WIDEST_LEAD_TURNS * quirk;
                let (cos, sin) = cos_sin(wrap(self.phases_turns[note] + quirk + lead_turns));
                [gain * amplitude * cos, gain * amplitude * sin]
            };
            phasors[note] = both_sides(channel(left, 1.0), channel(right, -1.0));
        }
        to.dry.power += sum(powers);
        to.dry.add_partials(1.0, &frequencies_hz, &amplitudes, &phasors, 1.0);
    }
}
