//! Single cycles and wavetables, played at several keys as an oscillator would play them.

use std::f32::consts::TAU;
use std::sync::Arc;

use timbrel_dsp::fft::{Complex32, plan_fft};
use timbrel_dsp::synth::pitch_to_hz;
use timbrel_instrument::labels::note_name;
use timbrel_instrument::{Articulation, Stop};

use super::Recording;
use super::clues::distinct;
use super::draft::{Candidate, Draft};
use super::envelope::Envelope;
use super::hearing::SHORTEST_NOTE_S;
use super::loops::{Looped, loop_of};
use crate::audio::{Audio, wavetable_cycle};
use crate::cancel;
use crate::numbers::{dot, largest, median};

/// Several keys, so that the trainer sees the spectrum move with the pitch.
const KEYS: [u8; 4] = [36, 52, 68, 84];
const MOST_POSITIONS: usize = 6;
const CYCLE_FRAMES: std::ops::RangeInclusive<usize> = 8..=4096;
/// Unmarked cycles have the lengths of the synthesisers, or that of the Adventure Kid collection.
const USUAL_CYCLES: [usize; 7] = [64, 128, 256, 512, 600, 1024, 2048];
/// The length of a cycle, and how many of them an unmarked table has.
const USUAL_TABLES: [(usize, std::ops::RangeInclusive<usize>); 2] = [(256, 64..=64), (2048, 2..=256)];
/// Larger files are not even read.
const LARGEST_BYTES: u64 = 5 << 20;
const RATE_HZ: f32 = 44_100.0;
const HIGHEST_HZ: f32 = 20_000.0;
const PLAYED_S: f32 = 1.2;

/// The harmonics of one cycle, from the first.
struct Wave(Vec<Complex32>);

/// If the source is nothing but cycles, replaces them by notes.
pub(super) fn play(draft: &mut Draft) {
    let is_alone = draft.candidates.len() == 1;
    let cycles = draft.candidates.iter().map(|candidate| cycles_in(candidate, is_alone));
    let Some(cycles) = cycles.collect::<Option<Vec<_>>>().filter(|cycles| !cycles.is_empty()) else { return };
    let keys = draft.candidates.iter().filter_map(|one| one.key.or(one.name.notes.first().copied()));
    if distinct(keys) > 1 {
        draft.candidates.iter_mut().for_each(|candidate| candidate.looping.is_on = Some(true));
        return;
    }
    let files = std::mem::take(&mut draft.candidates);
    let all: Vec<(&Candidate, &Vec<f32>)> = files
        .iter()
        .zip(&cycles)
        .flat_map(|(file, cycles)| cycles.iter().map(move |cycle| (file, cycle)))
        .collect();
    let count = all.len().min(MOST_POSITIONS);
    let mut stops = Vec::new();
    for step in 0..count {
        let value = step as f32 / (count - 1).max(1) as f32;
        let index = (value * (all.len() - 1) as f32).round() as usize;
        let (file, cycle) = all[index];
        let wave = Wave::of(cycle);
        for key in KEYS {
            let name = if count == 1 { "the cycle".into() } else { format!("cycle {}", index + 1) };
            let sound = wave.played(key, file.looping.envelope);
            let mut candidate =
                Candidate::made(&file.note.path, format!("{name} at {}", note_name(key)), sound);
            (candidate.key, candidate.velocity) = (Some(key.into()), Some(100.0));
            (candidate.note.articulation[0], candidate.note.holds) = (value, file.looping.envelope.holds());
            draft.candidates.push(candidate);
        }
        stops.push(Stop { name: (index + 1).to_string(), value });
    }
    (draft.is_oscillator, draft.percussion) = (true, Some(false));
    draft.articulation = (count > 1).then(|| Articulation { name: "Wave".into(), stops });
    draft.remarks.push(match all.len() {
        1 => "Taken as a single cycle, and played as an oscillator would.".into(),
        cycles => format!(
            "Taken as a wavetable of {cycles} cycles. The first articulation moves through {count} of them."
        ),
    });
}

