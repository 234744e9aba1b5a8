//! Small statistics. Each gives 0 for no values.

pub(crate) fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    weighted_mean(values.into_iter().map(|value| (value, 1.0)))
}

/// Of values with their weights.
pub(crate) fn weighted_mean(values: impl IntoIterator<Item = (f32, f32)>) -> f32 {
    let (sum, total) = values.into_iter().fold((0.0, 0.0), |(sum, total), (value, weight)| {
        (sum + f64::from(weight * value), total + f64::from(weight))
    });
    if total > 0.0 { (sum / total) as f32 } else { 0.0 }
}

pub(crate) fn rms(values: impl IntoIterator<Item = f32>) -> f32 {
    mean(values.into_iter().map(|value| value * value)).sqrt()
}

pub(crate) fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.into_iter().collect();
    values.sort_unstable_by(f32::total_cmp);
    if values.is_empty() { 0.0 } else { (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0 }
}

/// From -1 to 1.
pub(crate) fn correlation(pairs: &[(f32, f32)]) -> f32 {
    let (x0, y0) = (mean(pairs.iter().map(|pair| pair.0)), mean(pairs.iter().map(|pair| pair.1)));
    let centred = || pairs.iter().map(|(x, y)| (x - x0, y - y0));
    let scale = rms(centred().map(|pair| pair.0)) * rms(centred().map(|pair| pair.1));
    if scale > 0.0 { mean(centred().map(|(x, y)| x * y)) / scale } else { 0.0 }
}

/// The largest value; the lowest number for none.
pub(crate) fn largest(values: impl IntoIterator<Item = f32>) -> f32 {
    values.into_iter().fold(f32::MIN, |most, value| if value > most { value } else { most })
}

/// The least-squares line through weighted points.
pub(crate) struct Line {
    centre: (f32, f32),
    pub slope: f32,
}

impl Line {
    /// Points are `(x, y, weight)`. `stiffness` pulls the slope towards 0.
    pub(crate) fn through(points: impl Iterator<Item = (f32, f32, f32)> + Clone, stiffness: f32) -> Self {
        let x0 = weighted_mean(points.clone().map(|(x, _, weight)| (x, weight)));
        let y0 = weighted_mean(points.clone().map(|(_, y, weight)| (y, weight)));
        let spread: f32 = points.clone().map(|(x, _, weight)| weight * (x - x0).powi(2)).sum();
        let rise: f32 = points.map(|(x, y, weight)| weight * (x - x0) * (y - y0)).sum();
        Self { centre: (x0, y0), slope: rise / (spread + stiffness).max(1e-9) }
    }

    pub(crate) fn at(&self, x: f32) -> f32 {
        self.centre.1 + self.slope * (x - self.centre.0)
    }
}

/// What is left of evenly spaced `values` beside their least-squares parabola.
pub(crate) fn without_curve(values: &[f32]) -> Vec<f32> {
    let mut rest = values.to_vec();
    let middle = (values.len() as f32 - 1.0) / 2.0;
    // The steps and their squares are uncorrelated about the middle, so they can be fitted in turn.
    for power in [1, 2] {
        let x = |step: usize| (step as f32 - middle).powi(power);
        let line = Line::through(rest.iter().enumerate().map(|(step, &y)| (x(step), y, 1.0)), 0.0);
        rest.iter_mut().enumerate().for_each(|(step, y)| *y -= line.at(x(step)));
    }
    rest
}

/// Reads between `values` at a fractional index, holding the ends.
pub(crate) fn between(values: &[f32], position: f32) -> f32 {
    let position = position.clamp(0.0, (values.len() - 1) as f32);
    let below = values[position as usize];
    below + position.fract() * (values.get(position as usize + 1).unwrap_or(&below) - below)
}

/// At most `most` rising values, at least `least_gap` apart, that stand for all of `values`.
pub(crate) fn representatives(
    values: impl IntoIterator<Item = f32>,
    most: usize,
    least_gap: f32,
) -> Vec<f32> {
    let mut values: Vec<f32> = values.into_iter().collect();
    values.sort_by(f32::total_cmp);
    let mut groups: Vec<(f32, f32)> =
        values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as f32)).collect();
    let gap = |groups: &[(f32, f32)], index: usize| groups[index].0 - groups[index - 1].0;
    while let Some(index) = (1..groups.len()).min_by(|&a, &b| gap(&groups, a).total_cmp(&gap(&groups, b))) {
        if groups.len() <= most && gap(&groups, index) >= least_gap {
            break;
        }
        let (below, above) = (groups[index - 1], groups.remove(index));
        groups[index - 1] = (weighted_mean([below, above]), below.1 + above.1);
    }
    groups.into_iter().map(|(value, _)| value).collect()
}

/// The index of the value nearest to `wanted`.
pub(crate) fn nearest(values: &[f32], wanted: f32) -> usize {
    (0..values.len())
        .min_by(|&a, &b| (values[a] - wanted).abs().total_cmp(&(values[b] - wanted).abs()))
        .unwrap_or(0)
}

/// To about three digits, which is all that matters and keeps the file small.
pub(crate) fn rounded(value: f32) -> f32 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// Sums in lanes, so that the compiler may use SIMD.
#[inline(always)]
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    // In sight of the last sums, the compiler would work on pairs of lanes throughout.
    let [a, b, c, d, e, f, g, h] = std::hint::black_box(lanes);
    ((a + e) + (c + g)) + ((b + f) + (d + h)) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}
