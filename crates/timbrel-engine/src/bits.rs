use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

/// A set of up to 128 slots or keys that threads share. Each half changes on its own.
#[derive(Default)]
pub(crate) struct SharedBits([AtomicU64; 2]);

impl SharedBits {
    pub(crate) fn get(&self) -> u128 {
        u128::from(self.0[1].load(Acquire)) << 64 | u128::from(self.0[0].load(Acquire))
    }

    pub(crate) fn set(&self, bits: u128) {
        self.halves(bits).for_each(|(half, bits)| half.store(bits, Release));
    }

    pub(crate) fn insert(&self, bits: u128) {
        self.halves(bits).for_each(|(half, bits)| _ = half.fetch_or(bits, AcqRel));
    }

    pub(crate) fn remove(&self, bits: u128) {
        self.halves(bits).for_each(|(half, bits)| _ = half.fetch_and(!bits, AcqRel));
    }

    fn halves(&self, bits: u128) -> impl Iterator<Item = (&AtomicU64, u64)> {
        self.0.iter().zip([bits as u64, (bits >> 64) as u64])
    }
}
