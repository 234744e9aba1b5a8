//! Hinge regression: a level in dB falls along a line, then rests on the noise floor.

const CLEAR_FALL_DB: f64 = 18.0;

/// The line `slope * min(index, knee)`, up to a constant.
#[derive(Debug, PartialEq)]
pub(super) struct Hinge {
    slope: f64,
    pub knee: usize,
}

impl Hinge {
    /// The least-squares fit. Running sums make it cheap to try every knee, so there is no local optimum to fall in.
    pub(super) fn fit(levels: &[f64]) -> Self {
        let count = levels.len() as f64;
        let mean = levels.iter().sum::<f64>() / count;
        let (mut best, mut most_explained) = (Self { slope: 0.0, knee: 0 }, 0.0);
        let (mut sum, mut sum_of_squares, mut covariance) = (0.0, 0.0, 0.0);
        // Of the levels at and after the knee, which are the ones that move when the knee does.
        let mut deviation_after = 0.0;
        for knee in 1..levels.len() {
            let after = count - knee as f64;
            deviation_after -= levels[knee - 1] - mean;
            sum += after;
            sum_of_squares += after * (2 * knee - 1) as f64;
            covariance += deviation_after;
            let slope = covariance / (sum_of_squares - sum * sum / count);
            if slope * covariance > most_explained {
                (best, most_explained) = (Self { slope, knee }, slope * covariance);
            }
        }
        best
    }

    /// Whether the start is further above the floor than noise gets by chance.
    pub(super) fn falls_clearly(&self) -> bool {
        -self.slope * self.knee as f64 > CLEAR_FALL_DB
    }

    /// The slope in nepers per step, kept just on the falling side.
    pub(super) fn damping(&self) -> f64 {
        (-self.slope * std::f64::consts::LN_10 / 20.0).max(1e-4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_noise_floor_does_not_flatten_the_slope() {
        let mut random = fastrand::Rng::with_seed(1);
        let levels: Vec<f64> =
            (0..400).map(|index| 7.0 - 0.5 * f64::from(index.min(120)) + random.f64()).collect();
        let hinge = Hinge::fit(&levels);
        assert!((hinge.slope + 0.5).abs() < 0.005 && hinge.knee.abs_diff(120) <= 1, "{hinge:?}");
    }
}
