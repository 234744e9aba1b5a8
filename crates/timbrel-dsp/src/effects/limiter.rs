use super::peak;

/// -3 dB. Below it the limiter changes nothing at all.
const THRESHOLD: f32 = 0.7;
const CEILING: f32 = 0.97;
/// Slow against the period of a bass note, which a faster release would distort.
const RELEASE_S: f32 = 0.25;

/// Keeps peaks below full scale without any delay.
pub struct Limiter {
    envelope: f32,
    release: f32,
}

impl Limiter {
    /// A limiter at rest.
    pub fn new(rate_hz: f32) -> Self {
        Self { envelope: THRESHOLD, release: (-1.0 / (RELEASE_S * rate_hz)).exp() }
    }

    /// Forgets past peaks.
    pub fn reset(&mut self) {
        self.envelope = THRESHOLD;
    }

    /// Turns both channels down together where needed, and tells whether it had to.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) -> bool {
        if self.envelope.max(peak(left)).max(peak(right)) <= THRESHOLD {
            return false;
        }
        for (left, right) in left.iter_mut().zip(right) {
            self.envelope = (self.envelope * self.release).max(THRESHOLD).max(left.abs()).max(right.abs());
            // The knee leaves the threshold at a slope of one, so the first peak is rounded and not cut.
            let over = self.envelope - THRESHOLD;
            let gain = (THRESHOLD + over / (over / (CEILING - THRESHOLD)).hypot(1.0)) / self.envelope;
            *left *= gain;
            *right *= gain;
        }
        true
    }
}
