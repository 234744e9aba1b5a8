//! Stops importing and training from another thread, at any depth.
//!
//! Long loops call [`check`], which unwinds to [`cancellable`]. So they need no error path of their own.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use crate::Error;

/// How many cheap items pass between two checks.
const STRIDE: usize = 1 << 16;

type Question = Arc<dyn Fn() -> bool + Send + Sync>;

thread_local! {
    static IS_CANCELLED: RefCell<Option<Question>> = const { RefCell::new(None) };
}

/// Runs `work` on `threads` threads of its own, which have all ended when this returns, as a plugin may be unloaded
/// next. Once `is_cancelled` says so, and goes on saying so, it soon gives [`Error::Cancelled`].
pub fn cancellable<T: Send>(
    threads: usize,
    is_cancelled: impl Fn() -> bool + Send + Sync + 'static,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> Result<T, Error> {
    let is_cancelled: Question = Arc::new(is_cancelled);
    let run = |thread: rayon::ThreadBuilder| {
        IS_CANCELLED.set(Some(is_cancelled.clone()));
        thread.run();
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    match pool.build_scoped(run, |pool| catch_unwind(AssertUnwindSafe(|| pool.install(work)))) {
        _ if is_cancelled() => Err(Error::Cancelled),
        Ok(outcome) => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
        Err(cause) => Err(Error::Threads(cause.to_string())),
    }
}

/// Does not return if the work has been cancelled. Outside [`cancellable`] it does nothing.
pub(crate) fn check() {
    if IS_CANCELLED.with_borrow(|question| question.as_ref().is_some_and(|is_cancelled| is_cancelled())) {
        resume_unwind(Box::new(()));
    }
}

/// A long slice in pieces, with a check before each.
pub(crate) fn pieces<T>(items: &[T]) -> impl Iterator<Item = &[T]> {
    items.chunks(STRIDE).inspect(|_| check())
}

/// The same, to be changed.
pub(crate) fn pieces_mut<T>(items: &mut [T]) -> impl Iterator<Item = &mut [T]> {
    items.chunks_mut(STRIDE).inspect(|_| check())
}

/// The same as `to_vec`. Fresh memory is slow to come by.
pub(crate) fn copy<T: Copy>(items: &[T]) -> Vec<T> {
    let mut copy = Vec::with_capacity(items.len());
    pieces(items).for_each(|piece| copy.extend_from_slice(piece));
    copy
}
