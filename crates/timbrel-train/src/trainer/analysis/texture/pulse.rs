//! The phases between the harmonics of a note, which give its period or its strike a shape.

use std::f32::consts::TAU;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::Phasors;
use timbrel_dsp::synth::Texture;

use super::slow_part;

/// The shape is taken over this time, as a longer mean would blur one that changes.
const SHAPE_S: f32 = 0.25;
/// How much of each step goes into the shape that the next is lined up with.
const FOLLOWING: f32 = 0.1;
/// One recording cannot show how strikes differ. The audition corrects this.
const STRIKE_SCATTER_TURNS: f32 = 0.25;

/// Takes out the shift in time that all harmonics share, which is what remains of the movement in pitch.
pub(super) fn hold_still(channels: &mut [Phasors]) {
    let mut shape: Vec<Complex32> = channels[0].tracks.iter().map(|track| track[0]).collect();
    let mut shift = 0.0;
    for step in 0..channels[0].tracks[0].len() {
        let (mut pull, mut stiffness) = (0.0, f32::MIN_POSITIVE);
        for ((track, before), number) in channels[0].tracks.iter().zip(&shape).zip(1u8..) {
            let number = f32::from(number);
            let change = track[step] * Complex32::cis(-number * shift) * before.conj();
            pull += change.norm() * change.arg();
            stiffness += change.norm() * number;
        }
        shift += pull / stiffness;
        for channel in channels.iter_mut() {
            let harmonics = channel.tracks.iter_mut().zip(1u8..);
            harmonics.for_each(|(track, number)| track[step] *= Complex32::cis(-f32::from(number) * shift));
        }
        shape
            .iter_mut()
            .zip(&channels[0].tracks)
            .for_each(|(shape, track)| *shape += (track[step] - *shape) * FOLLOWING);
    }
}

pub(super) fn measure(texture: &mut Texture, phasors: &Phasors) {
    for track in &phasors.tracks {
        let length = ((SHAPE_S / phasors.step_s) as usize).clamp(1, track.len());
        let middle = &track[(track.len() - length) / 2..][..length];
        texture.phases_turns.push(middle.iter().sum::<Complex32>().arg() / TAU);

        let slow = slow_part(track, phasors.step_s);
        let amplitudes: f32 = slow.iter().map(|phasor| phasor.norm()).sum();
        let steadiness = (slow.iter().sum::<Complex32>().norm() / amplitudes.max(1e-20)).clamp(1e-3, 1.0);
        // An even spread over this much on either side has the same variance.
        texture.scatters_turns.push(((-6.0 * steadiness.ln()).sqrt() / TAU).min(0.5));
    }
}

/// The phases with which the partials start, which a sharp attack needs.
pub(super) fn measure_strike(texture: &mut Texture, tracks: &[Vec<Complex32>]) {
    texture.phases_turns = tracks.iter().filter_map(|track| Some(track.first()?.arg() / TAU)).collect();
    texture.scatters_turns = vec![STRIKE_SCATTER_TURNS; texture.phases_turns.len()];
}
