//! What each channel makes of each partial of a note.

use std::f32::consts::{FRAC_PI_4, LOG2_10, SQRT_2};

use fastrand::Rng;
use realfft::num_complex::Complex32;

use super::frame::PARTIALS;
use super::math::{cos_sin, exp2, fraction, nearest, pitch_to_hz, turned, white, wrap};
use super::series::Series;
use super::texture::Texture;

/// The width at which a note is as recorded.
const RECORDED_WIDTH: f32 = 0.5;
/// How much earlier the nearer ear hears a note that is fully to one side.
const EAR_DELAY_S: f32 = 0.0005;
/// How often the lead of a mono recording's pulse swings from side to side along its partials.
const SWINGS_PER_OCTAVE: f32 = 0.7;
/// In the widest lead.
const SPREAD_STEPS: f32 = i16::MAX as f32;

/// Left and right, which together keep the power.
#[inline(always)]
pub(super) fn pan_gains(pan: f32) -> [f32; 2] {
    if pan == 0.0 {
        return [1.0; 2];
    }
    let (right, left) = ((1.0 + pan) * FRAC_PI_4).sin_cos();
    [SQRT_2 * left, SQRT_2 * right]
}

#[inline(always)]
fn spread_steps(spread: f32) -> i16 {
    nearest(spread.clamp(-1.0, 1.0) * SPREAD_STEPS) as i16
}

pub(super) struct Placement {
    /// How each partial's phase parts between the channels. Both are in steps, to keep a voice small.
    spreads: [i16; PARTIALS],
    balances_db: [i8; PARTIALS],
    /// The spread of this note's own gains on its partials, and the state that they are drawn from.
    variation: (f32, u32),
    parting_turns: f32,
    /// The width, pan and pitch that the rest is for.
    placed_at: [f32; 3],
    pub channels: Channels,
    pub pan_gains: [f32; 2],
}

#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Channels {
    /// Cosines and sines of the left channel's phase lead.
    pub leads: [[f32; PARTIALS]; 2],
    pub gains: [[f32; PARTIALS]; 2],
    /// How far the left channel's beats and skirts are ahead.
    pub parting: Complex32,
}

impl Channels {
    pub(super) const CENTRE: Self =
        Self { leads: [[0.0; PARTIALS]; 2], gains: [[1.0; PARTIALS]; 2], parting: Complex32::ONE };
}

impl Placement {
    pub(super) const CENTRE: Self = Self {
        spreads: [0; PARTIALS],
        balances_db: [0; PARTIALS],
        variation: (0.0, 1),
        parting_turns: 0.0,
        placed_at: [f32::NAN; 3],
        channels: Channels::CENTRE,
        pan_gains: [1.0; 2],
    };

    /// Gives each partial a lead at random, and nothing else.
    #[inline(always)]
    pub(super) fn draw(&mut self, random: &mut Rng) {
        (self.balances_db, self.parting_turns, self.placed_at) = ([0; PARTIALS], 0.0, [f32::NAN; 3]);
        self.variation = (0.0, 1);
        for spread in &mut self.spreads {
            *spread = spread_steps(2.0 * fraction(random) - 1.0);
        }
    }

    /// Replaces what was drawn by what was recorded.
    #[inline(always)]
    pub(super) fn follow(&mut self, texture: &Texture, series: &Series, random: &mut Rng) {
        self.parting_turns = texture.parting_turns;
        self.balances_db
            .iter_mut()
            .zip(&texture.balances_db)
            .for_each(|(own, given)| *own = nearest(*given) as i8);
        for (spread, lead_turns) in self.spreads.iter_mut().zip(&texture.leads_turns) {
            *spread = spread_steps(lead_turns / Texture::WIDEST_LEAD_TURNS);
        }
        self.variation = (texture.variation_db, random.u32(1..));
        if texture.leads_turns.is_empty() {
            // Leads that differ from one partial to the next would blur the pulse.
            let start_turns = fraction(random);
            for (spread, octaves) in
                self.spreads.iter_mut().zip(series.octaves).take(texture.phases_turns.len())
            {
                *spread = spread_steps(cos_sin(wrap(start_turns + SWINGS_PER_OCTAVE * octaves)).1);
            }
        }
    }

    #[inline(always)]
    pub(super) fn move_to(&mut self, width: f32, pan: f32, pitch: f32, series: &Series) {
        let place = [width, pan, if pan == 0.0 { 0.0 } else { pitch }];
        if place == self.placed_at {
            return;
        }
        let fundamental_turns = pan * pitch_to_hz(pitch) * (EAR_DELAY_S / 2.0);
        for index in 0..PARTIALS {
            let delay_turns = fundamental_turns * series.ratios[index];
            let lead_turns =
                width * (Texture::WIDEST_LEAD_TURNS / SPREAD_STEPS) * f32::from(self.spreads[index])
                    - delay_turns;
            (self.channels.leads[0][index], self.channels.leads[1][index]) = cos_sin(wrap(lead_turns));
        }
        if place[..2] != self.placed_at[..2] {
            self.balance(width / RECORDED_WIDTH, pan);
        }
        self.placed_at = place;
    }

    /// The two channels together keep each partial's power.
    #[inline(always)]
    fn balance(&mut self, amount: f32, pan: f32) {
        self.pan_gains = pan_gains(pan);
        self.channels.parting = turned(amount * self.parting_turns / 2.0);
        // A note that is fully to one side would lose the partials that lean to the other.
        let (octaves_per_db, [left, right]) = (amount * (1.0 - pan.abs()) * LOG2_10 / 20.0, self.pan_gains);
        for index in 0..PARTIALS {
            let ratio = exp2(octaves_per_db * f32::from(self.balances_db[index]));
            let gain = (2.0 / (1.0 + ratio * ratio)).sqrt();
            (self.channels.gains[0][index], self.channels.gains[1][index]) =
                (left * gain * ratio, right * gain);
        }
        let (variation_db, mut state) = self.variation;
        if variation_db > 0.0 {
            for index in 0..PARTIALS {
                let gain = exp2(variation_db * white(&mut state) * (LOG2_10 / 20.0));
                self.channels.gains.iter_mut().for_each(|gains| gains[index] *= gain);
            }
        }
    }
}
