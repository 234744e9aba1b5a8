//! Turns the levels and movements of a note's partials into sinusoids.

use std::f32::consts::{LOG2_10, SQRT_2};

use realfft::num_complex::Complex32;

use super::frame::{Frame, PARTIALS, SILENT_DB};
use super::handling::Handling;
use super::math::{exp2, pitch_to_hz, sum_of, turned, wrap};
use super::placement::Channels;
use super::spectrum::{Mix, fade_towards};
use super::texture::Beat;

/// The room gets no more of a note's partials than these. It dulls the rest anyway.
const SENT_PARTIALS: usize = 32;

/// One frame of a note, with its life in it.
pub(super) struct Sketch {
    /// A fractional MIDI note.
    pub pitch: f32,
    /// Further partials are silent, and so is any under the floor.
    pub count: usize,
    pub floor_db: f32,
    pub levels: Frame,
    /// What beats and skirts add to each partial, in its own phase and across it. Stale beyond `count`, or
    /// without `movement`.
    pub along: [f32; PARTIALS],
    pub across: [f32; PARTIALS],
    /// How far those have set in, and are wanted; 0 where there are none.
    pub movement: f32,
}

impl Sketch {
    pub(super) const SILENT: Self = Self {
        pitch: 0.0,
        count: 0,
        floor_db: SILENT_DB,
        levels: Frame::SILENT,
        along: [0.0; PARTIALS],
        across: [0.0; PARTIALS],
        movement: 0.0,
    };
}

/// The second note of a pair.
pub(super) struct Partners {
    /// Each of its partials over the first note's, and how far it is from that.
    pub factors: [Complex32; Beat::MOST],
    pub offsets_hz: [f32; Beat::MOST],
}

#[repr(align(32))]
pub(super) struct Oscillators {
    pub step_s: f32,
    /// Whether the phases are those of the note's first sample.
    pub struck: bool,
    pub phases_turns: [f32; PARTIALS],
    /// The rest is of the latest frame.
    pub fundamental_hz: f32,
    pitch: f32,
    /// How far the fundamental turned to get there.
    pub turns: f32,
    pub amplitudes: [f32; PARTIALS],
    pub sounding: usize,
    am_turns: f32,
}

impl Oscillators {
    pub(super) const STILL: Self = Self {
        step_s: 0.0,
        struck: false,
        phases_turns: [0.0; PARTIALS],
        fundamental_hz: 0.0,
        pitch: 0.0,
        turns: 0.0,
        amplitudes: [0.0; PARTIALS],
        sounding: 0,
        am_turns: 0.0,
    };

    /// Leaves the phases to be set.
    pub(super) fn restart(&mut self, step_s: f32) {
        (self.step_s, self.struck, self.fundamental_hz, self.sounding) = (step_s, false, 0.0, 0);
        self.am_turns = 0.0;
    }

    /// Takes one step, to `time_s` in the note, and adds the partials.
    #[inline(always)]
    pub(super) fn add_frame(
        &mut self,
        time_s: f32,
        sketch: &Sketch,
        (ratios, channels): (&[f32; PARTIALS], &Channels),
        handling: &Handling,
        to: &mut Mix,
    ) {
        let previous_hz = self.fundamental_hz;
        if std::mem::replace(&mut self.pitch, sketch.pitch) != sketch.pitch || previous_hz == 0.0 {
            self.fundamental_hz = pitch_to_hz(sketch.pitch);
        }
        self.turns = if self.struck && previous_hz == 0.0 {
            self.fundamental_hz * time_s
        } else {
            // The mean of the two frequencies makes the overlapping frames agree half way between them.
            (previous_hz + self.fundamental_hz) / 2.0 * self.step_s
        };
        // The loops vectorise only if these are not read through a reference on each turn.
        let (top_hz, fundamental_hz, turns, gain) =
            (to.top_hz, self.fundamental_hz, self.turns, SQRT_2 * handling.gain);
        let (count, floor_db, parting) = (sketch.count.min(PARTIALS), sketch.floor_db, channels.parting);
        let Sketch { levels: Frame { partials_db: levels_db, .. }, along, across, .. } = sketch;
        for (index, ratio) in ratios[..count].iter().enumerate() {
            let fade = fade_towards(top_hz, ratio * fundamental_hz);
            let amplitude = gain * fade * exp2(levels_db[index] * (LOG2_10 / 20.0));
            self.amplitudes[index] = if levels_db[index] > floor_db { amplitude } else { 0.0 };
            self.phases_turns[index] = wrap(self.phases_turns[index] + wrap(ratio * turns));
        }
        self.sounding = count;

        // Each partial is its steady phasor times 1 plus its movement, which the two channels turn opposite ways.
        let Mix { dry, send, phasors, .. } = to;
        if sketch.movement == 0.0 {
            for index in 0..count {
                let (left, right) = self.steady(index, channels);
                phasors.set(index, left, right);
            }
        } else {
            for index in 0..count {
                let (left, right) = self.steady(index, channels);
                let movement = Complex32::new(along[index], across[index]);
                phasors.set(
                    index,
                    left * (movement * parting + 1.0),
                    right * (movement * parting.conj() + 1.0),
                );
            }
        }
        let amplitudes = &self.amplitudes[..count];
        let power = sum_of(amplitudes, |amplitude| amplitude * amplitude) / 2.0;
        (dry.power, dry.notes) = (dry.power + power, dry.notes + 1);
        dry.add_partials(fundamental_hz, ratios, amplitudes, phasors, 1.0);
        if handling.send > 0.0 {
            (send.power, send.notes) = (send.power + handling.send * handling.send * power, send.notes + 1);
            send.add_partials(
                fundamental_hz,
                ratios,
                &amplitudes[..count.min(SENT_PARTIALS)],
                phasors,
                handling.send,
            );
        }
        if handling.am_depth > 0.0 {
            self.add_sidebands(ratios, handling, to);
        }
    }

