//! One note's own beats, shimmer and vibrato, drawn at random.

use std::f32::consts::LOG2_E;

use fastrand::Rng;

use super::frame::PARTIALS;
use super::life::Life;
use super::math::{between, cos_sin, exp2, fraction, white, wrap};
use super::sway::{Sway, Swaying, wander_filter};
use super::texture::Beat;

/// The attack is played as learned; movement in level sets in over this time.
const SHIMMER_RISE_S: f32 = 0.12;
/// No two strikes leave the strings quite alike.
const BEAT_SCATTER_TURNS: f32 = 0.05;
const SCOOP_S: f32 = 0.06;
/// The frames around a note's first sample.
const ONSET_STEPS: u32 = 2;
const DRAWS_PER_BEATING_PARTIAL: usize = 4;

/// Spreads the four shimmer values over the partials. Each step is a ramp, so that the loop vectorises.
#[inline(always)]
fn by_partial(values: [f32; 4], octaves: &[f32; PARTIALS]) -> [f32; PARTIALS] {
    let mut spread = [values[0]; PARTIALS];
    for (value, &octaves) in spread.iter_mut().zip(octaves) {
        let position = Life::shimmer_position(octaves);
        for step in 0..3 {
            *value += (values[step + 1] - values[step]) * (position - step as f32).clamp(0.0, 1.0);
        }
    }
    spread
}

/// How far movement in level has set in, from 0 to 1.
#[inline(always)]
pub fn risen(time_s: f32) -> f32 {
    (time_s / SHIMMER_RISE_S).min(1.0)
}

/// What a note hands on to one that is slurred from it.
#[derive(Clone, Copy, Default)]
pub struct Momentum {
    /// Since the start of the slur's first note.
    pub(super) age_s: f32,
    pub(super) vibrato_turns: f32,
}

/// One note's draw from a [`Life`].
#[repr(align(32))]
pub(super) struct Performance {
    life: Life,
    step_s: f32,
    steps: u32,
    /// Draws the beats once the onset is over.
    later_random: Rng,
    /// This many beats are a recording's. Until the rest are drawn, their speeds are in Hz.
    learned_count: usize,
    pub swaying: Swaying,
    common_level: f32,
    /// In dB when wandering; when beating, the second partial of the pair over the first.
    depths: [f32; PARTIALS],
    /// The wander filter's coefficient, or a beat's turns per step.
    speeds: [f32; PARTIALS],
    gains: [f32; PARTIALS],
    randoms: [u32; PARTIALS],
    rough: [f32; PARTIALS],
    /// The wandering level, or the beat's phase in turns.
    positions: [f32; PARTIALS],
}

impl Performance {
    pub(super) fn still() -> Self {
        Self {
            life: Life::default(),
            step_s: 0.0,
            steps: 0,
            later_random: Rng::with_seed(0),
            learned_count: 0,
            swaying: Swaying::default(),
            common_level: 0.0,
            depths: [0.0; PARTIALS],
            speeds: [0.0; PARTIALS],
            gains: [0.0; PARTIALS],
            randoms: [1; PARTIALS],
            rough: [0.0; PARTIALS],
            positions: [0.0; PARTIALS],
        }
    }

    #[inline(always)]
    pub(super) fn draw(&mut self, life: &Life, octaves: &[f32; PARTIALS], step_s: f32, random: &mut Rng) {
        self.life = Life { scoop_cents: life.scoop_cents * (0.5 + random.f32()), ..*life };
        (self.step_s, self.swaying, self.common_level) = (step_s, Swaying::draw(life, step_s, random), 0.0);
        (self.steps, self.learned_count) = (0, 0);
        if life.beats {
            // Beats hardly show in the onset, and drawing them afterwards spares the block in which a chord starts.
            self.later_random = random.clone();
            (0..DRAWS_PER_BEATING_PARTIAL * PARTIALS).for_each(|_| _ = random.u64(..));
        } else {
            self.draw_partials(octaves, random);
        }
    }

    pub(super) fn beats(&self) -> bool {
        self.life.beats
    }

