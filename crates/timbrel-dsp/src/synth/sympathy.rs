//! The free strings of one instrument, which take up the partials that they share with its sounding notes.
//!
//! A string is named by its nearest MIDI note. Harmonics of different strings that lie on one note sound as one
//! partial, so any number of strings costs about as much as one voice.

use std::f32::consts::LOG2_10;

use realfft::num_complex::Complex32;

use super::frame::{NOISE_BANDS, noise_band_at};
use super::handling::Handling;
use super::math::{
    LANES, add_scaled, any_above, cos_sin, db_to_power, exp2, pitch_to_hz, sum, sum_of, turned, white, wrap,
};
use super::placement::pan_gains;
use super::spectrum::{HopSpectrum, Mix, fade_towards};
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
const SILENT_POWER: f32 = 1e-10;

/// Strings gain and lose their power slowly, so that is reckoned only once in this many hops.
const HOPS_PER_STEP: u8 = 4;

/// By note.
type Row = [f32; NOTES];

#[repr(align(32))]
pub struct Sympathy {
    hop_s: f32,
    hops_to_step: u8,
    /// By harmonic, and by the note on which it lies.
    powers: [Row; HARMONICS.len()],
    /// What the sounding notes offer in this step, and that times its frequency.
    offered: Row,
    offered_hz: Row,
    /// The part of the offer that is the string's own sound, laid out as `powers`.
    own: [Row; HARMONICS.len()],
    /// The knocks' power by band, summed over the step, and the tuning of what they strike.
    knocks: [f32; NOISE_BANDS],
    knock_tuning: f32,
    frequencies_hz: Row,
    phases_turns: Row,
    /// Before the gain, and what each hop adds until the next step.
    amplitudes: Row,
    slopes: Row,
    /// Cosines and sines of the left channel's phase lead, and the width that they are for.
    leads: [Row; 2],
    leads_width: f32,
    is_silent: bool,
    tables: Tables,
}

struct Tables {
    equal_hz: Row,
    /// What is left of a free string's power after one step.
    kept: Row,
    /// From -1.7 to 1.7, at random.
    quirks: Row,
    /// Each note's noise band, and its share of that band.
    bands: [(u8, f32); NOTES],
}

impl Sympathy {
    pub const STRINGS: usize = NOTES;

