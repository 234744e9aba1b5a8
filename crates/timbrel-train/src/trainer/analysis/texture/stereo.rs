//! Where each partial stands between the two channels.

use std::f32::consts::TAU;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::Phasors;
use timbrel_dsp::synth::{Texture, power_to_db};

use crate::numbers::{Line, correlation, weighted_mean};

/// A smaller share of the power between the channels is a mono recording in a stereo file.
const MONO_SHARE: f32 = 1e-4;

pub(super) fn measure(texture: &mut Texture, left: &Phasors, right: &Phasors) {
    let power = |track: &Vec<Complex32>| track.iter().map(Complex32::norm_sqr).sum::<f32>();
    let pairs = || left.tracks.iter().zip(&right.tracks);
    let shared = |(left, right): (&Vec<Complex32>, &Vec<Complex32>)| {
        left.iter().zip(right).map(|(left, right)| left * right.conj()).sum::<Complex32>()
    };
    let [left_power, right_power] = [left, right].map(|side| side.tracks.iter().map(power).sum::<f32>());
    // This also holds when one channel is silent, quieter or wired the other way round.
    if pairs().map(shared).sum::<Complex32>().re.powi(2) >= (1.0 - MONO_SHARE) * left_power * right_power
        || left_power.min(right_power) < MONO_SHARE * left_power.max(right_power)
    {
        return;
    }
    let mut likenesses = Vec::new();
    for (left, right) in pairs() {
        let [left_db, right_db] = [left, right]
            .map(|track| track.iter().map(|phasor| power_to_db(phasor.norm_sqr())).collect::<Vec<_>>());
        // Weighted by amplitude, so that the hiss after a short partial does not centre it.
        let weights = || left.iter().zip(right).map(|(left, right)| left.norm() + right.norm());
        texture
            .balances_db
            .push(weighted_mean(left_db.iter().zip(&right_db).map(|(a, b)| a - b).zip(weights())));
        let lead_turns = shared((left, right)).arg() / TAU;
        texture.leads_turns.push(lead_turns.clamp(-Texture::WIDEST_LEAD_TURNS, Texture::WIDEST_LEAD_TURNS));
        let moves: Vec<(f32, f32)> = without_trend(&left_db).zip(without_trend(&right_db)).collect();
        likenesses.push((correlation(&moves), (power(left) + power(right)).powf(0.25)));
    }
    texture.parting_turns = weighted_mean(likenesses).clamp(0.0, 1.0).acos() / TAU;
}

fn without_trend(levels_db: &[f32]) -> impl Iterator<Item = f32> {
    let points = levels_db.iter().enumerate().map(|(step, &level_db)| (step as f32, level_db, 1.0));
    let trend = Line::through(points.clone(), 0.0);
    points.map(move |(step, level_db, _)| level_db - trend.at(step))
}
