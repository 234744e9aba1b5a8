//! An ideal plucked string with losses, by digital waveguide and by finite differences.
//!
//! Both give the string's displacement at the pickup, after a pluck that pulls it aside by 1. Harmonic `n` then
//! starts at `2 sin(n pi pluck) sin(n pi pickup) / (n^2 pi^2 pluck (1 - pluck))`.

use std::f64::consts::PI;

use super::Note;
use crate::simd::vectorised;

/// What every partial loses: 60 dB in about 6 s.
const DAMPING_PER_S: f64 = 1.2;
/// A partial at `w` radians per sample loses `4 sin(w / 2)^2` times this besides, at 44.1 kHz.
const TREBLE_DAMPING_PER_S: f64 = 15.0;
/// Three taps can take no more from the treble in one period, so bass strings stay brighter for longer.
const MOST_TREBLE_LOSS: f64 = 0.15;

/// Where a string is plucked and where it is heard, as shares of its length between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pluck {
    pub position: f64,
    pub pickup: f64,
}

impl Pluck {
    /// The two travelling waves as one delay line, with all losses and the fraction of the period at the bridge.
    pub fn by_waveguide(self, note: Note) -> Vec<f32> {
        let period = note.rate_hz / note.frequency_hz;
        // The loss filter delays by one sample, and the all-pass filter by about one.
        let delay = (period - 1.5) as usize;
        let (fraction, half_step) = (period - 1.0 - delay as f64, PI / period);
        let all_pass = (((1.0 - fraction) * half_step).sin() / ((1.0 + fraction) * half_step).sin()) as f32;
        let (kept, treble_loss) = ((-DAMPING_PER_S / note.frequency_hz).exp(), treble_loss(note));
        let [side, centre] = [treble_loss, 1.0 - 2.0 * treble_loss].map(|weight| (kept * weight) as f32);

        // What left the bridge during the last period is what lies on the string now.
        let on_string = |age: f64| {
            let place = 1.0 - 2.0 * (age / period).fract();
            (0.5 * place.signum() * self.shape(place.abs())) as f32
        };
        let past = delay + 4;
        let mut wave: Vec<f32> = (1..=past).rev().map(|age| on_string(age as f64)).collect();
        wave.resize(past + note.samples + 1, 0.0);
        let (mut input, mut output) = (wave[past - delay - 2], wave[past - 1]);
        for now in past..wave.len() {
            let arriving = &wave[now - delay - 2..][..3];
            let filtered = side * (arriving[0] + arriving[2]) + centre * arriving[1];
            (input, output) = (filtered, all_pass * filtered + input - all_pass * output);
            wave[now] = output;
        }

        let tap = |age: f64| {
            let (first, share) = split(past as f64 - age);
            wave[first..].iter().zip(&wave[first + 1..]).map(move |(a, b)| a + share * (b - a))
        };
        let [outward, back] = [-1.0, 1.0].map(|way| tap(0.5 * period * (1.0 + way * self.pickup)));
        outward.zip(back).take(note.samples).map(|(outward, back)| outward - back).collect()
    }

    /// The wave equation on as many points as are stable, all of which move in every sample.
    pub fn by_finite_differences(self, note: Note) -> Vec<f32> {
        let period = note.rate_hz / note.frequency_hz;
        let kept = (-2.0 * DAMPING_PER_S / note.rate_hz).exp();
        let viscosity = 2.0 * treble_loss(note) / period;
        let segments = (0.5 * period * (kept - 2.0 * viscosity).sqrt()) as usize;
        // A Courant number that makes up for the grid's dispersion at the fundamental.
        let courant = (PI / period).sin() / (0.5 * PI / segments as f64).sin();
        let [kept, viscosity, tension] = [kept, viscosity, courant * courant].map(|value| value as f32);

        let mut places: Vec<f32> =
            (0..=segments).map(|point| self.shape(point as f64 / segments as f64) as f32).collect();
        // Speeds, not earlier places, are kept: in single precision their difference would detune the bass.
        // Starting half a step back leaves the string at rest at time 0.
        let mut speeds = vec![0.0; segments + 1];
        for (speed, around) in speeds[1..].iter_mut().zip(places.windows(3)) {
            *speed = -0.5 * tension * (around[0] + around[2] - 2.0 * around[1]);
        }
        let mut pulls = vec![0.0; segments + 1];
        let (pickup, share) = split(self.pickup * segments as f64);
        let mut samples = vec![0.0; note.samples];
        vectorised(
            #[inline(always)]
            || {
                for sample in &mut samples {
                    *sample = places[pickup] + share * (places[pickup + 1] - places[pickup]);
                    for ((pull, place), speed) in pulls.iter_mut().zip(&places).zip(&speeds) {
                        *pull = tension * place + viscosity * speed;
                    }
                    let around = pulls.iter().zip(&pulls[1..]).zip(&pulls[2..]);
                    for ((place, speed), ((left, own), right)) in
                        places[1..].iter_mut().zip(&mut speeds[1..]).zip(around)
                    {
                        *speed = kept * *speed + ((left - own) + (right - own));
                        *place += *speed;
                    }
                }
            },
        );
        samples
    }

    /// The triangle that the string is pulled into.
    fn shape(self, place: f64) -> f64 {
        (place / self.position).min((1.0 - place) / (1.0 - self.position))
    }
}

/// The share of the treble damping that falls to one period.
fn treble_loss(note: Note) -> f64 {
    (TREBLE_DAMPING_PER_S * (note.rate_hz / 44_100.0).powi(2) / note.frequency_hz).min(MOST_TREBLE_LOSS)
}

fn split(position: f64) -> (usize, f32) {
    (position as usize, position.fract() as f32)
}
