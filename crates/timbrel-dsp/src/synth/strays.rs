//! The partials that a heavy string has between its harmonics, from its waves lengthwise.

use std::f32::consts::LOG2_10;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::frame::PARTIALS;
use super::math::{cos_sin, exp2, fraction, wrap};
use super::series::Series;
use super::spectrum::{Bus, both_sides};

/// A partial between two harmonics. Its level follows theirs, so it needs no output of the network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stray {
    /// Where it stands among the partials, the first of which is at 0.
    pub place: f32,
    /// Over the mean of [`neighbours`](Self::neighbours), when a note at the usual velocity starts.
    pub gain_db: f32,
    /// How much faster than those it dies away.
    pub fall_db_per_s: f32,
}

impl Stray {
    pub const MOST: usize = 16;
    pub const PLACES: std::ops::RangeInclusive<f32> = 1.0..=(PARTIALS - 3) as f32;
    pub const MOST_GAIN_DB: f32 = 20.0;
    pub const FASTEST_DB_PER_S: f32 = 60.0;

    /// Strays grow with the square of the string's swing, and so gain on the harmonics in a harder stroke.
    pub fn velocity_db(velocity: f32) -> f32 {
        0.14 * (velocity - 100.0)
    }

    /// The mean level of the two partials on either side.
    #[inline(always)]
    pub fn neighbours(&self, levels_db: &[f32; PARTIALS]) -> f32 {
        let first = (self.place as usize).clamp(1, PARTIALS - 3) - 1;
        levels_db[first..][..4].iter().sum::<f32>() / 4.0
    }
}

/// The strays of one note.
#[derive(Default)]
pub(super) struct Strays {
    pub count: usize,
    strays: [Stray; Stray::MOST],
    ratios: [f32; Stray::MOST],
    phases_turns: [f32; Stray::MOST],
}

/// What the strays share with the other partials in one frame.
pub(super) struct Setting<'a> {
    pub levels_db: &'a [f32; PARTIALS],
    pub floor_db: f32,
    pub time_s: f32,
    pub fundamental_hz: f32,
    /// How far the fundamental has turned since the last frame.
    pub turns: f32,
    /// From a level's amplitude to each channel's.
    pub gains: [f32; 2],
}

impl Strays {
    pub(super) fn remove(&mut self) {
        self.count = 0;
    }

    pub(super) fn draw(&mut self, strays: &[Stray], series: &Series, velocity: f32, random: &mut Rng) {
        self.count = strays.len().min(Stray::MOST);
        for (index, stray) in strays.iter().enumerate().take(Stray::MOST) {
            let below = (stray.place as usize).min(PARTIALS - 2);
            let [from, to] = [series.ratios[below], series.ratios[below + 1]];
            self.strays[index] = Stray { gain_db: stray.gain_db + Stray::velocity_db(velocity), ..*stray };
            (self.ratios[index], self.phases_turns[index]) =
                (from + stray.place.fract() * (to - from), fraction(random));
        }
    }

    #[inline(always)]
    pub(super) fn add_frame(&mut self, setting: &Setting, to: &mut Bus) {
        if self.count == 0 {
            return;
        }
        let Setting { levels_db, floor_db, time_s, fundamental_hz, turns, gains: [left, right] } = *setting;
        let levels_db = self
            .strays
            .map(|stray| stray.neighbours(levels_db) + stray.gain_db - stray.fall_db_per_s * time_s);
        let (mut amplitudes, mut phasors) = ([0.0; Stray::MOST], [[[0.0; 2]; 2]; Stray::MOST]);
        for index in 0..Stray::MOST {
            self.phases_turns[index] = wrap(self.phases_turns[index] + wrap(self.ratios[index] * turns));
            let (cos, sin) = cos_sin(self.phases_turns[index]);
            let amplitude = exp2(levels_db[index] * (LOG2_10 / 20.0));
            let (re, im) = (amplitude * cos, amplitude * sin);
            amplitudes[index] = if levels_db[index] > floor_db { amplitude } else { 0.0 };
            phasors[index] = both_sides([left * re, left * im], [right * re, right * im]);
        }
        to.add_partials(fundamental_hz, &self.ratios, &amplitudes[..self.count], &phasors, 1.0);
    }
}
