//! On Windows and macOS the window runs on the host's thread, and the system passes on the keys that it ignores
//! and stops drawing it when hidden. So there is no embedding to look after.

use std::sync::mpsc::Sender;

use nice_plug_egui::baseview::WindowContext;

pub(super) fn hold_until_thread_ends(_: Option<Sender<()>>) {}

pub(super) enum Embedding {}

impl Embedding {
    pub(super) fn of(_: &WindowContext) -> Option<Self> {
        None
    }

    pub(super) fn is_hidden(&self) -> bool {
        match *self {}
    }

    pub(super) fn share_keys(&mut self, _: bool, _: bool) {
        match *self {}
    }
}
