//! Predicts a note that was not recorded from those around it.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use timbrel_dsp::synth::{
    FRAME_TIMES_S, Frame, NOISE_BANDS, db_to_power, noise_band_at, noise_band_hz, power_to_db,
};

use crate::cancel;
use crate::numbers::{between, largest, mean, weighted_mean};
use crate::trainer::bands::Bands;

const MOST_NEIGHBOURS: usize = 24;
const MOST_TRIAL_NOTES: usize = 48;
const TRIAL_FRAMES: [usize; 9] = [3, 7, 11, 14, 16, 18, 20, 21, 22];

/// The mean of the recordings of one key and layer, without the body.
pub(super) struct Recorded {
    pub key: u8,
    pub velocity: u8,
    pub frames: Vec<Frame>,
}

/// How neighbours are mixed. The weights are those of a Gaussian process over key and velocity.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blend {
    /// The variance that is a key's own, over that which changes slowly along the keyboard.
    quirk: f32,
    /// How far partials are matched by frequency instead of by number.
    by_frequency: f32,
    /// How far apart in velocity two layers still resemble each other.
    velocity_reach: f32,
    /// How far the noise moves with the key instead of staying put.
    noise_follows: f32,
    /// How far a partial leans from its neighbours' mean level to their mean amplitude.
    leaning: f32,
}

impl Blend {
    /// The blend that best predicts each recorded key from the others.
    pub(super) fn choose(
        notes: &[Recorded],
        bands_of: &(impl Fn(u8) -> Bands + Sync),
        harmonic: bool,
        decays: bool,
    ) -> Self {
        let fallback =
            Self { quirk: 0.3, by_frequency: 0.0, velocity_reach: 60.0, noise_follows: 0.0, leaning: 0.0 };
        let (lowest, highest) = (notes[0].key, notes[notes.len() - 1].key);
        let inner: Vec<&Recorded> =
            notes.iter().filter(|note| lowest < note.key && note.key < highest).collect();
        if inner.len() < 3 {
            return fallback;
        }
        let trials: Vec<_> = inner
            .iter()
            .step_by(inner.len().div_ceil(MOST_TRIAL_NOTES))
            .map(|&note| (note, bands_of(note.key)))
            .collect();
        let error = |blend: &Self| {
            mean(trials.iter().map(|(note, bands)| {
                cancel::check();
                let others = blend.weights(
                    notes.iter().filter(|other| other.key != note.key),
                    note.key,
                    note.velocity,
                );
                let predicted = TRIAL_FRAMES.map(|frame| blend.mix(&others, note.key, bands, frame));
                band_error(&TRIAL_FRAMES.map(|frame| note.frames[frame]), &predicted, bands)
            }))
        };
        let best_of = |blends: Vec<Self>| {
            let scored: Vec<_> = blends.into_par_iter().map(|blend| (error(&blend), blend)).collect();
            scored.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(fallback, |best| best.1)
        };
        let mut best = fallback;
        if harmonic {
            best =
                best_of([0.0, 0.25, 0.5, 0.75, 1.0].map(|by_frequency| Self { by_frequency, ..best }).into());
        }
        best = best_of([0.0, 0.5, 1.0].map(|noise_follows| Self { noise_follows, ..best }).into());
        // In dB, one dead string would deaden the keys around it.
        let leanings = if decays { [0.3, 0.6, 0.9] } else { [0.0, 0.3, 0.6] };
        best = best_of(leanings.map(|leaning| Self { leaning, ..best }).into());
        best = best_of([0.0, 0.04, 0.12, 0.35, 1.0].map(|quirk| Self { quirk, ..best }).into());
        best_of([30.0, 60.0, 120.0].map(|velocity_reach| Self { velocity_reach, ..best }).into())
    }

