//! A rising cubic spline, for the phase of a signal against time and the other way round.

/// Passes through its knots, never falls, and goes on straight beyond its ends.
pub(super) struct Spline {
    xs: Vec<f64>,
    ys: Vec<f64>,
    slopes: Vec<f64>,
}

impl Spline {
    /// Takes two knots or more, increasing in both coordinates.
    pub(super) fn new(xs: Vec<f64>, ys: Vec<f64>) -> Self {
        let slopes = slopes(&xs, &ys);
        Self { xs, ys, slopes }
    }

    pub(super) fn inverse(&self) -> Self {
        let slopes = self.slopes.iter().map(|slope| slope.recip()).collect();
        Self { xs: self.ys.clone(), ys: self.xs.clone(), slopes }
    }

    pub(super) fn xs(&self) -> &[f64] {
        &self.xs
    }

    pub(super) fn ys(&self) -> &[f64] {
        &self.ys
    }

    pub(super) fn at(&self, x: f64) -> f64 {
        let last = self.xs.len() - 1;
        match self.xs.partition_point(|&knot| knot <= x) {
            0 => self.ys[0] + self.slopes[0] * (x - self.xs[0]),
            after if after > last => self.ys[last] + self.slopes[last] * (x - self.xs[last]),
            after => self.ys[after - 1] + self.rise(after - 1, x).0,
        }
    }

    /// How far the curve has risen since a knot, and its slope, at an `x` before the next knot.
    pub(super) fn rise(&self, knot: usize, x: f64) -> (f64, f64) {
        let width = self.xs[knot + 1] - self.xs[knot];
        let secant = (self.ys[knot + 1] - self.ys[knot]) / width;
        let (from, to) = (self.slopes[knot], self.slopes[knot + 1]);
        let (square, cube) = (3.0 * secant - 2.0 * from - to, from + to - 2.0 * secant);
        let along = (x - self.xs[knot]) / width;
        let rise = width * along * (from + along * (square + along * cube));
        (rise, from + along * (2.0 * square + 3.0 * along * cube))
    }
}

/// Slopes that make the curvature continuous, with one cubic across the two pieces at each end.
fn slopes(xs: &[f64], ys: &[f64]) -> Vec<f64> {
    let last = xs.len() - 1;
    let width = |piece: usize| xs[piece + 1] - xs[piece];
    let secant = |piece: usize| (ys[piece + 1] - ys[piece]) / width(piece);
    if last < 3 {
        return (0..=last).map(|knot| secant(knot.min(last - 1))).collect();
    }
    // The equation of an end's slope: the factor of its neighbour's slope, and the right-hand side.
    let end = |outer: usize, inner: usize| {
        let ratio = width(outer) / width(inner);
        (1.0 + ratio, ((3.0 * ratio + 2.0) * secant(outer) + ratio * ratio * secant(inner)) / (1.0 + ratio))
    };
    let (mut above, mut slopes) = (vec![0.0; last + 1], vec![0.0; last + 1]);
    (above[0], slopes[0]) = end(0, 1);
    for knot in 1..last {
        let (before, after) = (width(knot - 1), width(knot));
        let pivot = 2.0 * (before + after) - after * above[knot - 1];
        above[knot] = before / pivot;
        slopes[knot] =
            (3.0 * (after * secant(knot - 1) + before * secant(knot)) - after * slopes[knot - 1]) / pivot;
    }
    let (below, right) = end(last - 1, last - 2);
    slopes[last] = (right - below * slopes[last - 1]) / (1.0 - below * above[last - 1]);
    for knot in (0..last).rev() {
        slopes[knot] -= above[knot] * slopes[knot + 1];
    }
    // A leap in pitch would overshoot, and time could then run backwards.
    for (knot, slope) in slopes.iter_mut().enumerate() {
        let gentler = secant(knot.saturating_sub(1)).min(secant(knot.min(last - 1)));
        *slope = slope.clamp(0.5 * gentler, 2.0 * gentler);
    }
    slopes
}
