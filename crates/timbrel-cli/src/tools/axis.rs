//! A linear axis of a chart.

pub(super) fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

pub(super) struct Axis {
    low: f64,
    high: f64,
    pixels: [f64; 2],
}

impl Axis {
    pub(super) fn new(values: impl Iterator<Item = f64>, margin: f64, pixels: [f64; 2]) -> Self {
        let (low, high) = Some(extent(values)).filter(|(low, high)| low <= high).unwrap_or_default();
        // A constant still needs an axis of some length.
        let margin =
            if low == 0.0 && high == 0.0 { 1.0 } else { (margin * (high - low)).max(1e-6 * high.abs()) };
        Self { low: low - margin, high: high + margin, pixels }
    }

    pub(super) fn place(&self, value: f64) -> f64 {
        self.pixels[0] + (self.pixels[1] - self.pixels[0]) * (value - self.low) / (self.high - self.low)
    }

    /// At most this many round values, with their places.
    pub(super) fn ticks(&self, most: f64) -> impl Iterator<Item = (f64, String)> {
        let rough = (self.high - self.low) / most;
        let decade = 10_f64.powf(rough.log10().floor());
        let step =
            decade * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= rough).unwrap_or(10.0);
        let decimals = (-step.log10() - 1e-9).ceil() as usize;
        let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        multiples
            .map(move |multiple| multiple as f64 * step)
            .map(move |value| (self.place(value), format!("{value:.decimals$}")))
    }
}
