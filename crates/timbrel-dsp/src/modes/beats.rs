//! Resolves the modes that beat within one spectral peak.
//!
//! BeatsDROP fits a pair of modes to a track's amplitude and to its frequency. The complex trajectory holds both,
//! and in it each mode is exactly one complex exponential, so that is what is fitted here.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector};
use realfft::num_complex::{Complex32, Complex64};

use super::Settings;
use super::hinge::Hinge;

/// Frames overlap, so only about one in four is news.
const FRAMES_PER_OBSERVATION: f64 = 4.0;
/// A further component must explain this many observations' worth of what is left, and a quarter of it.
const SIGNIFICANCE: f64 = 12.0;
/// A fit that leaves less than this share is complete: 35 dB.
const NEGLIGIBLE_SHARE: f64 = 3e-4;
/// Components that mostly cancel each other imitate an attack or a glide, and would be far too loud apart.
const MOST_CANCELLATION: f64 = 3.0;
const ITERATIONS: usize = 30;

type Matrix = DMatrix<Complex64>;

/// `amplitude * exp(exponent * frame)`, with an amplitude per channel.
pub(super) struct Component {
    pub exponent: Complex64,
    pub amplitudes: Vec<Complex64>,
}

pub(super) struct Fit {
    pub components: Vec<Component>,
    /// The share of the trajectory's energy that they leave.
    pub unexplained: f64,
}

/// Adds components one by one while each is worth it. `damping` is a first guess, in nepers per frame.
pub(super) fn fit(trajectory: &Matrix, damping: f64, settings: &Settings) -> Fit {
    let energy = trajectory.norm_squared();
    let observations = trajectory.nrows() as f64 / FRAMES_PER_OBSERVATION;
    let mut best: Option<Model> = None;
    for count in 0..settings.modes_per_peak {
        let (known, left) =
            best.as_ref().map_or((&[][..], trajectory), |best| (&best.exponents, &best.residual));
        let error = left.norm_squared();
        if error < NEGLIGIBLE_SHARE * energy {
            break;
        }
        let extended = |speed: f64| {
            let exponents = [known, &[strongest_exponent(left, speed * damping)]].concat();
            Some(Model::project(trajectory, exponents)?.optimized(trajectory))
        };
        let trials = [1.0, 4.0].into_iter().filter_map(extended);
        let trials = trials.filter(|trial| trial.separate_energy() < MOST_CANCELLATION * energy);
        let Some(trial) = trials.min_by(|a, b| a.error.total_cmp(&b.error)) else { break };
        if count > 0 && error < trial.error * (1.0 + SIGNIFICANCE / observations).max(4.0 / 3.0) {
            break;
        }
        best = Some(trial);
    }
    let unexplained = best.as_ref().map_or(1.0, |best| best.error / energy);
    let left = best.as_ref().map_or(trajectory, |best| &best.residual);
    let remainder = if unexplained > settings.remainder_share { remainder(left) } else { None };
    if let Some(best) = best.as_mut().filter(|_| remainder.is_some()) {
        // These phases only follow the smear and are not kept, so what cancelled must not count.
        let share = (energy - best.error) / best.separate_energy();
        best.amplitudes *= Complex64::from(share.min(1.0).sqrt());
    }
    Fit {
        components: best.into_iter().flat_map(Model::into_components).chain(remainder).collect(),
        unexplained,
    }
}

/// A room or a moving source smears a mode until no few exponentials follow its phase. Its level still falls,
/// so what is left becomes one mode with the decay of its hinge, as in SAMPLE, and with the same energy.
fn remainder(residual: &Matrix) -> Option<Component> {
    let levels_db: Vec<f64> = residual.row_iter().map(|row| 10.0 * row.norm_squared().log10()).collect();
    let damping = Some(Hinge::fit(&levels_db)).filter(Hinge::falls_clearly)?.damping();
    let unit_energy: f64 = (0..residual.nrows()).map(|frame| (-2.0 * damping * frame as f64).exp()).sum();
    let amplitudes =
        residual.column_iter().map(|channel| (channel.norm_squared() / unit_energy).sqrt().into());
    Some(Component { exponent: strongest_exponent(residual, damping), amplitudes: amplitudes.collect() })
}

