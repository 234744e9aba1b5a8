//! Where a sound stands before two ears, after section 2.6.1 of Fabbri and others.

use super::{CHUNK, Ramp};

pub const SOUND_M_PER_S: f32 = 343.2;
const BETWEEN_EARS_M: f32 = 0.215;
/// The samples that a fractional delay is read from.
const TAPS: usize = 4;

/// Delays the further ear, and turns each ear down by its distance. A metre straight ahead changes nothing.
pub struct Place {
    ears: [Ear; 2],
    rate_hz: f32,
    set_to: [f32; 2],
}

struct Ear {
    /// A ring, whose length is a power of two.
    past: Vec<f32>,
    latest: usize,
    delay_samples: Ramp,
    gain: Ramp,
}

impl Place {
    pub fn new(rate_hz: f32) -> Self {
        let length = ((BETWEEN_EARS_M / SOUND_M_PER_S * rate_hz) as usize + 2 * TAPS).next_power_of_two();
        let ear = |_| Ear {
            past: vec![0.0; length],
            latest: 0,
            delay_samples: Ramp::new(rate_hz, 0.0),
            gain: Ramp::new(rate_hz, 1.0),
        };
        Self { ears: std::array::from_fn(ear), rate_hz, set_to: [f32::NAN; 2] }
    }

    /// The azimuth is 0 ahead and rises to the right. The distance is from the middle of the head, and outside it.
    pub fn set(&mut self, azimuth_degrees: f32, distance_m: f32) {
        if std::mem::replace(&mut self.set_to, [azimuth_degrees, distance_m]) == self.set_to {
            return;
        }
        let (across, ahead) = azimuth_degrees.to_radians().sin_cos();
        let paths_m = [1.0, -1.0]
            .map(|side| (distance_m * across + side * BETWEEN_EARS_M / 2.0).hypot(distance_m * ahead));
        let nearest_m = paths_m[0].min(paths_m[1]);
        for (ear, path_m) in self.ears.iter_mut().zip(paths_m) {
            ear.delay_samples.aim((path_m - nearest_m) / SOUND_M_PER_S * self.rate_hz);
            ear.gain.aim(nearest_m / path_m / distance_m);
        }
    }

    /// Arrives at once, and forgets the signal.
    pub fn reset(&mut self) {
        for ear in &mut self.ears {
            ear.past.fill(0.0);
            ear.delay_samples.finish();
            ear.gain.finish();
        }
    }

    /// The most that it will scale a sample by.
    pub fn highest_gain(&self) -> f32 {
        self.ears[0].gain.highest().max(self.ears[1].gain.highest())
    }

    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (ear, samples) in self.ears.iter_mut().zip([left, right]) {
            if ear.delay_samples.rests_at(0.0) {
                // A delay grows more slowly than time passes, so it needs no more than these to start from.
                samples[samples.len().saturating_sub(TAPS)..].iter().for_each(|&sample| ear.remember(sample));
            } else {
                samples.chunks_mut(CHUNK).for_each(|chunk| ear.delay(chunk));
            }
            ear.gain.apply([samples]);
        }
    }
}

impl Ear {
    fn remember(&mut self, sample: f32) {
        self.latest = (self.latest + 1) & (self.past.len() - 1);
        self.past[self.latest] = sample;
    }

    /// By Lagrange's cubic, through the samples around the delay or else the latest.
    fn delay(&mut self, samples: &mut [f32]) {
        let mut delays = [1.0; CHUNK];
        self.delay_samples.apply([&mut delays[..samples.len()]]);
        for (sample, delay) in samples.iter_mut().zip(delays) {
            self.remember(*sample);
            let newest = (delay as usize).saturating_sub(1);
            let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(|tap| delay - newest as f32 - tap);
            let weights = [-b * c * d / 6.0, a * c * d / 2.0, -a * b * d / 2.0, a * b * c / 6.0];
            let past = |tap: usize| self.past[self.latest.wrapping_sub(newest + tap) & (self.past.len() - 1)];
            *sample = weights.iter().enumerate().map(|(tap, weight)| weight * past(tap)).sum();
        }
    }
}
