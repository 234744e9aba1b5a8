//! Asks the editor for a new frame, from any thread and without a lock.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nice_plug_egui::RepaintNotifier;

#[derive(Clone, Default)]
pub(crate) struct Repaint {
    pub notifier: RepaintNotifier,
    is_hidden: Arc<AtomicBool>,
}

impl Repaint {
    pub(crate) fn request(&self) {
        self.notifier.request_repaint_with(!self.is_hidden.load(Relaxed));
    }

    /// A hidden window is left alone. The system has it drawn when it comes back.
    pub(crate) fn set_hidden(&self, is_hidden: bool) {
        self.is_hidden.store(is_hidden, Relaxed);
    }
}
