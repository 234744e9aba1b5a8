/// Long enough to join the steps of automation in large blocks, short enough to feel immediate.
const RAMP_S: f32 = 0.02;

/// A value that moves to its target in a straight line, sample by sample.
pub struct Ramp {
    target: f32,
    step: f32,
    samples_left: u32,
    length: u32,
}

impl Ramp {
    /// A ramp at rest at `value`.
    pub fn new(rate_hz: f32, value: f32) -> Self {
        Self { target: value, step: 0.0, samples_left: 0, length: ((RAMP_S * rate_hz) as u32).max(1) }
    }

    /// Starts moving towards a value.
    pub fn aim(&mut self, target: f32) {
        if target != self.target {
            self.step = (target - self.value()) / self.length as f32;
            (self.target, self.samples_left) = (target, self.length);
        }
    }

    /// Arrives at once.
    pub fn finish(&mut self) {
        self.samples_left = 0;
    }

    /// Multiplies each channel by the next values.
    pub fn apply<const CHANNELS: usize>(&mut self, channels: [&mut [f32]; CHANNELS]) {
        let mut count = 0;
        for channel in channels {
            count = channel.len().min(self.samples_left as usize);
            let (moving, resting) = channel.split_at_mut(count);
            for (sample, left) in moving.iter_mut().zip((0..self.samples_left).rev()) {
                *sample *= self.target - self.step * left as f32;
            }
            if self.target != 1.0 {
                resting.iter_mut().for_each(|sample| *sample *= self.target);
            }
        }
        self.samples_left -= count as u32;
    }

    /// The largest value from now on.
    pub fn highest(&self) -> f32 {
        self.value().max(self.target)
    }

    fn value(&self) -> f32 {
        self.target - self.step * self.samples_left as f32
    }

    pub(super) fn rests_at(&self, value: f32) -> bool {
        self.samples_left == 0 && self.target == value
    }

    pub(super) fn samples_to_go(&self) -> Option<usize> {
        (self.samples_left > 0).then_some(self.samples_left as usize)
    }

    pub(super) fn skip(&mut self, samples: usize) {
        self.samples_left = self.samples_left.saturating_sub(samples.try_into().unwrap_or(u32::MAX));
    }
}
