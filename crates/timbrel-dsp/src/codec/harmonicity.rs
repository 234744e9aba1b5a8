//! Whether a sound repeats enough to be stored as cycles.

use crate::cycles::harmonics::Span;

/// The correlation of each span with the next, which is Table 6 of the thesis at the codec's own periods.
///
/// The table's one lag for a whole file would take a melody for noise, and a free choice of lag would take a
/// bell for a note.
pub(super) fn harmonicity(samples: &[f32], spans: &[Span]) -> Option<f64> {
    let mean = samples.iter().copied().map(f64::from).sum::<f64>() / samples.len() as f64;
    let (mut product, mut energy) = (0.0, 0.0);
    for pair in spans.windows(2) {
        let lag = pair[0].cycles * 0.5 * (pair[0].period() + pair[1].period());
        let (whole, fraction) = (lag as usize, lag.fract());
        let (mut both, mut own, mut later) = (0.0, 0.0, 0.0);
        for index in pair[0].indices(samples.len().saturating_sub(whole + 1)) {
            let [now, before, after] =
                [0, whole, whole + 1].map(|step| f64::from(samples[index + step]) - mean);
            let then = before + fraction * (after - before);
            (both, own, later) = (both + now * then, own + now * now, later + then * then);
        }
        // A change of level is no fault, so each span is correlated alone and counts by its energy.
        if later > 0.0 {
            product += both * (own / later).sqrt();
            energy += own;
        }
    }
    (energy > 0.0).then(|| (product / energy).clamp(0.0, 1.0))
}
