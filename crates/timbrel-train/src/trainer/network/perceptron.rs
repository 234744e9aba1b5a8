//! A multilayer perceptron and its gradient. Matrices have one column per row of the batch.

use fastrand::Rng;
use nalgebra::DMatrix;
use timbrel_instrument::Dense;

pub(super) struct Layer {
    /// Outputs by inputs.
    pub weights: DMatrix<f32>,
    /// One column.
    pub biases: DMatrix<f32>,
}

impl Layer {
    fn to_dense(&self) -> Dense {
        Dense { weights: self.weights.as_slice().to_vec(), biases: self.biases.as_slice().to_vec() }
    }

    /// Gives the weights the values that they will have in the file.
    pub(super) fn round_weights(&mut self) {
        let (steps, scales) = self.to_dense().quantised();
        let rounded =
            steps.into_iter().zip(scales.iter().cycle()).map(|(step, scale)| f32::from(step) * scale);
        self.weights.iter_mut().zip(rounded).for_each(|(weight, rounded)| *weight = rounded);
    }
}

pub(super) struct Perceptron {
    pub layers: Vec<Layer>,
}

pub(super) struct Gradient {
    pub layers: Vec<Layer>,
    pub inputs: DMatrix<f32>,
}

impl Perceptron {
    pub(super) fn random(widths: &[usize], random: &mut Rng) -> Self {
        let layer = |pair: &[usize]| {
            let bound = (3.0 / pair[0] as f32).sqrt();
            let weights = DMatrix::from_fn(pair[1], pair[0], |_, _| bound * (2.0 * random.f32() - 1.0));
            Layer { weights, biases: DMatrix::zeros(pair[1], 1) }
        };
        Self { layers: widths.windows(2).map(layer).collect() }
    }

    pub(super) fn from_dense(layers: &[Dense]) -> Self {
        let layer = |dense: &Dense| Layer {
            weights: DMatrix::from_column_slice(dense.outputs(), dense.inputs(), &dense.weights),
            biases: DMatrix::from_column_slice(dense.outputs(), 1, &dense.biases),
        };
        Self { layers: layers.iter().map(layer).collect() }
    }

    pub(super) fn to_dense(&self) -> Vec<Dense> {
        self.layers.iter().map(Layer::to_dense).collect()
    }

    pub(super) fn outputs(&self, inputs: DMatrix<f32>) -> DMatrix<f32> {
        self.forward(inputs).1
    }

    /// `turn_into_gradient` replaces the outputs by the loss's gradient with respect to them.
    pub(super) fn gradient(
        &self,
        inputs: DMatrix<f32>,
        turn_into_gradient: impl FnOnce(&mut [f32]),
    ) -> Gradient {
        let (layer_inputs, mut error) = self.forward(inputs);
        turn_into_gradient(error.as_mut_slice());
        let mut layers = Vec::new();
        for (index, (layer, inputs)) in self.layers.iter().zip(layer_inputs).enumerate().rev() {
            let mut biases = DMatrix::zeros(error.nrows(), 1);
            for row in error.as_slice().chunks_exact(error.nrows()) {
                biases.as_mut_slice().iter_mut().zip(row).for_each(|(sum, part)| *sum += part);
            }
            layers.push(Layer { weights: &error * inputs.transpose(), biases });
            error = layer.weights.transpose() * error;
            if index > 0 {
                for (error, &input) in error.as_mut_slice().iter_mut().zip(inputs.as_slice()) {
                    *error = if input > 0.0 { *error } else { 0.0 };
                }
            }
        }
        layers.reverse();
        Gradient { layers, inputs: error }
    }

    /// What went into each layer, and what came out of the last.
    fn forward(&self, mut values: DMatrix<f32>) -> (Vec<DMatrix<f32>>, DMatrix<f32>) {
        let mut layer_inputs = Vec::new();
        for (index, layer) in self.layers.iter().enumerate() {
            let least = if index + 1 < self.layers.len() { 0.0 } else { f32::MIN };
            let mut sums = &layer.weights * &values;
            for row in sums.as_mut_slice().chunks_exact_mut(layer.biases.len()) {
                row.iter_mut()
                    .zip(layer.biases.as_slice())
                    .for_each(|(sum, bias)| *sum = (*sum + bias).max(least));
            }
            layer_inputs.push(std::mem::replace(&mut values, sums));
        }
        (layer_inputs, values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_the_slope_of_the_loss() {
        const NUDGE: f32 = 1e-3;
        let mut random = Rng::with_seed(2);
        let mut perceptron = Perceptron::random(&[3, 5, 4, 2], &mut random);
        perceptron.layers.iter_mut().for_each(|layer| layer.biases.fill(0.1));
        let inputs = DMatrix::from_fn(3, 4, |_, _| random.f32() - 0.5);
        // Half the sum of the squares, whose gradient is the outputs themselves.
        let loss = |perceptron: &Perceptron, inputs: &DMatrix<f32>| {
            perceptron.outputs(inputs.clone()).norm_squared() / 2.0
        };
        let gradient = perceptron.gradient(inputs.clone(), |_| {});
        let assert_slope = |claimed: f32, nudge: &dyn Fn(&mut Perceptron, &mut DMatrix<f32>, f32)| {
            let [down, up] = [-NUDGE, NUDGE].map(|by| {
                let (mut perceptron, mut inputs) =
                    (Perceptron::from_dense(&perceptron.to_dense()), inputs.clone());
                nudge(&mut perceptron, &mut inputs, by);
                loss(&perceptron, &inputs)
            });
            let slope = (up - down) / (2.0 * NUDGE);
            assert!((slope - claimed).abs() < 2e-3, "{claimed}, not {slope}");
        };
        for (layer, Layer { weights, biases }) in gradient.layers.iter().enumerate() {
            assert!(weights.norm() > 0.02);
            for (at, &claimed) in weights.iter().enumerate() {
                assert_slope(claimed, &|perceptron, _, by| perceptron.layers[layer].weights[at] += by);
            }
            for (at, &claimed) in biases.iter().enumerate() {
                assert_slope(claimed, &|perceptron, _, by| perceptron.layers[layer].biases[at] += by);
            }
        }
        for (at, &claimed) in gradient.inputs.iter().enumerate() {
            assert_slope(claimed, &|_, inputs, by| inputs[at] += by);
        }
    }
}
