//! Each partial's own fast movement in level and phase: complex noise, narrowed by two equal poles.
//! One pole would leave tails that fill the valleys between the partials.

use fastrand::Rng;

use super::frame::PARTIALS;
use super::math::{LANES, add_scaled, between, white, white_pair};
use super::sway::wander_filter;
use super::texture::Texture;

/// A depth is the square of its steps over this.
const DEPTH_STEPS: f32 = 224.0;
/// Only a generated tone has no skirt deeper than this, 46 dB down.
const INAUDIBLE_DEPTH: f32 = 0.005;

#[derive(Clone, Copy)]
struct Poles {
    coefficient: f32,
    /// What white noise is scaled by on its way into the level, as shared and as a partial's own, and into the phase.
    gains: [f32; 3],
}

#[repr(align(32))]
pub(super) struct Skirts {
    /// False for a note without any, which then costs nothing.
    present: bool,
    /// Whether each step goes on from the last one's draws, which masking then changes.
    pub is_chained: bool,
    poles: Poles,
    common_random: u32,
    /// In steps, to keep a voice small.
    depths: [u8; PARTIALS],
    randoms: [u32; LANES],
    /// Real and imaginary parts after the first pole, and after the second, where they have a power of 1 together.
    rough: [[f32; PARTIALS]; 2],
    smooth: [[f32; PARTIALS]; 2],
}

impl Skirts {
    pub(super) const NONE: Self = Self {
        present: false,
        is_chained: false,
        poles: Poles { coefficient: 0.0, gains: [0.0; 3] },
        common_random: 1,
        depths: [0; PARTIALS],
        randoms: [1; LANES],
        rough: [[0.0; PARTIALS]; 2],
        smooth: [[0.0; PARTIALS]; 2],
    };

    pub(super) fn are_present(&self) -> bool {
        self.present
    }

    pub(super) fn remove(&mut self) {
        self.present = false;
    }

    #[inline(always)]
    pub(super) fn draw(&mut self, texture: &Texture, step_s: f32, random: &mut Rng) {
        let Some(&last) = texture.skirts.last() else { return };
        self.present = texture.skirts.iter().any(|&depth| depth > INAUDIBLE_DEPTH);
        self.is_chained = false;
        let steps = |depth: f32| (DEPTH_STEPS * depth.sqrt() + 0.5) as u8;
        self.depths.fill(steps(last));
        self.depths.iter_mut().zip(&texture.skirts).for_each(|(depth, given)| *depth = steps(*given));
        let (coefficient, gain) = wander_filter(texture.skirt_hz, step_s);
        let gains = [texture.skirt_coherence, 1.0 - texture.skirt_coherence, 1.0]
            .map(|share| gain * (share / 2.0).sqrt());
        self.poles = Poles { coefficient, gains };
        self.common_random = random.u32(1..);
        self.randoms = std::array::from_fn(|_| random.u32(..) | 1);
        [self.rough, self.smooth] = [[[0.0; PARTIALS]; 2]; 2];
    }

    /// Takes one step, and adds `amount` times each skirt to the movement of its partial.
    #[inline(always)]
    pub(super) fn step(&mut self, movements: [&mut [f32]; 2], amount: f32) {
        if self.present {
            let steps = self.depths;
            self.step_as(self.poles, |partial| amount * depth(steps[partial % PARTIALS]), movements);
        }
    }

    /// As [`step`](Self::step), for skirts that are a `share` of the way to `other`. Two sets of skirts would cost
    /// twice as much, and partly cancel.
    #[inline(always)]
    pub(super) fn step_towards(
        &mut self,
        other: &mut Self,
        share: f32,
        movements: [&mut [f32]; 2],
        amount: f32,
    ) {
        match (self.present, other.present) {
            (_, false) => self.step(movements, amount * (1.0 - share)),
            (false, true) => other.step(movements, amount * share),
            (true, true) => {
                let (own, others) = (self.depths, other.depths);
                let blended = |partial: usize| {
                    amount * between(depth(own[partial % PARTIALS]), depth(others[partial % PARTIALS]), share)
                };
                self.step_as(if share < 0.5 { self.poles } else { other.poles }, blended, movements);
            }
        }
    }

    #[inline(always)]
    fn step_as(&mut self, poles: Poles, depth_of: impl Fn(usize) -> f32, [real, imaginary]: [&mut [f32]; 2]) {
        let Poles { coefficient, gains: [common_gain, level_gain, phase_gain] } = poles;
        let common = common_gain * white(&mut self.common_random);
        let count = real.len().min(imaginary.len()).min(PARTIALS);
        let mut randoms = self.randoms;
        for first in (0..count / LANES).map(|vector| vector * LANES) {
            let (mut pushes, mut depths) = ([[0.0; LANES]; 2], [0.0; LANES]);
            for lane in 0..LANES {
                let (level, phase) = white_pair(&mut randoms[lane]);
                (pushes[0][lane], pushes[1][lane]) = (common + level_gain * level, phase_gain * phase);
                depths[lane] = depth_of(first + lane);
            }
            for (part, movements) in [&mut *real, &mut *imaginary].into_iter().enumerate() {
                let rough = towards(&mut self.rough[part][first..], pushes[part], coefficient);
                let smooth = towards(&mut self.smooth[part][first..], rough, coefficient);
                let skirts: [f32; LANES] = std::array::from_fn(|lane| depths[lane] * smooth[lane]);
                add_scaled(&mut movements[first..], &skirts, 1.0);
            }
        }
        // Each step starts from a state of its own, so that masking a partial leaves the others' draws alone.
        let next = self.randoms.map(|state| state.wrapping_mul(0x2c92_77b5).wrapping_add(0xac56_4b06));
        self.randoms = if self.is_chained { randoms } else { next };
    }
}

#[inline(always)]
fn depth(steps: u8) -> f32 {
    (f32::from(steps) * DEPTH_STEPS.recip()).powi(2)
}

/// One pole, on the first vector of `states`.
#[inline(always)]
fn towards(states: &mut [f32], inputs: [f32; LANES], coefficient: f32) -> [f32; LANES] {
    let Some(states) = states.first_chunk_mut::<LANES>() else { return inputs };
    *states = std::array::from_fn(|lane| between(states[lane], inputs[lane], coefficient));
    *states
}
