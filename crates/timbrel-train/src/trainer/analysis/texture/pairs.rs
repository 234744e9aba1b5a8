//! Finds a sustained note that is two steady ones a little apart, as from an accordion's reeds.
//! A pair has one line beside each partial, where vibrato and tremolo have one on either side.

use std::f32::consts::TAU;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::{Phasors, Tracks};
use timbrel_dsp::synth::{Beat, power_to_db};

use super::{LONGEST_S, SETTLED_S};
use crate::audio::Audio;
use crate::cancel;
use crate::numbers::{largest, mean, weighted_mean};

/// Fewer beats than this in the recording could be any swell.
const LEAST_CYCLES: f32 = 2.0;
const LEAST_DEPTH: f32 = 0.15;
/// What two steady lines leave unexplained must be under this share of the weaker one's power.
const MOST_REST: f32 = 0.15;

/// The beat of each partial, if most of the sound's power is in pairs.
pub(in crate::trainer::analysis) fn find_pairs(audio: &Audio, partials_hz: &[f32]) -> Option<Vec<Beat>> {
    let rate_hz = audio.rate_hz as f32;
    let mono = audio.cut(0..(2.0 * LONGEST_S * rate_hz) as usize).mono();
    let phasors =
        Phasors::measure(&mono, rate_hz, &partials_hz[..Beat::MOST], partials_hz[0]).since(SETTLED_S);
    let powers: Vec<f32> =
        phasors.tracks.iter().map(|track| mean(track.iter().map(Complex32::norm_sqr))).collect();
    let floor = largest(powers.iter().copied()) * 1e-5;
    let (mut beats, mut votes) = (Vec::new(), Vec::new());
    for (track, &power) in phasors.tracks.iter().zip(&powers) {
        cancel::check();
        let pair = (power > floor).then(|| pair(track, &phasors)).flatten();
        beats.push(pair.unwrap_or_default());
        votes.push((f32::from(pair.is_some()), power));
        // Most notes are plainly no pair by their third partial.
        if votes.len() == 3 && weighted_mean(votes.iter().copied()) == 0.0 {
            return None;
        }
    }
    (weighted_mean(votes) > 0.6).then_some(beats)
}

fn pair(track: &[Complex32], phasors: &Phasors) -> Option<Beat> {
    let mut rest = track.to_vec();
    let [(own_hz, own), (partner_hz, partner)] = [(); 2].map(|()| take_line(&mut rest, phasors));
    let (rate_hz, ratio) = (partner_hz - own_hz, partner / own);
    let is_pair = (LEAST_CYCLES / (track.len() as f32 * phasors.step_s)..Beat::FASTEST_HZ)
        .contains(&rate_hz.abs())
        && ratio.norm() > LEAST_DEPTH
        && mean(rest.iter().map(Complex32::norm_sqr)) < MOST_REST * partner.norm_sqr();
    is_pair.then(|| Beat { rate_hz, depth: ratio.norm().min(Beat::DEEPEST), phase_turns: ratio.arg() / TAU })
}

/// Subtracts the strongest steady line, and returns its frequency and its phasor at the note's start.
fn take_line(track: &mut [Complex32], phasors: &Phasors) -> (f32, Complex32) {
    let length = track.len() as f32;
    let taper = |step: usize| (1.0 - (TAU * (step as f32 + 0.5) / length).cos()) / length;
    let tapered: Vec<Complex32> =
        track.iter().enumerate().map(|(step, phasor)| phasor * taper(step)).collect();
    let line = |hz: f32| {
        let turn = Complex32::cis(-TAU * hz * phasors.step_s);
        let sum = tapered.iter().rev().fold(Complex32::ZERO, |sum, phasor| sum * turn + phasor);
        (hz, sum * Complex32::cis(-TAU * hz * phasors.time_s(0)))
    };
    let strongest = |centre_hz: f32, step_hz: f32, steps: i32| {
        let lines = (-steps..=steps).map(|step| line(centre_hz + step as f32 * step_hz));
        lines.max_by(|a, b| a.1.norm_sqr().total_cmp(&b.1.norm_sqr())).unwrap_or_default()
    };
    let step_hz = 1.0 / (length * phasors.step_s);
    let (rough_hz, _) = strongest(0.0, step_hz, (Beat::FASTEST_HZ / step_hz).min(length / 2.0) as i32);
    let (hz, start) = strongest(rough_hz, step_hz / 32.0, 32);
    for (step, phasor) in track.iter_mut().enumerate() {
        *phasor -= start * Complex32::cis(TAU * hz * phasors.time_s(step));
    }
    (hz, start)
}

/// Leaves in `tracks` the stronger of each pair, so that the frames do not hold the beat as well.
pub(in crate::trainer::analysis) fn remove_pairs(tracks: &mut Tracks, beats: &[Beat]) {
    for step in 0..tracks.frames.len() {
        let time_s = tracks.time_s(step);
        for (level_db, beat) in tracks.frames[step].partials_db.iter_mut().zip(beats) {
            // The share of a beat that shows through the Blackman window.
            let seen = (-0.26 * (beat.rate_hz * tracks.window_s).powi(2)).exp();
            let swing = (TAU * (beat.rate_hz * time_s + beat.phase_turns)).cos();
            *level_db -= power_to_db(1.0 + beat.depth * (beat.depth + 2.0 * seen * swing));
        }
    }
}