    /// How far each of the first partials' partners is from it.
    pub(super) fn partners_hz(&self) -> [f32; Beat::MOST] {
        std::array::from_fn(|index| self.speeds[index] / self.step_s)
    }

    pub(super) fn follow(&mut self, beats: &[Beat], extra_vibrato: f32, random: &mut Rng) {
        self.life.vibrato_cents *= 1.0 + extra_vibrato;
        self.learned_count = if self.life.beats { beats.len().min(Beat::MOST) } else { 0 };
        for (index, beat) in beats.iter().enumerate().take(self.learned_count) {
            let scatter_turns = BEAT_SCATTER_TURNS * (2.0 * fraction(random) - 1.0);
            (self.depths[index], self.speeds[index]) = (beat.depth, beat.rate_hz);
            self.positions[index] = beat.phase_turns + scatter_turns;
        }
    }

    #[inline(always)]
    fn draw_partials(&mut self, octaves: &[f32; PARTIALS], random: &mut Rng) {
        for state in &mut self.randoms {
            *state = random.u32(..).max(1);
        }
        self.depths = by_partial(self.life.shimmer_db, octaves);
        self.speeds = by_partial(self.life.shimmer_hz, octaves);
        if self.life.beats {
            self.draw_beats(random);
        } else {
            self.draw_wanders();
        }
    }

    /// Turns depths in dB and speeds in Hz into those of beating pairs.
    #[inline(always)]
    fn draw_beats(&mut self, random: &mut Rng) {
        // The draws cannot be vectorised, so they have a loop of their own.
        let (mut hastes, mut rises) = ([0.0; PARTIALS], [false; PARTIALS]);
        for index in 0..PARTIALS {
            (hastes[index], rises[index]) = (fraction(random), random.bool());
            self.positions[index] = fraction(random);
        }
        for index in 0..PARTIALS {
            // Faster beats are shallower, so that every draw is about as lively. A weak second partial of
            // relative amplitude r moves the level by 6.14 r dB.
            let haste = 0.65 + 0.7 * hastes[index];
            self.depths[index] = (self.depths[index] / (6.14 * haste)).min(0.9);
            self.speeds[index] *= (2.0 * f32::from(rises[index]) - 1.0) * haste * self.step_s;
            self.positions[index] += ONSET_STEPS as f32 * self.speeds[index] - 0.5;
        }
    }

    /// Turns speeds in Hz into filters.
    #[inline(always)]
    fn draw_wanders(&mut self) {
        for index in 0..PARTIALS {
            (self.speeds[index], self.gains[index]) = wander_filter(self.speeds[index], self.step_s);
            self.rough[index] = white(&mut self.randoms[index]);
        }
        self.positions = self.rough;
    }

    /// Takes one step of the slow movements, which a beating note lacks.
    #[inline(always)]
    pub(super) fn sway(&mut self) -> Sway {
        if self.life.beats { Sway::default() } else { self.swaying.step(self.life.vibrato_hz, self.step_s) }
    }

    /// The same for two notes that are one. Two vibratos would beat against each other.
    #[inline(always)]
    pub(super) fn sway_with(&mut self, other: &mut Self, share: f32) -> Sway {
        if self.life.beats || other.life.beats {
            return if self.life.beats { other.sway() } else { self.sway() };
        }
        let (own, others) = ((1.0 - share) * self.life.vibrato_cents, share * other.life.vibrato_cents);
        let vibrato_hz =
            between(self.life.vibrato_hz, other.life.vibrato_hz, others / (own + others).max(1e-6));
        let sway = self.swaying.step(vibrato_hz, self.step_s);
        other.swaying.vibrato_turns = self.swaying.vibrato_turns;
        sway
    }

    /// Takes up a step's `sway`, and returns how far the pitch is off, in cents.
    #[inline(always)]
    pub(super) fn follow_sway(&mut self, sway: Sway, time_s: f32, vibrato_gain: f32) -> f32 {
        let life = &self.life;
        if life.beats {
            return 0.0;
        }
        let vibrato = vibrato_gain * sway.vibrato * (time_s / life.vibrato_rise_s.max(0.05)).min(1.0);
        self.common_level = life.tremolo.sqrt() * vibrato + (1.0 - life.tremolo).sqrt() * sway.level;
        life.vibrato_cents * vibrato
            + life.drift_cents * sway.drift
            + life.jitter_cents * sway.jitter
            + life.scoop_cents * exp2(-time_s * (LOG2_E / SCOOP_S))
    }

