//! The partials that a heavy string has between its harmonics, from its waves lengthwise.

use std::f32::consts::LOG2_10;

use fastrand::Rng;
use serde::{Deserialize, Serialize};

use super::frame::PARTIALS;
use super::math::{LANES, any_above, exp2, fraction, turned, wrap};
use super::series::Series;
use super::spectrum::Mix;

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
        mean_from(self.first_neighbour(), levels_db)
    }

    fn first_neighbour(&self) -> u8 {
        (self.place as u8).saturating_sub(1)
    }
}

#[inline(always)]
fn mean_from(first: u8, levels_db: &[f32; PARTIALS]) -> f32 {
    levels_db[usize::from(first).min(PARTIALS - 4)..][..4].iter().sum::<f32>() / 4.0
}

/// The strays of one note.
#[derive(Default)]
pub(super) struct Strays {
    pub count: usize,
    first_neighbours: [u8; Stray::MOST],
    gains_db: [f32; Stray::MOST],
    falls_db_per_s: [f32; Stray::MOST],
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
        (self.count, self.gains_db) = (strays.len().min(Stray::MOST), [f32::MIN; Stray::MOST]);
        for (index, stray) in strays.iter().enumerate().take(Stray::MOST) {
            let below = (stray.place as usize).min(PARTIALS - 2);
            let [from, to] = [series.ratios[below], series.ratios[below + 1]];
            self.first_neighbours[index] = stray.first_neighbour();
            self.gains_db[index] = stray.gain_db + Stray::velocity_db(velocity);
            self.falls_db_per_s[index] = stray.fall_db_per_s;
            (self.ratios[index], self.phases_turns[index]) =
                (from + stray.place.fract() * (to - from), fraction(random));
        }
    }

    #[inline(always)]
    pub(super) fn add_frame(&mut self, setting: &Setting, to: &mut Mix) {
        if self.count == 0 {
            return;
        }
        let Setting { levels_db, floor_db, time_s, fundamental_hz, turns, gains: [left, right] } = *setting;
        let mut own_db = self.gains_db;
        for (own_db, first) in own_db.iter_mut().zip(self.first_neighbours).take(self.count) {
            *own_db += mean_from(first, levels_db);
        }
        for (index, own_db) in own_db.iter_mut().enumerate() {
            *own_db -= self.falls_db_per_s[index] * time_s;
            self.phases_turns[index] = wrap(self.phases_turns[index] + wrap(self.ratios[index] * turns));
        }
        if !any_above(&own_db, floor_db) {
            return;
        }
        let mut amplitudes = [0.0; Stray::MOST];
        for index in 0..Stray::MOST.min(self.count.next_multiple_of(LANES)) {
            let amplitude = exp2(own_db[index] * (LOG2_10 / 20.0));
            let phasor = turned(self.phases_turns[index]) * amplitude;
            amplitudes[index] = if own_db[index] > floor_db { amplitude } else { 0.0 };
            to.phasors.set(index, phasor * left, phasor * right);
        }
        to.dry.add_partials(fundamental_hz, &self.ratios, &amplitudes[..self.count], &to.phasors, 1.0);
    }
}
