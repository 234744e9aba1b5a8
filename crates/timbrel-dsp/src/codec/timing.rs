//! The cycles' lengths: spans of whole cycles that tile the signal, with a knot between each two.

use std::ops::RangeInclusive;

use super::Error;
use super::range_coder::{Coder, Sizes};
use crate::cycles::harmonics::Span;
use crate::cycles::pitched_runs;

const TICKS_PER_SAMPLE: i64 = 4;
const SPAN_TICKS: RangeInclusive<i64> = 16 * TICKS_PER_SAMPLE..=65_536 * TICKS_PER_SAMPLE;
/// Short cycles are grouped until they last this long.
const SHORTEST_SPAN_S: f64 = 0.005;
/// Sound without a pitch is cut into cycles of about this length.
const UNPITCHED_SPAN_S: f64 = 0.008;

/// A span as it is stored.
#[derive(Clone, Copy, Default)]
pub(super) struct Stride {
    ticks: i64,
    cycles: i64,
}

pub(super) fn measure(samples: &[f32], rate_hz: u32) -> Vec<Stride> {
    let ticks = |samples: f64| (samples * TICKS_PER_SAMPLE as f64).round() as i64;
    let shortest = ticks(SHORTEST_SPAN_S * f64::from(rate_hz)).max(*SPAN_TICKS.start());
    let unpitched = ticks(UNPITCHED_SPAN_S * f64::from(rate_hz)).max(2 * shortest);
    let mut strides = Vec::new();
    let mut now = 0;
    for run in pitched_runs(samples, rate_hz.into()) {
        // Cycles since the last knot, once there is a knot in this run.
        let mut counted = None;
        for boundary in run.into_iter().map(ticks) {
            let gap = boundary - now;
            counted = counted.map(|cycles| cycles + 1);
            if gap < shortest {
                continue;
            }
            match counted.map(|cycles| Stride { ticks: gap, cycles }).filter(Stride::is_valid) {
                Some(stride) => strides.push(stride),
                None => strides.extend(even_strides(gap, (gap + unpitched / 2) / unpitched)),
            }
            (now, counted) = (boundary, Some(0));
        }
    }
    let count = (ticks(samples.len() as f64) - now) / unpitched + 1;
    strides.extend(even_strides(count * unpitched, count));
    strides
}

fn even_strides(ticks: i64, count: i64) -> impl Iterator<Item = Stride> {
    let count = count.max(1);
    (0..count)
        .map(move |index| Stride { ticks: ticks * (index + 1) / count - ticks * index / count, cycles: 1 })
}

impl Stride {
    fn is_valid(&self) -> bool {
        SPAN_TICKS.contains(&self.ticks) && (1..=self.ticks / (2 * TICKS_PER_SAMPLE)).contains(&self.cycles)
    }
}

/// Codes strides until they cover `frames`, each against the period before it. A decoder passes none.
pub(super) fn code(coder: &mut impl Coder, strides: &[Stride], frames: usize) -> Result<Vec<Span>, Error> {
    let mut cycle_sizes = Sizes::default();
    let mut tick_sizes = [Sizes::default(); 4];
    let (mut before, mut surprise) = (Stride { ticks: 0, cycles: 1 }, 0_i32);
    let mut spans = Vec::new();
    let mut start = 0.0;
    while start < frames as f64 {
        let given = strides.get(spans.len()).copied().unwrap_or_default();
        let cycles =
            before.cycles + i64::from(coder.signed(&mut cycle_sizes, (given.cycles - before.cycles) as i32));
        let expected = (before.ticks * cycles / before.cycles).clamp(0, *SPAN_TICKS.end());
        let context = (surprise.unsigned_abs() + 1).ilog2().min(3) as usize;
        surprise = coder.signed(&mut tick_sizes[context], (given.ticks - expected) as i32);
        before = Stride { ticks: expected + i64::from(surprise), cycles };
        coder.check()?;
        if !before.is_valid() {
            return Err(Error::Damaged);
        }
        let end = start + before.ticks as f64 / TICKS_PER_SAMPLE as f64;
        spans.push(Span { start, end, cycles: cycles as f64 });
        start = end;
    }
    Ok(spans)
}
