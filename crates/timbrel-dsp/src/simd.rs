//! The instructions that plain Rust does not reach: wide vectors, chosen at run time, and prefetching.

use std::ops::{Deref, DerefMut};

const LINE_BYTES: usize = 64;

/// Runs `work`, compiled for the widest vectors that the processor has. `work` must be `#[inline(always)]`.
/// It fuses no operations, so all paths give the same numbers.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;

        // Processors from before VBMI2 lower their clock for AVX-512, which would slow the whole host.
        #[target_feature(enable = "avx512vbmi2,avx512vl,avx512dq")]
        fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if has!("avx512vbmi2") && has!("avx512vl") && has!("avx512dq") {
            // SAFETY: the processor was just seen to support these.
            return unsafe { with_avx512(work) };
        }
        if has!("avx2") {
            // SAFETY: as above.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

/// Asks for `value` to be brought into the cache, without waiting for it. Only x86-64 has a stable way to.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch<T>(value: &T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(LINE_BYTES) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 has this instruction, and it reads nothing that the program sees.
        unsafe { _mm_prefetch(std::ptr::from_ref(value).cast::<i8>().wrapping_add(offset), _MM_HINT_T1) };
    }
}

/// A buffer that starts on a cache line, so that no vector in it lies across two.
pub(crate) struct Aligned<T> {
    values: Vec<T>,
    start: usize,
}

impl<T: Clone> Aligned<T> {
    pub(crate) fn new(value: T, count: usize) -> Self {
        let spare = LINE_BYTES / size_of::<T>();
        let mut values = vec![value; count + spare];
        let start = values.as_ptr().align_offset(LINE_BYTES).min(spare);
        values.truncate(start + count);
        Self { values, start }
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[self.start..]
    }
}