    /// The notes that predict `key` at `velocity`, with weights that sum to 1.
    pub(super) fn weights<'a>(
        &self,
        notes: impl Iterator<Item = &'a Recorded>,
        key: u8,
        velocity: u8,
    ) -> Vec<(&'a Recorded, f32)> {
        let likeness = |a: (u8, u8), b: (u8, u8)| {
            let along_keys = (-f32::from(a.0.abs_diff(b.0)) / 24.0).exp();
            let along_layers = (-f32::from(a.1.abs_diff(b.1)) / self.velocity_reach).exp();
            let own = if a.0 == b.0 { self.quirk * (0.5 + 0.5 * along_layers) } else { 0.0 };
            // The constant stands for the unknown mean.
            f64::from(10.0 + along_keys * (0.3 + 0.7 * along_layers) + own)
        };
        let place = |note: &Recorded| (note.key, note.velocity);
        let mut near: Vec<_> = notes.map(|note| (note, likeness(place(note), (key, velocity)))).collect();
        near.sort_by(|a, b| b.1.total_cmp(&a.1));
        near.truncate(MOST_NEIGHBOURS);
        let between_notes = DMatrix::from_fn(near.len(), near.len(), |row, column| {
            likeness(place(near[row].0), place(near[column].0)) + if row == column { 0.01 } else { 0.0 }
        });
        let to_wanted = DVector::from_iterator(near.len(), near.iter().map(|note| note.1));
        let weights = between_notes.cholesky().map_or(to_wanted.clone(), |solver| solver.solve(&to_wanted));
        // Negative weights would turn a neighbour's silent partial into a loud one.
        let kept: Vec<_> = near
            .iter()
            .zip(&weights)
            .map(|(note, &weight)| (note.0, weight as f32))
            .filter(|note| note.1 > 0.01)
            .collect();
        let total: f32 = kept.iter().map(|note| note.1).sum();
        kept.into_iter().map(|(note, weight)| (note, weight / total)).collect()
    }

    /// One frame of the predicted note.
    pub(super) fn mix(&self, neighbours: &[(&Recorded, f32)], key: u8, bands: &Bands, frame: usize) -> Frame {
        let (mut mixed, mut amplitudes, mut bands_db) =
            (Frame::flat(0.0), Frame::flat(0.0), [0.0; Bands::COUNT]);
        for &(note, weight) in neighbours {
            let ratio = ((f32::from(key) - f32::from(note.key)) / 12.0).exp2();
            let by_number = Frame {
                noise_db: moved_noise(&note.frames[frame], ratio.powf(self.noise_follows)),
                ..note.frames[frame]
            };
            let partials_db = std::array::from_fn(|partial| {
                between(&by_number.partials_db, (partial + 1) as f32 * ratio - 1.0)
            });
            for (moved, share) in [
                (by_number, 1.0 - self.by_frequency),
                (Frame { partials_db, ..by_number }, self.by_frequency),
            ] {
                if share > 0.0 {
                    mixed.add_scaled(&moved, weight * share);
                    amplitudes
                        .combine(&moved, |sum, level_db| sum + weight * share * db_to_power(level_db / 2.0));
                    let powers = bands.partial_powers(&moved);
                    bands_db
                        .iter_mut()
                        .zip(powers)
                        .for_each(|(sum, power)| *sum += weight * share * power_to_db(power));
                }
            }
        }
        mixed.combine(&amplitudes, |level_db, amplitude| {
            level_db + self.leaning * (2.0 * power_to_db(amplitude) - level_db)
        });
        // A mean in dB flattens the peaks that carry a band's power, so the power is put back.
        let powers = bands.partial_powers(&mixed);
        for (level_db, band) in mixed.partials_db.iter_mut().zip(bands.members) {
            *level_db += (bands_db[band] - power_to_db(powers[band])).clamp(0.0, 6.0);
        }
        mixed
    }
}

/// The noise bands of `frame` with every frequency multiplied by `ratio`.
fn moved_noise(frame: &Frame, ratio: f32) -> [f32; NOISE_BANDS] {
    std::array::from_fn(|band| between(&frame.noise_db, noise_band_at(noise_band_hz(band as f32) / ratio)))
}

/// The mean difference in dB over the audible bands of the trial frames, at equal power.
fn band_error(real: &[Frame], predicted: &[Frame], bands: &Bands) -> f32 {
    let durations_s = TRIAL_FRAMES.map(|frame| 0.15 + FRAME_TIMES_S[frame] / 4.0);
    let [real, predicted] = [real, predicted].map(|frames| {
        let powers: Vec<_> = frames.iter().map(|frame| bands.powers(frame)).collect();
        let total = weighted_mean(powers.iter().map(|powers| powers.iter().sum()).zip(durations_s));
        powers.iter().map(|powers| powers.map(|power| power_to_db(power / total))).collect::<Vec<_>>()
    });
    let floor_db = largest(real.iter().flatten().copied()) - 60.0;
    weighted_mean(real.iter().zip(&predicted).zip(durations_s).flat_map(|((real, predicted), duration_s)| {
        let audible = real.iter().zip(predicted).filter(move |(a, b)| a.max(**b) > floor_db);
        audible.map(move |(a, b)| ((a.max(floor_db) - b.max(floor_db)).abs(), duration_s))
    }))
}