    /// How far the level of the whole note is off, which its breath or bow noise follows.
    pub(super) fn swell_db(&self, time_s: f32) -> f32 {
        risen(time_s) * self.life.shimmer_db[1] * (self.life.coherence.sqrt() * self.common_level).min(2.0)
    }

    /// Takes one step, and moves the levels of wandering partials.
    #[inline(always)]
    pub(super) fn shimmer(&mut self, levels_db: &mut [f32], time_s: f32, natural: f32) {
        if self.life.beats || self.life.shimmer_db == [0.0; 4] {
            return;
        }
        let amount = natural * risen(time_s);
        let common = self.life.coherence.sqrt() * self.common_level;
        let own = (1.0 - self.life.coherence).sqrt();
        for (index, level_db) in levels_db.iter_mut().enumerate().take(PARTIALS) {
            let push = self.gains[index] * white(&mut self.randoms[index]);
            self.rough[index] += self.speeds[index] * (push - self.rough[index]);
            self.positions[index] += self.speeds[index] * (self.rough[index] - self.positions[index]);
            // The limit keeps a rare draw from sticking out as a whistle.
            let draw = (common + own * self.positions[index]).min(2.0);
            *level_db += amount * self.depths[index] * draw;
        }
    }

    /// Takes one step, and sets the movement of each partial of a beating note to `amount` times its partner.
    /// Tells whether it has.
    #[inline(always)]
    pub(super) fn beat(
        &mut self,
        [real, imaginary]: [&mut [f32]; 2],
        octaves: &[f32; PARTIALS],
        time_s: f32,
        amount: f32,
    ) -> bool {
        self.steps = self.steps.saturating_add(1);
        if !self.life.beats || self.steps <= ONSET_STEPS {
            return false;
        }
        if self.steps == ONSET_STEPS + 1 {
            let (depths, rates_hz, phases_turns) = (self.depths, self.speeds, self.positions);
            self.draw_partials(octaves, &mut self.later_random.clone());
            for index in 0..self.learned_count.min(Beat::MOST) {
                (self.depths[index], self.speeds[index]) = (depths[index], rates_hz[index] * self.step_s);
                self.positions[index] = phases_turns[index] + rates_hz[index] * (time_s - self.step_s);
            }
        }
        let count = real.len().min(imaginary.len()).min(PARTIALS);
        for index in 0..count {
            self.positions[index] = wrap(self.positions[index] + self.speeds[index]);
            let (cos, sin) = cos_sin(self.positions[index]);
            let depth = amount * self.depths[index];
            (real[index], imaginary[index]) = (depth * cos, depth * sin);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_notes_that_are_one_have_one_vibrato_at_its_full_depth() {
        const STEP_S: f32 = 0.005;
        for (other_cents, wanted_hz) in [(20.0, 5.5), (0.0, 4.0)] {
            let mut random = Rng::with_seed(3);
            let [mut own, mut other] =
                [(4.0, 20.0), (7.0, other_cents)].map(|(vibrato_hz, vibrato_cents)| {
                    let (mut performance, life) =
                        (Performance::still(), Life { vibrato_hz, vibrato_cents, ..Life::default() });
                    performance.draw(&life, &[0.0; PARTIALS], STEP_S, &mut random);
                    performance
                });
            let swings: Vec<f32> = (0..4000).map(|_| own.sway_with(&mut other, 0.5).vibrato).collect();
            let cycles = swings.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] >= 0.0).count();
            assert!((cycles as f32 / (4000.0 * STEP_S) - wanted_hz).abs() < 0.2, "{cycles} cycles");
            assert!(swings.chunks(60).all(|cycle| cycle.iter().any(|swing| swing.abs() > 0.7)));
        }
    }
}
