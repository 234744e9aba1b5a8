//! Adaptive binary arithmetic coding.
//!
//! Encoder and decoder share one interface: pass the value, get the value back. The decoder ignores what it is
//! passed. So one function describes each part of the stream, and the two directions cannot drift apart.

use super::Error;

/// Numbers are below two to this power.
const MOST_BITS: usize = 24;
/// A probability is the mean of about this many of the latest bits.
const MEMORY_BITS: u16 = 60;

/// The learned chance that a bit is set, out of 65536.
#[derive(Clone, Copy)]
pub(super) struct Odds {
    chance: u16,
    seen: u16,
}

impl Default for Odds {
    fn default() -> Self {
        Self { chance: 1 << 15, seen: 0 }
    }
}

impl Odds {
    fn learn(&mut self, bit: bool) {
        let target = if bit { 65_280 } else { 256 };
        let chance = i32::from(self.chance);
        self.chance = (chance + (target - chance) / i32::from(self.seen + 2)) as u16;
        self.seen = (self.seen + 1).min(MEMORY_BITS);
    }
}

/// The learned sizes of one kind of number: for each bit length, whether a number is longer.
#[derive(Clone, Copy, Default)]
pub(super) struct Sizes([Odds; MOST_BITS]);

pub(super) trait Coder {
    fn bit(&mut self, odds: &mut Odds, bit: bool) -> bool;

    /// Fails once a decoder has read past the end of its bytes.
    fn check(&self) -> Result<(), Error>;

    /// An Elias gamma code of the value plus one, with a learned length.
    fn unsigned(&mut self, sizes: &mut Sizes, value: u32) -> u32 {
        let code = value + 1;
        let mut bits = 0;
        while bits < MOST_BITS && self.bit(&mut sizes.0[bits], code >> (bits + 1) > 0) {
            bits += 1;
        }
        let digit = |high: u32, bit: usize| {
            2 * high + u32::from(self.bit(&mut Odds::default(), code >> bit & 1 == 1))
        };
        (0..bits).rev().fold(1, digit) - 1
    }

    fn signed(&mut self, sizes: &mut Sizes, value: i32) -> i32 {
        let magnitude = self.unsigned(sizes, value.unsigned_abs()) as i32;
        if magnitude > 0 && self.bit(&mut Odds::default(), value < 0) { -magnitude } else { magnitude }
    }
}

/// The codes that the bits so far still allow, both ends included.
struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// The last code that means a set bit.
    fn split(&self, odds: &Odds) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(odds.chance)) >> 16) as u32
    }

    fn narrow(&mut self, odds: &mut Odds, bit: bool) {
        let split = self.split(odds);
        (self.low, self.high) = if bit { (self.low, split) } else { (split + 1, self.high) };
        odds.learn(bit);
    }

    /// Shifts out the leading byte once both ends agree on it.
    fn settled_byte(&mut self) -> Option<u8> {
        let byte = self.low.to_be_bytes()[0];
        (byte == self.high.to_be_bytes()[0]).then(|| {
            (self.low, self.high) = (self.low << 8, self.high << 8 | 0xff);
            byte
        })
    }
}

pub(super) struct Encoder {
    interval: Interval,
    bytes: Vec<u8>,
}

impl Encoder {
    /// Appends to `bytes`.
    pub(super) fn new(bytes: Vec<u8>) -> Self {
        Self { interval: Interval::WHOLE, bytes }
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.bytes.extend(self.interval.low.to_be_bytes());
        self.bytes
    }
}

impl Coder for Encoder {
    fn bit(&mut self, odds: &mut Odds, bit: bool) -> bool {
        self.interval.narrow(odds, bit);
        while let Some(byte) = self.interval.settled_byte() {
            self.bytes.push(byte);
        }
        bit
    }

    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

pub(super) struct Decoder<'a> {
    interval: Interval,
    code: u32,
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { interval: Interval::WHOLE, code: 0, bytes, position: 0 };
        (0..4).for_each(|_| decoder.shift_in());
        decoder
    }

    fn shift_in(&mut self) {
        self.code = self.code << 8 | u32::from(self.bytes.get(self.position).copied().unwrap_or(0));
        self.position += 1;
    }
}

impl Coder for Decoder<'_> {
    fn bit(&mut self, odds: &mut Odds, _: bool) -> bool {
        let bit = self.code <= self.interval.split(odds);
        self.interval.narrow(odds, bit);
        while self.interval.settled_byte().is_some() {
            self.shift_in();
        }
        bit
    }

    fn check(&self) -> Result<(), Error> {
        if self.position > self.bytes.len() { Err(Error::Damaged) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_size_come_back() {
        let mut random = fastrand::Rng::with_seed(1);
        let values: Vec<i32> = (0..20_000).map(|_| random.i32(..) >> random.u32(8..32)).collect();
        let (mut encoder, mut sizes) = (Encoder::new(Vec::new()), Sizes::default());
        assert!(values.iter().all(|&value| encoder.signed(&mut sizes, value) == value));
        let bytes = encoder.finish();
        let (mut decoder, mut sizes) = (Decoder::new(&bytes), Sizes::default());
        assert!(values.iter().all(|&value| decoder.signed(&mut sizes, 0) == value));
        assert_eq!(decoder.check(), Ok(()));
    }
}