/// The exponent with this damping that matches the residual best.
fn strongest_exponent(residual: &Matrix, damping: f64) -> Complex64 {
    let size = (2 * residual.nrows()).next_power_of_two();
    let fft = crate::fft::plan_complex_fft(size);
    let mut powers = vec![0.0_f32; size];
    for channel in residual.column_iter() {
        let weighted =
            channel.iter().enumerate().map(|(frame, value)| value * (-damping * frame as f64).exp());
        let mut spectrum: Vec<_> =
            weighted.map(|value| Complex32::new(value.re as f32, value.im as f32)).collect();
        spectrum.resize(size, Complex32::ZERO);
        fft.process(&mut spectrum);
        powers.iter_mut().zip(spectrum).for_each(|(power, value)| *power += value.norm_sqr());
    }
    let turns = (0..size).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0) as f64 / size as f64;
    Complex64::new(-damping, TAU * (turns - turns.round()))
}

/// Exponents with the amplitudes that suit them best, so that only the exponents need a search.
struct Model {
    exponents: Vec<Complex64>,
    /// A column per component.
    basis: Matrix,
    inverse_gram: Matrix,
    /// A row per component, a column per channel.
    amplitudes: Matrix,
    residual: Matrix,
    error: f64,
}

impl Model {
    fn project(trajectory: &Matrix, exponents: Vec<Complex64>) -> Option<Self> {
        let value = |frame: usize, component: usize| (exponents[component] * frame as f64).exp();
        let basis = Matrix::from_fn(trajectory.nrows(), exponents.len(), value);
        let inverse_gram = basis.ad_mul(&basis).try_inverse()?;
        let amplitudes = &inverse_gram * basis.ad_mul(trajectory);
        let residual = trajectory - &basis * &amplitudes;
        let error = residual.norm_squared();
        error.is_finite().then_some(Self { exponents, basis, inverse_gram, amplitudes, residual, error })
    }

    /// Gauss-Newton steps, halved until they help.
    fn optimized(mut self, trajectory: &Matrix) -> Self {
        for _ in 0..ITERATIONS {
            let Some(step) = self.step() else { break };
            let moved = |halvings: i32| {
                let exponents =
                    self.exponents.iter().zip(&step).map(|(old, step)| old + step * 0.5_f64.powi(halvings));
                Self::project(trajectory, exponents.collect())
            };
            let Some(better) = (0..6).filter_map(moved).find(|trial| trial.error < self.error) else { break };
            let settled = better.error > 0.999 * self.error;
            self = better;
            if settled {
                break;
            }
        }
        self
    }

    /// The step of variable projection, with Kaufman's approximation of the Jacobian.
    fn step(&self) -> Option<DVector<Complex64>> {
        let slopes = self.basis.map_with_location(|frame, _, value| value * frame as f64);
        let slopes = &slopes - &self.basis * (&self.inverse_gram * self.basis.ad_mul(&slopes));
        let conjugates = self.amplitudes.conjugate();
        let normal = slopes.ad_mul(&slopes).component_mul(&(&conjugates * self.amplitudes.transpose()));
        let gradient = slopes.ad_mul(&self.residual).component_mul(&conjugates).column_sum();
        Some(normal.try_inverse()? * gradient)
    }

    fn separate_energy(&self) -> f64 {
        let components = self.basis.column_iter().zip(self.amplitudes.row_iter());
        components.map(|(shape, amplitudes)| shape.norm_squared() * amplitudes.norm_squared()).sum()
    }

    fn into_components(self) -> Vec<Component> {
        let components = self.exponents.into_iter().zip(self.amplitudes.row_iter());
        components
            .map(|(exponent, row)| Component { exponent, amplitudes: row.iter().copied().collect() })
            .collect()
    }
}
