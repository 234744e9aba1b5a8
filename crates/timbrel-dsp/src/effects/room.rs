use std::f32::consts::TAU;

use super::delay::Delay;
use super::wet::{Resonator, Wet};
use super::{CHUNK, Ramp};

/// Delay in ms and gain of each ear's first reflections. They come by turns from the ear's own side and the other.
const REFLECTIONS: [[(f32, f32); 6]; 2] = [
    [(9.7, 0.30), (15.1, -0.24), (21.9, 0.20), (28.3, 0.17), (37.1, -0.14), (46.7, 0.11)],
    [(11.3, 0.30), (17.3, 0.24), (23.9, -0.20), (31.7, 0.17), (40.3, 0.14), (49.1, -0.11)],
];
/// All-pass stages that smear a click into a wash before it reaches the tail.
const DIFFUSERS_MS: [[f32; 4]; 2] = [[3.1, 4.9, 8.3, 12.7], [3.7, 5.3, 7.9, 13.1]];
const DIFFUSION: f32 = 0.62;
/// The tail's delays share no simple ratio, so their echoes and resonances do not pile up.
const LINES_MS: [f32; 8] = [31.3, 37.9, 43.1, 51.7, 59.3, 67.1, 77.9, 89.3];
/// Air and walls take more of what is above this on every trip.
const DULLING_HZ: f32 = 7000.0;

/// Early reflections, and a smooth tail from a feedback delay network.
pub struct Room {
    wet: Wet<Network>,
    rate_hz: f32,
}

struct Network {
    ears: [Ear; 2],
    lines: [Line; LINES_MS.len()],
    /// Keeps the tail equally loud at every decay time.
    tail_send: Ramp,
    dulling: f32,
}

struct Ear {
    direct: Delay,
    reflections: [(usize, f32); 6],
    diffusers: [(Delay, usize); 4],
}

struct Line {
    delay: Delay,
    length: usize,
    feedback: Ramp,
    dulled: f32,
}

impl Room {
    /// A room that adds nothing until it is [`set`](Self::set).
    pub fn new(rate_hz: f32) -> Self {
        let samples = |ms: f32| ((ms * 0.001 * rate_hz) as usize).max(1);
        let looped = |ms: f32| (Delay::new(samples(ms).max(CHUNK)), samples(ms).max(CHUNK));
        let ears = [0, 1].map(|side| Ear {
            direct: Delay::new(samples(50.0) + CHUNK),
            reflections: REFLECTIONS[side].map(|(ms, gain)| (samples(ms), gain)),
            diffusers: DIFFUSERS_MS[side].map(looped),
        });
        let line = |(delay, length)| Line { delay, length, feedback: Ramp::new(rate_hz, 0.0), dulled: 0.0 };
        let network = Network {
            ears,
            lines: LINES_MS.map(looped).map(line),
            tail_send: Ramp::new(rate_hz, 0.0),
            dulling: (-TAU * DULLING_HZ / rate_hz).exp(),
        };
        Self { wet: Wet::new(rate_hz, network), rate_hz }
    }

    /// Sets the amount, from 0 to 1 (about as loud as the dry sound), and the time to fall by 60 dB.
    pub fn set(&mut self, amount: f32, decay_s: f32) {
        self.wet.send.aim(amount);
        let network = &mut self.wet.resonator;
        let mut lost_power = 0.0;
        for line in &mut network.lines {
            let feedback = 0.001_f32.powf(line.length as f32 / (self.rate_hz * decay_s));
            line.feedback.aim(feedback);
            lost_power += (feedback.powi(-2) - 1.0) / LINES_MS.len() as f32;
        }
        network.tail_send.aim(0.4 * lost_power.sqrt());
    }

