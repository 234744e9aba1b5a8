use std::marker::PhantomData;
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicPtr, Ordering};

/// Passes the newest of some values to another thread without a lock. Unlike a ring it is never full, however long
/// the host leaves the audio thread stopped.
pub(super) struct Mailbox<T> {
    letter: AtomicPtr<T>,
    owns: PhantomData<Arc<T>>,
}

impl<T> Mailbox<T> {
    pub(super) fn new() -> Self {
        Self { letter: AtomicPtr::default(), owns: PhantomData }
    }

    /// Drops a value that was never taken.
    pub(super) fn put(&self, value: Arc<T>) {
        self.swap(Arc::into_raw(value).cast_mut());
    }

    pub(super) fn take(&self) -> Option<Arc<T>> {
        if self.letter.load(Ordering::Relaxed).is_null() { None } else { self.swap(ptr::null_mut()) }
    }

    fn swap(&self, new: *mut T) -> Option<Arc<T>> {
        let old = self.letter.swap(new, Ordering::AcqRel);
        // SAFETY: a pointer that is not null came from `Arc::into_raw` in `put`, and the swap gave it to us alone.
        (!old.is_null()).then(|| unsafe { Arc::from_raw(old) })
    }
}

impl<T> Drop for Mailbox<T> {
    fn drop(&mut self) {
        self.swap(ptr::null_mut());
    }
}
