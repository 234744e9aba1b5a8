//! Each partial's own fast movement in level and phase: complex noise, narrowed by two equal poles.
//! One pole would leave tails that fill the valleys between the partials.

use fastrand::Rng;

use super::frame::PARTIALS;
use super::math::{LANES, white, white_pair};
use super::performance::wander_filter;
use super::texture::Texture;

/// A depth is the square of its steps over this.
const DEPTH_STEPS: f32 = 224.0;
/// Only a generated tone has no skirt deeper than this, 46 dB down.
const INAUDIBLE_DEPTH: f32 = 0.005;

pub(super) struct Skirts {
    /// False for a note without any, which then costs nothing.
    present: bool,
    /// Whether each step goes on from the last one's draws, which masking then changes.
    pub is_chained: bool,
    coefficient: f32,
    /// What white noise is scaled by on its way into the level, as shared and as a partial's own, and into the phase.
    gains: [f32; 3],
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
        coefficient: 0.0,
        gains: [0.0; 3],
        common_random: 1,
        depths: [0; PARTIALS],
        randoms: [1; LANES],
        rough: [[0.0; PARTIALS]; 2],
        smooth: [[0.0; PARTIALS]; 2],
    };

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
        self.coefficient = coefficient;
        self.gains = [texture.skirt_coherence, 1.0 - texture.skirt_coherence, 1.0]
            .map(|share| gain * (share / 2.0).sqrt());
        self.common_random = random.u32(1..);
        self.randoms = std::array::from_fn(|_| random.u32(..) | 1);
        [self.rough, self.smooth] = [[[0.0; PARTIALS]; 2]; 2];
    }

    /// Takes one step, and adds `amount` times each skirt to the movement of its partial.
    #[inline(always)]
    pub(super) fn step(&mut self, [real, imaginary]: [&mut [f32]; 2], amount: f32) {
        if !self.present {
            return;
        }
        let (coefficient, [common_gain, level_gain, phase_gain]) = (self.coefficient, self.gains);
        let common = common_gain * white(&mut self.common_random);
        let count = real.len().min(imaginary.len()).min(PARTIALS);
        let (mut randoms, mut pushes) = (self.randoms, [[0.0; PARTIALS]; 2]);
        let [levels, phases] = pushes.each_mut().map(|part| part[..count].as_chunks_mut::<LANES>().0);
        for (levels, phases) in levels.iter_mut().zip(phases) {
            for lane in 0..LANES {
                (levels[lane], phases[lane]) = white_pair(&mut randoms[lane]);
            }
        }
        // Each step starts from a state of its own, so that masking a partial leaves the others' draws alone.
        let next = self.randoms.map(|state| state.wrapping_mul(0x2c92_77b5).wrapping_add(0xac56_4b06));
        self.randoms = if self.is_chained { randoms } else { next };
        for index in 0..count {
            let depth = amount * (f32::from(self.depths[index]) * DEPTH_STEPS.recip()).powi(2);
            let mut filtered = |part: usize, push: f32| {
                self.rough[part][index] += coefficient * (push - self.rough[part][index]);
                self.smooth[part][index] +=
                    coefficient * (self.rough[part][index] - self.smooth[part][index]);
                depth * self.smooth[part][index]
            };
            real[index] += filtered(0, common + level_gain * pushes[0][index]);
            imaginary[index] += filtered(1, phase_gain * pushes[1][index]);
        }
    }
}
