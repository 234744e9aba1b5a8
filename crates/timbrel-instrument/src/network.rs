//! The network's inputs and layers.

use std::f32::consts::PI;

use timbrel_dsp::synth::FRAMES;

use crate::CODE_LENGTH;

/// A stored code is this many times what the network is given.
pub const CODE_STEPS_PER_UNIT: f32 = 32.0;
const TIME_INPUTS: usize = 8;
/// Numbers in one row of the network's input.
pub const NETWORK_INPUTS: usize = CODE_LENGTH + 2 + TIME_INPUTS;

/// The row that asks for one frame of a note: its code, then key, velocity and time.
pub fn network_input(code: &[i8; CODE_LENGTH], key: u8, velocity: u8, frame: usize) -> [f32; NETWORK_INPUTS] {
    let time = frame as f32 / (FRAMES - 1) as f32;
    std::array::from_fn(|index| match index.checked_sub(CODE_LENGTH) {
        None => f32::from(code[index]) / CODE_STEPS_PER_UNIT,
        Some(0) => (f32::from(key) - 64.0) / 16.0,
        Some(1) => (f32::from(velocity) - 80.0) / 32.0,
        Some(2) => 4.0 * time - 2.0,
        Some(place) => (PI * (place - 1) as f32 * time).cos(),
    })
}

/// A fully connected layer. All but the last are followed by a rectifier.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Dense {
    /// One row per input, one column per output.
    pub weights: Vec<f32>,
    pub biases: Vec<f32>,
}

impl Dense {
    pub fn outputs(&self) -> usize {
        self.biases.len()
    }

    pub fn inputs(&self) -> usize {
        self.weights.len() / self.outputs().max(1)
    }

    /// 8-bit weights, and the scale of each column.
    pub fn quantised(&self) -> (Vec<i8>, Vec<f32>) {
        let mut scales = vec![1e-12_f32; self.outputs()];
        for (weight, column) in self.weights.iter().zip((0..self.outputs()).cycle()) {
            scales[column] = scales[column].max(weight.abs() / 127.0);
        }
        let steps = self
            .weights
            .iter()
            .zip(scales.iter().cycle())
            .map(|(weight, scale)| (weight / scale).round() as i8);
        (steps.collect(), scales)
    }
}
