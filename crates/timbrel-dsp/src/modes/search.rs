//! Bayesian search of a unit cube: a Gaussian process of the losses so far, and the point of most expected gain.

use std::f64::consts::TAU;

use fastrand::Rng;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

/// Trials at random points, before there is anything to model.
const BLIND_TRIALS: usize = 6;
const KERNEL_DRAWS: usize = 80;
const USUAL_REACH: f64 = 0.7;
const CANDIDATES: usize = 600;

#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// With the known first one.
    pub trials: usize,
    pub seed: u64,
    /// Makes every trial a random one: the baseline that the Bayesian search is measured against.
    pub is_blind: bool,
}

impl Search {
    /// Calls `loss` for each trial after the first.
    pub(super) fn run<const N: usize>(
        self,
        first: [f64; N],
        first_loss: f64,
        mut loss: impl FnMut([f64; N]) -> f64,
    ) {
        let mut random = Rng::with_seed(self.seed);
        let (mut points, mut losses) = (vec![first], vec![first_loss]);
        let mut kernel = Kernel { reaches: [USUAL_REACH; N], noise: 0.01 };
        for trial in 1..self.trials {
            let is_modelled = !self.is_blind && trial > BLIND_TRIALS;
            let process =
                is_modelled.then(|| Process::likeliest(&points, &losses, kernel, &mut random)).flatten();
            let point = match process {
                Some(process) => {
                    kernel = process.kernel;
                    process.most_promising(&mut random)
                }
                None => std::array::from_fn(|_| random.f64()),
            };
            losses.push(loss(point));
            points.push(point);
        }
    }
}

/// Matérn's 5/2 kernel.
#[derive(Clone, Copy)]
struct Kernel<const N: usize> {
    /// How far along each axis the loss stays alike.
    reaches: [f64; N],
    /// The share of the variance that is jagged, as when a mode comes or goes.
    noise: f64,
}

impl<const N: usize> Kernel<N> {
    fn between(&self, a: &[f64; N], b: &[f64; N]) -> f64 {
        let squares = (0..N).map(|axis| ((a[axis] - b[axis]) / self.reaches[axis]).powi(2));
        let distance = (5.0 * squares.sum::<f64>()).sqrt();
        (1.0 + distance + distance * distance / 3.0) * (-distance).exp()
    }

    fn varied(&self, random: &mut Rng) -> Self {
        let mut factor = || if random.bool() { 1.0 } else { (2.0 * random.f64() - 1.0).exp() };
        Self {
            reaches: self.reaches.map(|reach| (reach * factor()).clamp(0.15, 3.0)),
            noise: (self.noise * factor()).clamp(0.001, 0.3),
        }
    }
}

struct Process<'a, const N: usize> {
    points: &'a [[f64; N]],
    targets: DVector<f64>,
    kernel: Kernel<N>,
    covariance: Cholesky<f64, Dyn>,
    weights: DVector<f64>,
    variance: f64,
}

impl<'a, const N: usize> Process<'a, N> {
    /// Climbs from `kernel` towards the one that explains the losses best. Equal losses have none.
    fn likeliest(
        points: &'a [[f64; N]],
        losses: &[f64],
        kernel: Kernel<N>,
        random: &mut Rng,
    ) -> Option<Self> {
        let mut best = Self::new(points, targets(losses), kernel)?;
        for _ in 0..KERNEL_DRAWS {
            let other = Self::new(points, best.targets.clone(), best.kernel.varied(random))?;
            if other.surprise() < best.surprise() {
                best = other;
            }
        }
        Some(best)
    }

    fn new(points: &'a [[f64; N]], targets: DVector<f64>, kernel: Kernel<N>) -> Option<Self> {
        let entry = |row: usize, column: usize| match row == column {
            true => 1.0 + kernel.noise,
            false => kernel.between(&points[row], &points[column]),
        };
        let covariance = DMatrix::from_fn(points.len(), points.len(), entry).cholesky()?;
        let weights = covariance.solve(&targets);
        let variance = targets.dot(&weights) / points.len() as f64;
        (variance > 0.0).then_some(Self { points, targets, kernel, covariance, weights, variance })
    }

    /// Twice the negative logarithm of the kernel's probability, but for a constant. The doubt about unusual
    /// reaches keeps a few trials from ruling an axis out.
    fn surprise(&self) -> f64 {
        let doubt: f64 =
            self.kernel.reaches.iter().map(|reach| 2.0 * (reach / USUAL_REACH).ln().powi(2)).sum();
        self.points.len() as f64 * self.variance.ln() + self.covariance.ln_determinant() + doubt
    }

    /// The best of some points anywhere, and of more around the best trial.
    fn most_promising(&self, random: &mut Rng) -> [f64; N] {
        let best = self.points[self.targets.imin()];
        let candidates = (0..CANDIDATES).map(|index| {
            let point = match [None, Some(0.4), Some(0.15), Some(0.05)][index % 4] {
                Some(reach) => best.map(|place| (place + reach * (2.0 * random.f64() - 1.0)).clamp(0.0, 1.0)),
                None => best.map(|_| random.f64()),
            };
            (self.expected_improvement(&point), point)
        });
        candidates.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(best, |(_, point)| point)
    }

    fn expected_improvement(&self, point: &[f64; N]) -> f64 {
        let likeness =
            DVector::from_fn(self.points.len(), |row, _| self.kernel.between(&self.points[row], point));
        let unknown = 1.0 - likeness.dot(&self.covariance.solve(&likeness));
        let deviation = (self.variance * unknown.max(1e-12)).sqrt();
        let gain = (self.targets.min() - likeness.dot(&self.weights)) / deviation;
        // The normal distribution's integral, to within 0.0002.
        let chance = 0.5 + 0.5 * (0.79788 * gain * (1.0 + 0.044715 * gain * gain)).tanh();
        deviation * (gain * chance + (-0.5 * gain * gain).exp() / TAU.sqrt())
    }
}

/// The losses about their mean, with the high ones pressed together so that a failed trial does not hide the rest.
fn targets(losses: &[f64]) -> DVector<f64> {
    let mut sorted = losses.to_vec();
    sorted.sort_by(f64::total_cmp);
    let usual = (sorted[sorted.len() / 2] - sorted[0]).max(1e-12);
    let pressed = DVector::from_fn(losses.len(), |row, _| ((losses[row] - sorted[0]) / usual).ln_1p());
    pressed.add_scalar(-pressed.mean())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bayesian_search_ends_far_lower_than_a_blind_one() {
        let lowest = |is_blind: bool, seed: u64| {
            let bowl = |point: [f64; 4]| {
                (point[0] - 0.7).powi(2) + 3.0 * (point[1] - 0.2).powi(2) + (point[2] - 0.5).powi(2)
            };
            let (mut lowest, mut trials) = (f64::MAX, 1);
            Search { trials: 25, seed, is_blind }.run([0.0; 4], bowl([0.0; 4]), |point| {
                (lowest, trials) = (lowest.min(bowl(point)), trials + 1);
                bowl(point)
            });
            assert_eq!(trials, 25);
            lowest
        };
        let [bayesian, blind] =
            [false, true].map(|is_blind| (0..5).map(|seed| lowest(is_blind, seed)).sum::<f64>());
        assert!(bayesian < 0.2 * blind, "{bayesian} against {blind}");
    }

    #[test]
    fn a_flat_loss_is_searched_all_the_same() {
        Search { trials: 12, seed: 0, is_blind: false }.run([0.5; 2], 1.0, |point| {
            assert!(point.iter().all(|place| (0.0..=1.0).contains(place)));
            1.0
        });
    }
}
