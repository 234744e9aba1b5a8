//! Turns gradients into steps.

use nalgebra::DMatrix;

const MOMENTUM: f32 = 0.9;
const MEMORY: f32 = 0.99;

pub(super) struct Adam {
    mean: DMatrix<f32>,
    mean_square: DMatrix<f32>,
    steps: i32,
}

impl Adam {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        Self { mean: DMatrix::zeros(rows, columns), mean_square: DMatrix::zeros(rows, columns), steps: 0 }
    }

    /// The direction to step against, with entries of about unit size.
    pub(super) fn direction(&mut self, gradient: &DMatrix<f32>) -> DMatrix<f32> {
        self.steps += 1;
        let unbias = (1.0 - MEMORY.powi(self.steps)).sqrt() / (1.0 - MOMENTUM.powi(self.steps));
        let mut direction = gradient.clone();
        let moments = self.mean.as_mut_slice().iter_mut().zip(self.mean_square.as_mut_slice());
        for (value, (mean, mean_square)) in direction.as_mut_slice().iter_mut().zip(moments) {
            // The small terms keep an unused weight's moments from turning denormal, which is slow.
            *mean += (1.0 - MOMENTUM) * (*value + 1e-12 - *mean);
            *mean_square += (1.0 - MEMORY) * (*value * *value + 1e-10 - *mean_square);
            *value = unbias * *mean / mean_square.sqrt();
        }
        direction
    }
}

/// Adam along the principal axes of a layer's gradients, a method known as SOAP. Neighbouring partials and
/// frames are so alike that plain Adam needs several times as many steps.
pub(super) struct Soap {
    adam: Adam,
    /// For the outputs, then the inputs.
    covariances: [DMatrix<f32>; 2],
    axes: [DMatrix<f32>; 2],
    transposed_axes: [DMatrix<f32>; 2],
}

impl Soap {
    pub(super) fn new(outputs: usize, inputs: usize) -> Self {
        let identities = || [outputs, inputs].map(|size| DMatrix::identity(size, size));
        let covariances = identities().map(|identity| identity * 1e-6);
        Self {
            adam: Adam::new(outputs, inputs),
            covariances,
            axes: identities(),
            transposed_axes: identities(),
        }
    }

    pub(super) fn direction(&mut self, gradient: &DMatrix<f32>) -> DMatrix<f32> {
        let step = self.adam.steps;
        if step % 4 == 0 {
            let transposed = gradient.transpose();
            self.covariances[0].gemm(0.05, gradient, &transposed, 0.95);
            self.covariances[1].gemm(0.05, &transposed, gradient, 0.95);
        }
        if step % 80 == 0 || (step < 80 && step % 16 == 0) {
            self.realign();
        }
        let direction = self.adam.direction(&(&self.transposed_axes[0] * gradient * &self.axes[1]));
        &self.axes[0] * direction * &self.transposed_axes[1]
    }

    /// One round of subspace iteration, which keeps each axis near the one that its statistics belong to.
    fn realign(&mut self) {
        let mean = &self.axes[0] * &self.adam.mean * &self.transposed_axes[1];
        for (axes, covariance) in self.axes.iter_mut().zip(&self.covariances) {
            // The added axes keep the directions of silent units from collapsing.
            let damping = 1e-6 * covariance.trace() + 1e-12;
            *axes = (covariance * &*axes + &*axes * damping).qr().q();
        }
        self.transposed_axes = self.axes.each_ref().map(DMatrix::transpose);
        self.adam.mean = &self.transposed_axes[0] * mean * &self.axes[1];
    }
}