    /// Adds the room's answer to the signal.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_with(left, right, None);
    }

    /// Also adds its answer to `sent`, whatever the amount.
    pub fn process_with(&mut self, left: &mut [f32], right: &mut [f32], sent: Option<[&[f32]; 2]>) {
        if self.is_silent() {
            let network = &mut self.wet.resonator;
            network.tail_send.finish();
            network.lines.iter_mut().for_each(|line| line.feedback.finish());
        }
        self.wet.process(left, right, sent);
    }

    /// Fades the tail out quickly.
    pub fn hush(&mut self) {
        self.wet.hush();
    }

    /// Falls silent at once.
    pub fn reset(&mut self) {
        self.wet.reset();
    }

    /// Whether the tail has died away.
    pub fn is_silent(&self) -> bool {
        self.wet.is_silent()
    }
}

impl Resonator for Network {
    fn ring(&mut self, left: &mut [f32], right: &mut [f32]) {
        let count = left.len();
        let mut sides = [left, right];
        let mut diffuse = [[0.0; CHUNK]; 2];
        let mut diffuse = diffuse.each_mut().map(|side| &mut side[..count]);
        for ((ear, side), diffuse) in self.ears.iter_mut().zip(&sides).zip(&mut diffuse) {
            ear.direct.next(count).copy_from_slice(side);
            diffuse.copy_from_slice(side);
            ear.diffusers.iter_mut().for_each(|(delay, length)| all_pass(delay, *length, diffuse));
        }
        self.tail_send.apply(diffuse.each_mut().map(|side| &mut **side));

        for (index, side) in sides.iter_mut().enumerate() {
            side.fill(0.0);
            for (turn, &(delay, gain)) in self.ears[index].reflections.iter().enumerate() {
                add(side, self.ears[(index + turn) % 2].direct.past(delay + count, count), gain);
            }
        }

        let mut waves = [[0.0; CHUNK]; LINES_MS.len()];
        for (index, (line, wave)) in self.lines.iter_mut().zip(&mut waves).enumerate() {
            line.read(self.dulling, &mut wave[..count]);
            add(sides[index / 2 % 2], wave, if index % 3 == 0 { -1.0 } else { 1.0 });
        }
        scatter(&mut waves, count);
        for (index, (line, wave)) in self.lines.iter_mut().zip(&mut waves).enumerate() {
            add(wave, diffuse[index % 2], 1.0);
            line.delay.next(count).copy_from_slice(&wave[..count]);
        }
    }

    fn clear(&mut self) {
        for ear in &mut self.ears {
            ear.direct.clear();
            ear.diffusers.iter_mut().for_each(|(delay, _)| delay.clear());
        }
        for line in &mut self.lines {
            line.delay.clear();
            line.dulled = 0.0;
        }
    }
}

impl Line {
    fn read(&mut self, dulling: f32, wave: &mut [f32]) {
        let past = self.delay.past(self.length, wave.len());
        for (wave, &past) in wave.iter_mut().zip(past) {
            self.dulled = past + dulling * (self.dulled - past);
            *wave = self.dulled;
        }
        self.feedback.apply([wave]);
    }
}

fn add(sum: &mut [f32], signal: &[f32], gain: f32) {
    sum.iter_mut().zip(signal).for_each(|(sum, sample)| *sum += gain * sample);
}

fn all_pass(delay: &mut Delay, length: usize, signal: &mut [f32]) {
    let (past, next) = delay.past_and_next(signal.len());
    for ((sample, &past), next) in signal.iter_mut().zip(&past[past.len() - length..]).zip(next) {
        *next = *sample + DIFFUSION * past;
        *sample = past - DIFFUSION * *next;
    }
}

/// A Hadamard matrix: every line feeds every other, and no energy is gained or lost.
fn scatter(waves: &mut [[f32; CHUNK]; LINES_MS.len()], count: usize) {
    for span in [1, 2, 4] {
        for group in waves.chunks_exact_mut(2 * span) {
            let (firsts, seconds) = group.split_at_mut(span);
            for (first, second) in firsts.iter_mut().zip(seconds) {
                for (a, b) in first[..count].iter_mut().zip(second) {
                    (*a, *b) = ((*a + *b) * 0.5_f32.sqrt(), (*a - *b) * 0.5_f32.sqrt());
                }
            }
        }
    }
}
