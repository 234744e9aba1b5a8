//! Finds a sustained note that is two steady ones a little apart, as from an accordion's reeds.
//! A pair has one line beside each partial, where vibrato and tremolo have one on either side.

use std::f32::consts::TAU;

use timbrel_dsp::fft::Complex32;
use timbrel_dsp::partials::{Phasors, Tracks};
use timbrel_dsp::synth::{Beat, power_to_db};

use super::{LONGEST_S, SETTLED_S};
use crate::audio::Audio;
use crate::cancel;
use crate::numbers::{largest, mean, median};

/// Fewer beats than this in the recording could be any swell.
const LEAST_CYCLES: f32 = 2.0;
const LEAST_DEPTH: f32 = 0.15;
/// What two steady lines leave unexplained must be under this share of the weaker one's power.
const MOST_REST: f32 = 0.15;
/// Reeds on one chest stir each other, and leave up to this much. They show by beating faster in each harmonic.
const MOST_REEDS_REST: f32 = 0.6;
/// How far a harmonic's beat may be from that multiple of the fundamental's.
const RATE_TOLERANCE: f32 = 0.12;
const NO_PAIR: (Beat, f32) = (Beat { rate_hz: 0.0, depth: 0.0, phase_turns: 0.0 }, f32::INFINITY);
/// The partials that tell whether a note is a pair.
const TELLING_PARTIALS: usize = 4;

/// The beat of each partial, if the note is a pair.
pub(in crate::trainer::analysis) fn find_pairs(audio: &Audio, partials_hz: &[f32]) -> Option<Vec<Beat>> {
    let rate_hz = audio.rate_hz as f32;
    let mono = audio.cut(0..(2.0 * LONGEST_S * rate_hz) as usize).mono();
    let phasors =
        Phasors::measure(&mono, rate_hz, &partials_hz[..Beat::MOST], partials_hz[0]).since(SETTLED_S);
    let powers: Vec<f32> =
        phasors.tracks.iter().map(|track| mean(track.iter().map(Complex32::norm_sqr))).collect();
    let floor = largest(powers.iter().copied()) * 1e-5;
    let measure = |partial: usize| {
        cancel::check();
        if powers[partial] > floor { two_lines(&phasors.tracks[partial], &phasors) } else { NO_PAIR }
    };
    let mut found: Vec<(Beat, f32)> = (0..TELLING_PARTIALS).map(measure).collect();
    let base_hz = |partial: usize, beat: &Beat| beat.rate_hz.abs() / (partial + 1) as f32;
    let likely = found.iter().enumerate().filter(|(_, (_, rest))| *rest < MOST_REEDS_REST);
    let (cleanest, (beat, _)) = likely.min_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b))?;
    let apart_hz = base_hz(cleanest, beat);
    let fits = |base_hz: f32| (base_hz / apart_hz - 1.0).abs() < RATE_TOLERANCE;
    let is_any_clean = found.iter().any(|(_, rest)| *rest < MOST_REST);
    let agreeing =
        found.iter().enumerate().filter(|(partial, (beat, _))| fits(base_hz(*partial, beat))).count();
    let are_reeds = agreeing + usize::from(is_any_clean) >= 3;
    if !are_reeds && !is_any_clean {
        return None;
    }
    found.extend((TELLING_PARTIALS..Beat::MOST).map(measure));

    let is_sure = |partial: usize, (beat, rest): &(Beat, f32)| {
        *rest < MOST_REST || are_reeds && fits(base_hz(partial, beat))
    };
    let sure = || found.iter().enumerate().filter(|(partial, own)| is_sure(*partial, own));
    let depth = median(sure().map(|(_, (beat, _))| beat.depth));
    let beat = |(partial, own): (usize, &(Beat, f32))| {
        // Taking sides by turns keeps the note in tune.
        let rate_hz = (partial + 1) as f32 * if partial.is_multiple_of(2) { apart_hz } else { -apart_hz };
        match is_sure(partial, own) {
            true => own.0,
            false if are_reeds && rate_hz.abs() < Beat::FASTEST_HZ => {
                Beat { rate_hz, depth, phase_turns: 0.0 }
            }
            false => Beat::default(),
        }
    };
    let sure_share = sure().map(|(partial, _)| powers[partial]).sum::<f32>() / powers.iter().sum::<f32>();
    (are_reeds || sure_share > 0.6).then(|| found.iter().enumerate().map(beat).collect())
}

/// The beat of a track's two strongest lines, and what else it holds over the weaker one's power.
fn two_lines(track: &[Complex32], phasors: &Phasors) -> (Beat, f32) {
    let mut rest = track.to_vec();
    let [(own_hz, own), (partner_hz, partner)] = [(); 2].map(|()| take_line(&mut rest, phasors));
    let (rate_hz, ratio) = (partner_hz - own_hz, partner / own);
    let rates_hz = LEAST_CYCLES / (track.len() as f32 * phasors.step_s)..Beat::FASTEST_HZ;
    if rates_hz.contains(&rate_hz.abs()) && ratio.norm() > LEAST_DEPTH {
        let beat = Beat { rate_hz, depth: ratio.norm().min(Beat::DEEPEST), phase_turns: ratio.arg() / TAU };
        // The ends count for little, as a low reed is slow to speak.
        let powers =
            rest.iter().enumerate().map(|(step, phasor)| phasor.norm_sqr() * taper(step, rest.len()));
        (beat, powers.sum::<f32>() / partner.norm_sqr())
    } else {
        NO_PAIR
    }
}

/// A Hann window that sums to 1.
fn taper(step: usize, length: usize) -> f32 {
    (1.0 - (TAU * (step as f32 + 0.5) / length as f32).cos()) / length as f32
}

/// Subtracts the strongest steady line, and returns its frequency and its phasor at the note's start.
fn take_line(track: &mut [Complex32], phasors: &Phasors) -> (f32, Complex32) {
    let length = track.len() as f32;
    let tapered: Vec<Complex32> =
        track.iter().enumerate().map(|(step, phasor)| phasor * taper(step, track.len())).collect();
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
