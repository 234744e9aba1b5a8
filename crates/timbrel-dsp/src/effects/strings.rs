use super::delay::Delay;
use super::wet::{Resonator, Wet};
use super::{CHUNK, Ramp};
use crate::simd::vectorised;

/// What is left of a wave after one trip along the string: about four seconds of ringing when free, and a tenth of
/// a second under the damper.
const FREE_FEEDBACK: f32 = 0.982;
const DAMPED_FEEDBACK: f32 = 0.5;
/// At the full amount, a held partial raises an answer about 8 dB below itself in each string that shares it.
const COUPLING: f32 = 0.4 * (1.0 - FREE_FEEDBACK);
/// Each trip blurs the wave by twice this, so high partials die first.
const BLUR_S: f32 = 1.0 / 48_000.0;
const LOWEST_HZ: f32 = 30.0;

/// An octave of undamped bass strings. Between them their harmonics meet the partials of every higher note.
///
/// They answer the instruments of format versions 1 and 2. Later ones have a [`Sympathy`](crate::synth::Sympathy).
pub struct SympatheticStrings {
    wet: Wet<Strings>,
    rate_hz: f32,
}

struct Strings {
    strings: [FreeString; SympatheticStrings::COUNT],
    feedback: Ramp,
    tap_spacing: usize,
}

struct FreeString {
    wave: Delay,
    period: usize,
    /// Weights of three taps around the period, oldest first, which tune it between samples and blur the wave.
    taps: [f32; 3],
}

impl SympatheticStrings {
    /// The number of strings.
    pub const COUNT: usize = 12;

    /// Damped strings at these pitches.
    pub fn new(rate_hz: f32, pitches_hz: [f32; Self::COUNT]) -> Self {
        let tap_spacing = ((BLUR_S * rate_hz).round() as usize).max(1);
        let longest = (rate_hz / LOWEST_HZ) as usize + 2 * (CHUNK + tap_spacing);
        let strings = pitches_hz.map(|_| FreeString { wave: Delay::new(longest), period: 0, taps: [0.0; 3] });
        let strings = Strings { strings, feedback: Ramp::new(rate_hz, DAMPED_FEEDBACK), tap_spacing };
        let mut this = Self { wet: Wet::new(rate_hz, strings), rate_hz };
        this.tune(pitches_hz);
        this
    }

    /// Retunes the strings. It would click while they ring, so call it when they are silent.
    pub fn tune(&mut self, pitches_hz: [f32; Self::COUNT]) {
        let Strings { strings, tap_spacing, .. } = &mut self.wet.resonator;
        for (string, pitch_hz) in strings.iter_mut().zip(pitches_hz) {
            // A string too short for a chunk is dropped by octaves, and keeps all of its harmonics.
            let mut period = (self.rate_hz / pitch_hz.max(LOWEST_HZ)).max(1.0);
            while period < (CHUNK + *tap_spacing) as f32 {
                period *= 2.0;
            }
            let offset = (period - period.round()) / *tap_spacing as f32;
            let (older, newer) = ((0.5 + offset).powi(2) / 2.0, (0.5 - offset).powi(2) / 2.0);
            (string.period, string.taps) = (period.round() as usize, [older, 1.0 - older - newer, newer]);
        }
    }

    /// Sets how strongly the strings answer, and how far their dampers are lifted, both from 0 to 1.
    pub fn set(&mut self, amount: f32, lift: f32) {
        self.wet.send.aim(COUPLING * amount * lift);
        self.wet.resonator.feedback.aim(DAMPED_FEEDBACK + (FREE_FEEDBACK - DAMPED_FEEDBACK) * lift);
    }

    /// Adds the strings' answer to the signal.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self.is_silent() {
            self.wet.resonator.feedback.finish();
        }
        self.wet.process(left, right, None);
    }

    /// Fades the ringing out quickly.
    pub fn hush(&mut self) {
        self.wet.hush();
    }

    /// Falls silent at once.
    pub fn reset(&mut self) {
        self.wet.reset();
    }

    /// Whether nothing rings.
    pub fn is_silent(&self) -> bool {
        self.wet.is_silent()
    }
}

impl Resonator for Strings {
    fn ring(&mut self, left: &mut [f32], right: &mut [f32]) {
        let count = left.len();
        let (mut feedback, mut drive) = ([1.0; CHUNK], [0.0; CHUNK]);
        let (feedback, drive) = (&mut feedback[..count], &mut drive[..count]);
        self.feedback.apply([feedback]);
        for ((drive, left), right) in drive.iter_mut().zip(&*left).zip(&*right) {
            *drive = 0.5 * (left + right);
        }
        left.fill(0.0);
        for string in &mut self.strings {
            vectorised(
                #[inline(always)]
                || string.ring(self.tap_spacing, feedback, drive, left),
            );
        }
        right.copy_from_slice(left);
    }

    fn clear(&mut self) {
        self.strings.iter_mut().for_each(|string| string.wave.clear());
    }
}

impl FreeString {
    #[inline(always)]
    fn ring(&mut self, tap_spacing: usize, feedback: &[f32], drive: &[f32], sum: &mut [f32]) {
        let count = sum.len();
        let (past, next) = self.wave.past_and_next(count);
        let tap =
            |index: usize| &past[past.len() - self.period - tap_spacing + index * tap_spacing..][..count];
        let (older, middle, newer, [a, b, c]) = (tap(0), tap(1), tap(2), self.taps);
        let (feedback, drive, next) = (&feedback[..count], &drive[..count], &mut next[..count]);
        for i in 0..count {
            let returned = feedback[i] * (a * older[i] + b * middle[i] + c * newer[i]);
            next[i] = returned + drive[i];
            sum[i] += returned;
        }
    }
}
