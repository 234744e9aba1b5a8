//! The steps of gradient descent, which end with weights and codes of 8 bits.

use fastrand::Rng;
use nalgebra::DMatrix;
use rayon::prelude::*;
use timbrel_dsp::synth::FRAMES;
use timbrel_instrument::{CODE_LENGTH, CODE_STEPS_PER_UNIT, Dense, NETWORK_INPUTS, network_input};

use super::loss::Targets;
use super::optimiser::{Adam, Soap};
use super::perceptron::{Gradient, Perceptron};
use super::{Checkpoint, Codes, Learned, LearnedNote, Lesson};
use crate::cancel;

/// A batch is always cut in this many shards, so that the result does not depend on the number of cores.
const SHARDS: usize = 2;
const ROWS_PER_SHARD: usize = 192;
const WEIGHT_RATE: f32 = 0.004;
const WEIGHT_DECAY: f32 = 0.05;
const CODE_RATE: f32 = 0.02;
/// The share of the steps during which the codes and then the layers are rounded to 8 bits, one after
/// another, so that the rest can make up for it.
const ROUNDING_SHARE: f32 = 0.1;
/// Fits in 8 bits however coarsely it is rounded.
const CODE_REACH: f32 = 3.75;

pub(super) struct Descent<'a> {
    lessons: &'a [Lesson],
    targets: &'a Targets<'a>,
    network: Perceptron,
    /// One column per lesson.
    codes: DMatrix<f32>,
    code_shape: Codes,
    layer_optimisers: Vec<(Soap, Adam)>,
    code_optimiser: Adam,
    /// How many of the codes and layers, in that order, are rounded and fixed.
    rounded: usize,
}

impl<'a> Descent<'a> {
    pub(super) fn new(
        lessons: &'a [Lesson],
        targets: &'a Targets<'a>,
        code_shape: Codes,
        start: &Checkpoint,
    ) -> Self {
        let optimisers =
            |layer: &Dense| (Soap::new(layer.outputs(), layer.inputs()), Adam::new(layer.outputs(), 1));
        Self {
            lessons,
            targets,
            network: Perceptron::from_dense(&start.layers),
            codes: DMatrix::from_column_slice(CODE_LENGTH, lessons.len(), &start.codes),
            code_shape,
            layer_optimisers: start.layers.iter().map(optimisers).collect(),
            code_optimiser: Adam::new(CODE_LENGTH, lessons.len()),
            rounded: 0,
        }
    }

    fn inputs(&self, rows: &[(usize, usize)]) -> DMatrix<f32> {
        let mut inputs = Vec::with_capacity(rows.len() * NETWORK_INPUTS);
        for &(lesson, frame) in rows {
            let Lesson { key, velocity, .. } = self.lessons[lesson];
            inputs.extend(self.codes.column(lesson).iter());
            inputs.extend(&network_input(&[0; CODE_LENGTH], key, velocity, frame)[CODE_LENGTH..]);
        }
        DMatrix::from_vec(NETWORK_INPUTS, rows.len(), inputs)
    }

    /// `progress` runs from 0 to 1 over the whole training; `warm` holds the first steps back.
    pub(super) fn step(&mut self, random: &mut Rng, progress: f32, warm: f32) {
        let stages = self.network.layers.len() + 1;
        self.round(
            ((progress - 1.0 + ROUNDING_SHARE) / ROUNDING_SHARE * stages as f32).ceil().max(0.0) as usize
        );
        let shards: [Vec<_>; SHARDS] =
            std::array::from_fn(|_| (0..ROWS_PER_SHARD).map(|_| self.targets.draw(random)).collect());
        let gradient_of = |rows: &Vec<(usize, usize)>| {
            self.network.gradient(self.inputs(rows), |outputs| self.targets.turn_into_gradient(rows, outputs))
        };
        let gradients: Vec<Gradient> = shards.par_iter().map(gradient_of).collect();

        let rate = warm * (1.0 - progress).min(0.7) / 0.7;
        if self.rounded == 0 {
            let mut code_gradient = DMatrix::zeros(CODE_LENGTH, self.lessons.len());
            for (rows, gradient) in shards.iter().zip(&gradients) {
                for (&(lesson, _), by_input) in rows.iter().zip(gradient.inputs.column_iter()) {
                    code_gradient
                        .column_mut(lesson)
                        .iter_mut()
                        .zip(by_input)
                        .take(self.code_shape.length)
                        .for_each(|(sum, part)| *sum += part);
                }
            }
            self.codes -= self.code_optimiser.direction(&code_gradient) * (CODE_RATE * rate);
            self.codes.apply(|value| *value = value.clamp(-CODE_REACH, CODE_REACH));
        }
        let layers = self.network.layers.par_iter_mut().zip(&mut self.layer_optimisers).enumerate();
        let (rounded, rate) = (self.rounded, WEIGHT_RATE * rate);
        layers.for_each(|(index, (layer, (for_weights, for_biases)))| {
            let parts = || gradients.iter().map(|gradient| &gradient.layers[index]);
            layer.biases -= for_biases.direction(&parts().map(|part| &part.biases).sum()) * rate;
            if index + 1 >= rounded {
                layer.weights *= 1.0 - WEIGHT_DECAY * rate;
                layer.weights -= for_weights.direction(&parts().map(|part| &part.weights).sum()) * rate;
            }
        });
    }

    fn round(&mut self, stages: usize) {
        for stage in self.rounded..stages {
            match stage.checked_sub(1) {
                None => {
                    let step = f32::from(self.code_shape.step) / CODE_STEPS_PER_UNIT;
                    self.codes.apply(|value| *value = (*value / step).round() * step);
                }
                Some(layer) => self.network.layers[layer].round_weights(),
            }
        }
        self.rounded = self.rounded.max(stages);
    }

    pub(super) fn checkpoint(&self, step: usize) -> Checkpoint {
        Checkpoint { step, layers: self.network.to_dense(), codes: self.codes.as_slice().to_vec() }
    }

    pub(super) fn finish(mut self) -> Learned {
        self.round(self.network.layers.len() + 1);
        let note = |lesson: usize| {
            cancel::check();
            let outputs = self
                .network
                .outputs(self.inputs(&(0..FRAMES).map(|frame| (lesson, frame)).collect::<Vec<_>>()));
            LearnedNote {
                code: std::array::from_fn(|place| {
                    (self.codes[(place, lesson)] * CODE_STEPS_PER_UNIT).round() as i8
                }),
                frames: outputs
                    .as_slice()
                    .chunks(self.targets.outputs())
                    .map(|row| self.targets.frame(row))
                    .collect(),
            }
        };
        let notes: Vec<LearnedNote> = (0..self.lessons.len()).into_par_iter().map(note).collect();
        let mut layers = self.network.to_dense();
        if let Some(last) = layers.last_mut() {
            self.targets.scale_to_decibels(last);
        }
        Learned { layers, notes }
    }
}
