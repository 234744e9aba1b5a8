//! A Whittaker smoother: it follows values that are sure, and bridges those that are not.

/// Penalising the fourth derivative leaves a vibrato's depth alone while it takes out faster jitter.
const ORDER: usize = 4;

/// Minimises the squared distance to `values`, each times its weight, plus the squared fourth derivative.
///
/// Times increase and weights are positive. The derivative at each time is taken in units of its `scale`.
pub(super) fn smooth(times: &[f64], values: &[f64], weights: &[f64], scales: &[f64]) -> Vec<f64> {
    // The normal equations are banded: `band[row][offset]` is the entry `offset` to the right of the diagonal.
    let mut band = vec![[0.0; ORDER + 1]; values.len()];
    // Solving for the small change keeps the precision that values in the millions would lose.
    let mut change = vec![0.0; values.len()];
    for (first, times) in times.windows(ORDER + 1).enumerate() {
        let taps = derivative_taps(times).map(|tap| tap / scales[first + ORDER / 2]);
        let derivative: f64 =
            taps.iter().zip(&values[first..]).map(|(tap, value)| tap * (value - values[first])).sum();
        for row in 0..=ORDER {
            change[first + row] -= taps[row] * derivative;
            for column in row..=ORDER {
                band[first + row][column - row] += taps[row] * taps[column];
            }
        }
    }
    for (row, weight) in band.iter_mut().zip(weights) {
        // The floor keeps the system solvable in double precision, however unsure the values are.
        row[0] += weight.max(1e-10 * row[0]);
    }
    solve(&mut band, &mut change);
    values.iter().zip(change).map(|(value, change)| value + change).collect()
}

/// The divided difference over unevenly spaced times, scaled to a derivative.
fn derivative_taps(times: &[f64]) -> [f64; ORDER + 1] {
    let factorial = (1..=ORDER).product::<usize>() as f64;
    std::array::from_fn(|tap| {
        let others = (0..=ORDER).filter(|&other| other != tap);
        factorial / others.map(|other| times[tap] - times[other]).product::<f64>()
    })
}

/// Gaussian elimination of a symmetric positive band, in place.
fn solve(band: &mut [[f64; ORDER + 1]], right: &mut [f64]) {
    let rows = right.len();
    let reach = |row: usize| 1..=ORDER.min(rows - 1 - row);
    for row in 0..rows {
        let pivot = band[row];
        for below in reach(row) {
            let factor = pivot[below] / pivot[0];
            right[row + below] -= factor * right[row];
            for column in below..=ORDER {
                band[row + below][column - below] -= factor * pivot[column];
            }
        }
    }
    for row in (0..rows).rev() {
        let known: f64 = reach(row).map(|offset| band[row][offset] * right[row + offset]).sum();
        right[row] = (right[row] - known) / band[row][0];
    }
}