/// The cycles of a file that is one cycle or, if it `is_alone`, a table of them.
fn cycles_in(candidate: &Candidate, is_alone: bool) -> Option<Vec<Vec<f32>>> {
    cancel::check();
    let Candidate { note, looping, .. } = candidate;
    if note.made.is_some() || looping.is_on == Some(false) || note.path.metadata().ok()?.len() > LARGEST_BYTES
    {
        return None;
    }
    let audio = note.load().ok()?;
    let (samples, frames) = (audio.mono(), audio.frames());
    let marked =
        wavetable_cycle(&note.path).filter(|length| CYCLE_FRAMES.contains(length) && *length <= frames);
    let length = marked.or_else(|| is_cycle(candidate, &audio, &samples).then_some(frames));
    let length = length.or_else(|| table_cycle(&samples))?;
    let audible = samples.chunks_exact(length).filter(|cycle| dot(cycle, cycle) > 1e-9 * length as f32);
    let cycles: Vec<Vec<f32>> = audible.map(<[f32]>::to_vec).collect();
    (cycles.len() == 1 || (is_alone && !cycles.is_empty())).then_some(cycles)
}

fn is_cycle(candidate: &Candidate, audio: &Audio, samples: &[f32]) -> bool {
    let frames = samples.len();
    if !CYCLE_FRAMES.contains(&frames) || USUAL_CYCLES.contains(&frames) {
        return CYCLE_FRAMES.contains(&frames);
    }
    let is_all_loop = loop_of(candidate).is_some_and(|looped| looped.start < 2 && looped.end >= frames - 2);
    let late = &samples[frames * 2 / 3..];
    let is_click = dot(late, late) < 0.01 * dot(samples, samples);
    (is_all_loop || (audio.duration_s() < SHORTEST_NOTE_S && !is_click))
        && Wave::of(samples).has_fundamental()
}

/// The length of the cycles in an unmarked table. Each is much like the one before, and about as loud as the rest.
fn table_cycle(samples: &[f32]) -> Option<usize> {
    let fits = |length: usize| {
        let cycles: Vec<&[f32]> = samples.chunks(length).collect();
        let energies: Vec<f32> = cycles.iter().map(|cycle| dot(cycle, cycle)).collect();
        let likeness =
            |at: usize| dot(cycles[at - 1], cycles[at]) / (energies[at - 1] * energies[at]).sqrt().max(1e-20);
        let with_fundamental = cycles.iter().filter(|cycle| Wave::harmonics(cycle).has_fundamental());
        median((1..cycles.len()).map(|at| likeness(at).abs())) > if cycles.len() > 8 { 0.9 } else { 0.3 }
            && energies.iter().all(|&energy| energy > 0.01 * largest(energies.iter().copied()))
            && 2 * with_fundamental.count() > cycles.len()
    };
    let usual = USUAL_TABLES.into_iter().filter(|(length, counts)| {
        samples.len().is_multiple_of(*length) && counts.contains(&(samples.len() / length))
    });
    usual.map(|(length, _)| length).find(|&length| fits(length))
}

impl Wave {
    /// Of one period, though `cycle` may hold several.
    fn of(cycle: &[f32]) -> Self {
        let wave = Self::harmonics(cycle);
        let every = |step: usize| Self(wave.0.iter().skip(step - 1).step_by(step).copied().collect());
        let repeated =
            (2..=32).rev().map(every).find(|part| part.power(usize::MAX) > 0.9999 * wave.power(usize::MAX));
        repeated.unwrap_or(wave)
    }

    fn harmonics(cycle: &[f32]) -> Self {
        let fft = plan_fft(cycle.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut cycle.to_vec(), &mut bins).expect("the plan's own buffers");
        Self(bins[1..].iter().map(|bin| bin * 2.0 / cycle.len() as f32).collect())
    }

    fn power(&self, harmonics: usize) -> f32 {
        self.0.iter().take(harmonics).map(Complex32::norm_sqr).sum()
    }

    fn has_fundamental(&self) -> bool {
        self.power(1) > 0.02 * self.power(usize::MAX)
    }

    fn played(&self, key: u8, envelope: Envelope) -> Looped {
        // The rate gives way, so that a period is a whole number of samples.
        let hz = pitch_to_hz(key.into());
        let period = (RATE_HZ / hz).round() as usize;
        let sample = |index: usize| {
            let turned = |(harmonic, number): (&Complex32, usize)| {
                (harmonic * Complex32::cis(TAU * (number * index % period) as f32 / period as f32)).re
            };
            self.0.iter().zip(1..=(HIGHEST_HZ / hz) as usize).map(turned).sum()
        };
        let rate_hz = (period as f32 * hz).round() as u32;
        let cycle = Audio { rate_hz, channels: vec![(0..period).map(sample).collect()] };
        let is_level = envelope.attack_s < 0.1 && envelope.sustain_db > -1.0;
        Looped {
            sample: Recording { made: Some(Arc::new(cycle)), ..Recording::new(Default::default()) },
            frames: 0..period,
            envelope,
            length_s: if is_level { PLAYED_S } else { envelope.length_s() },
        }
    }
}
