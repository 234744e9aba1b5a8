use super::peak;

/// -3 dB. Below it the limiter changes nothing at all.
const THRESHOLD: f32 = 0.7;
const CEILING: f32 = 0.97;
/// Faster than any note rises.
const ATTACK_S: f32 = 0.0002;
/// Slow against the period of a bass note, which a faster release would distort.
const RELEASE_S: f32 = 0.25;

/// Keeps peaks below full scale without any delay.
///
/// It turns down smoothly for peaks that it is told of in advance, and rounds off any that take it by surprise.
pub struct Limiter {
    foreseen: f32,
    /// Follows the foreseen peaks.
    held: f32,
    /// The share of the signal that is taken away for them, in two stages of smoothing.
    cuts: [f32; 2],
    /// Follows what is still over the threshold after that.
    envelope: f32,
    attack: f32,
    release: f32,
}

impl Limiter {
    /// A limiter at rest.
    pub fn new(rate_hz: f32) -> Self {
        let [attack, release] = [ATTACK_S, RELEASE_S].map(|time_s| (-1.0 / (time_s * rate_hz)).exp());
        Self { foreseen: 0.0, held: THRESHOLD, cuts: [0.0; 2], envelope: THRESHOLD, attack, release }
    }

    /// Forgets past peaks.
    pub fn reset(&mut self) {
        (self.foreseen, self.held, self.cuts, self.envelope) = (0.0, THRESHOLD, [0.0; 2], THRESHOLD);
    }

    /// Tells it the largest sample that is known to be coming in the next few milliseconds.
    pub fn foresee(&mut self, peak: f32) {
        self.foreseen = peak;
    }

    /// Turns both channels down together where needed, and tells whether it had to.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) -> bool {
        let levels = [self.foreseen, self.held, self.envelope, peak(left), peak(right)];
        if self.cuts == [0.0; 2] && levels.iter().all(|&level| level <= THRESHOLD) {
            return false;
        }
        for (left, right) in left.iter_mut().zip(right) {
            let gain = self.step(left.abs().max(right.abs()));
            *left *= gain;
            *right *= gain;
        }
        true
    }

    fn step(&mut self, level: f32) -> f32 {
        self.held = (self.held * self.release).max(THRESHOLD).max(self.foreseen);
        // Two filters in a row leave no corner in the gain, which would be heard as a tick.
        let mut cut = 1.0 - THRESHOLD / self.held;
        for filter in &mut self.cuts {
            let smoothed = cut + self.attack * (*filter - cut);
            cut = if smoothed < 1e-9 { 0.0 } else { smoothed };
            *filter = cut;
        }
        let smooth_gain = 1.0 - cut;
        self.envelope = (self.envelope * self.release).max(THRESHOLD).max(level * smooth_gain);
        // The knee leaves the threshold at a slope of one, so a peak is rounded and not cut.
        let over = self.envelope - THRESHOLD;
        let bent = over / (1.0 + (over / (CEILING - THRESHOLD)).powi(2)).sqrt();
        smooth_gain * ((THRESHOLD + bent) / self.envelope)
    }
}