    /// A partial's phasor in each channel, before its movement.
    #[inline(always)]
    fn steady(&self, index: usize, Channels { leads, gains, .. }: &Channels) -> (Complex32, Complex32) {
        let (phasor, lead) =
            (turned(self.phases_turns[index]), Complex32::new(leads[0][index], leads[1][index]));
        let (left, right) =
            (self.amplitudes[index] * gains[0][index], self.amplitudes[index] * gains[1][index]);
        (phasor * left * lead, phasor * right * lead.conj())
    }

    /// Adds partners to the first partials as sinusoids of their own.
    pub(super) fn add_partners(
        &self,
        partners: &Partners,
        (ratios, Channels { gains, .. }): (&[f32; PARTIALS], &Channels),
        send: f32,
        to: &mut Mix,
    ) {
        let mut frequencies_hz = partners.offsets_hz;
        for index in 0..Beat::MOST {
            frequencies_hz[index] += ratios[index] * self.fundamental_hz;
            let (phasor, amplitude) =
                (turned(self.phases_turns[index]) * partners.factors[index], self.amplitudes[index]);
            to.phasors.set(
                index,
                phasor * (gains[0][index] * amplitude),
                phasor * (gains[1][index] * amplitude),
            );
        }
        let strengths = &self.amplitudes[..self.sounding.min(Beat::MOST)];
        to.dry.add_partials(1.0, &frequencies_hz, strengths, &to.phasors, 1.0);
        if send > 0.0 {
            to.send.add_partials(1.0, &frequencies_hz, strengths, &to.phasors, send);
        }
    }

    /// Amplitude modulation puts half its depth on either side of each partial that was just added.
    fn add_sidebands(
        &mut self,
        ratios: &[f32; PARTIALS],
        &Handling { am_depth, am_hz, .. }: &Handling,
        to: &mut Mix,
    ) {
        self.am_turns = wrap(self.am_turns + wrap(am_hz * self.step_s));
        let (turn, count) = (turned(self.am_turns), self.sounding.min(PARTIALS));
        for (offset_hz, turn) in [(-am_hz, turn.conj()), (am_hz, turn)] {
            let (mut frequencies_hz, mut moved) = (*ratios, to.phasors.clone());
            for index in 0..count {
                let frequency_hz = ratios[index] * self.fundamental_hz + offset_hz;
                let turn = turn * fade_towards(to.top_hz, frequency_hz.abs());
                let (positive, negative) =
                    (moved.positive[index] * turn, moved.negative[index] * turn.conj());
                // A sideband under 0 Hz folds over.
                (moved.positive[index], moved.negative[index]) =
                    if frequency_hz < 0.0 { (negative, positive) } else { (positive, negative) };
                frequencies_hz[index] = frequency_hz.abs();
            }
            to.dry.add_partials(1.0, &frequencies_hz, &self.amplitudes[..count], &moved, am_depth / 2.0);
        }
    }
}