    pub fn new(hop_s: f32) -> Self {
        let step_s = f32::from(HOPS_PER_STEP) * hop_s;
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
            hop_s,
            hops_to_step: 0,
            knocks: [0.0; NOISE_BANDS],
            knock_tuning: 1.0,
            amplitudes: row,
            slopes: row,
            leads: [row; 2],
            leads_width: f32::NAN,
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

    /// As of the latest step.
    pub fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Falls silent at once, and goes on as new strings would.
    pub fn reset(&mut self) {
        self.powers.as_flattened_mut().fill(0.0);
        (self.frequencies_hz, self.phases_turns, self.is_silent) = (self.tables.equal_hz, [0.0; NOTES], true);
        (self.amplitudes, self.hops_to_step) = ([0.0; NOTES], 0);
        self.withdraw_offers();
    }

    fn withdraw_offers(&mut self) {
        self.own.as_flattened_mut().fill(0.0);
        (self.offered, self.offered_hz, self.knocks) = ([0.0; NOTES], [0.0; NOTES], [0.0; NOISE_BANDS]);
    }

    /// Whether this hop is one in which it must [`hear`](Self::hear) the notes and [`step`](Self::step).
    pub fn is_due(&self) -> bool {
        self.hops_to_step == 0
    }

    /// Offers the other strings a `share` of the power in the latest frame of `tone`, which sounds on `string`.
    pub fn hear(&mut self, string: usize, tone: &Tone, share: f32) {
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

    /// Offers them the noise of a stroke, in any hop. `tuning` is the instrument's pitch over that of equal temperament.
    pub fn hear_knock(&mut self, noise_db: &[f32; NOISE_BANDS], gain: f32, tuning: f32) {
        let share = KNOCK_GAIN * gain * gain / f32::from(HOPS_PER_STEP);
        vectorised(
            #[inline(always)]
            || add_scaled(&mut self.knocks, &noise_db.map(db_to_power), share),
        );
        self.knock_tuning = tuning;
    }

    /// Lets the strings take up what they have heard. Each one's damping is from 0, free, to 1.
    pub fn step(&mut self, dampings: &Row, amount: f32) {
        vectorised(
            #[inline(always)]
            || {
                self.offer_knocks();
                let powers = self.ring(dampings, amount);
                self.withdraw_offers();
                for (note, power) in powers.iter().enumerate() {
                    self.slopes[note] =
                        ((2.0 * power).sqrt() - self.amplitudes[note]) / f32::from(HOPS_PER_STEP);
                }
                (self.is_silent, self.hops_to_step) = (sum(&powers) <= SILENT_POWER, HOPS_PER_STEP);
            },
        );
    }

    #[inline(always)]
    fn offer_knocks(&mut self) {
        let (powers, tuning) = (&self.knocks, self.knock_tuning);
        if any_above(powers, 0.0) {
            for (note, &(band, share)) in self.tables.bands.iter().enumerate() {
                let power = share * powers[usize::from(band) % NOISE_BANDS];
                self.offered[note] += power;
                self.offered_hz[note] += power * tuning * self.tables.equal_hz[note];
            }
        }
    }

    /// Returns the power on each note.
    #[inline(always)]
    fn ring(&mut self, dampings: &Row, amount: f32) -> Row {
        let step_s = f32::from(HOPS_PER_STEP) * self.hop_s;
        let (mut undamped, mut open) = (*dampings, *dampings);
        let octaves_per_step = DAMPED_DB_PER_S * step_s * (LOG2_10 / 10.0);
        undamped.iter_mut().for_each(|damping| *damping = exp2(-octaves_per_step * *damping));
        open.iter_mut().for_each(|damping| *damping = amount * COUPLING_PER_S * step_s * (1.0 - *damping));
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

    /// Goes to the end of the next hop, and adds the strings' frame.
    pub fn add_frame(&mut self, handling: &Handling, to: &mut HopSpectrum) {
        self.hops_to_step = self.hops_to_step.saturating_sub(1);
        vectorised(
            #[inline(always)]
            || {
                add_scaled(&mut self.amplitudes, &self.slopes, 1.0);
                if handling.width != self.leads_width {
                    self.spread(handling.width);
                }
                self.sound(handling, &mut to.mix);
            },
        );
    }

    #[inline(always)]
    fn spread(&mut self, width: f32) {
        let [cosines, sines] = &mut self.leads;
        for (note, quirk) in self.tables.quirks.iter().enumerate() {
            (cosines[note], sines[note]) = cos_sin(width * WIDEST_LEAD_TURNS * quirk);
        }
        self.leads_width = width;
    }

    #[inline(always)]
    fn sound(&mut self, &Handling { gain, pan, .. }: &Handling, to: &mut Mix) {
        let floor = (2.0 * db_to_power(to.floors.strings_db)).sqrt();
        let (top_hz, [left, right], [cosines, sines]) = (to.top_hz, pan_gains(pan), &self.leads);
        let (mut frequencies_hz, mut amplitudes) = (self.frequencies_hz, self.amplitudes);
        let (quirks, hop_s) = (self.tables.quirks, self.hop_s);
        frequencies_hz.iter_mut().zip(quirks).for_each(|(hz, quirk)| *hz *= 1.0 + MISTUNING * quirk);
        for (amplitude, hz) in amplitudes.iter_mut().zip(&frequencies_hz) {
            let heard = gain * fade_towards(top_hz, *hz) * *amplitude;
            *amplitude = if heard > floor { heard } else { 0.0 };
        }
        for (phase_turns, hz) in self.phases_turns.iter_mut().zip(&frequencies_hz) {
            *phase_turns = wrap(*phase_turns + wrap(hz * hop_s));
        }
        let mut vectors = amplitudes.as_chunks::<LANES>().0.iter().map(|lanes| any_above(lanes, 0.0));
        let Some(first) = vectors.clone().position(|is_heard| is_heard) else { return };
        let end = vectors.rposition(|is_heard| is_heard).map_or(0, |last| LANES * (last + 1)).min(NOTES);
        for note in LANES * first..end {
            let phasor = turned(wrap(self.phases_turns[note] + quirks[note])) * amplitudes[note];
            let lead = Complex32::new(cosines[note], sines[note]);
            to.phasors.set(note, phasor * left * lead, phasor * right * lead.conj());
        }
        to.dry.power += sum_of(&amplitudes, |amplitude| amplitude * amplitude) / 2.0;
        to.dry.add_partials(1.0, &frequencies_hz, &amplitudes[..end], &to.phasors, 1.0);
    }
}
