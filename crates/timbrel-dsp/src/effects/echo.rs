use half::f16;

use super::wet::{Resonator, Wet};
use super::{CHUNK, Ramp};

/// Half-size numbers keep an instance small, and are exact to 66 dB. Scaled, they reach down to silence.
const SCALE: f32 = 1024.0;
/// Each repeat is duller than the last.
const DULLING_HZ: f32 = 6000.0;

/// Repeats of the signal.
pub struct Echo {
    wet: Wet<Tape>,
    rate_hz: f32,
}

struct Tape {
    frames: Vec<[f16; 2]>,
    next: usize,
    /// How many of the latest frames were written since it was cleared.
    written: usize,
    /// A change of time fades from the first delay to the second, as moving it would bend the pitch.
    delays: [usize; 2],
    handed_over: Ramp,
    feedback: Ramp,
    dulling: f32,
    dulled: [f32; 2],
}

impl Echo {
    pub const LONGEST_S: f32 = 2.0;

    /// An echo that adds nothing until it is [`set`](Self::set).
    pub fn new(rate_hz: f32) -> Self {
        let tape = Tape {
            frames: vec![[f16::ZERO; 2]; (Self::LONGEST_S * rate_hz) as usize + 1],
            next: 0,
            written: 0,
            delays: [1; 2],
            handed_over: Ramp::new(rate_hz, 1.0),
            feedback: Ramp::new(rate_hz, 0.0),
            dulling: (-std::f32::consts::TAU * DULLING_HZ / rate_hz).exp(),
            dulled: [0.0; 2],
        };
        Self { wet: Wet::new(rate_hz, tape), rate_hz }
    }

    /// Sets the gain of the first repeat, that of each further one, and the time between them. A new time is taken
    /// up only once the last has been, so this is to be called again and again.
    pub fn set(&mut self, amount: f32, feedback: f32, time_s: f32) {
        let (is_silent, tape) = (self.wet.is_silent(), &mut self.wet.resonator);
        let delay = ((time_s * self.rate_hz).round() as usize).clamp(1, tape.frames.len() - 1);
        tape.feedback.aim(feedback);
        if is_silent {
            tape.delays = [delay; 2];
            tape.feedback.finish();
            tape.handed_over.finish();
        } else if delay != tape.delays[1] && tape.handed_over.rests_at(1.0) {
            tape.delays = [tape.delays[1], delay];
            tape.handed_over = Ramp::new(self.rate_hz, 0.0);
            tape.handed_over.aim(1.0);
        }
        let longest_gap = tape.delays[0].max(tape.delays[1]);
        self.wet.allow_gap(longest_gap);
        self.wet.send.aim(amount);
    }

    /// Adds the repeats to the signal.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.wet.process(left, right, None);
    }

    /// Fades the repeats out quickly.
    pub fn hush(&mut self) {
        self.wet.hush();
    }

    /// Falls silent at once.
    pub fn reset(&mut self) {
        self.wet.reset();
    }

    /// Whether the repeats have died away.
    pub fn is_silent(&self) -> bool {
        self.wet.is_silent()
    }
}

impl Tape {
    fn past(&self, delay: usize) -> [f32; 2] {
        let place = if delay > self.next { self.next + self.frames.len() - delay } else { self.next - delay };
        if delay > self.written { [0.0; 2] } else { self.frames[place].map(|sample| sample.to_f32() / SCALE) }
    }
}

impl Resonator for Tape {
    fn ring(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (mut shares, mut feedbacks) = ([1.0; CHUNK], [1.0; CHUNK]);
        self.handed_over.apply([&mut shares[..left.len()]]);
        self.feedback.apply([&mut feedbacks[..left.len()]]);
        for (((left, right), share), feedback) in left.iter_mut().zip(right).zip(shares).zip(feedbacks) {
            let new = self.past(self.delays[1]);
            let old = if share < 1.0 { self.past(self.delays[0]) } else { new };
            for (side, sample) in [left, right].into_iter().enumerate() {
                let repeat = old[side] + share * (new[side] - old[side]);
                // The small term keeps silence from turning denormal.
                self.dulled[side] = repeat + self.dulling * (self.dulled[side] - repeat) + 1e-20;
                let stored = SCALE * (*sample + feedback * self.dulled[side]);
                self.frames[self.next][side] = f16::from_f32(stored.clamp(-6e4, 6e4));
                *sample = repeat;
            }
            self.next = if self.next + 1 == self.frames.len() { 0 } else { self.next + 1 };
            self.written = self.written.saturating_add(1);
        }
    }

    fn clear(&mut self) {
        (self.written, self.dulled) = (0, [0.0; 2]);
    }
}
