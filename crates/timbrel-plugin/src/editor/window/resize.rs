//! Asks an X11 host for another size.
//!
//! baseview 0.4 resizes its own window and tells the host when that has happened. A GTK host such as Ardour
//! forbids the first step, and so never hears.

use std::cell::RefCell;
use std::sync::mpsc::{self, Receiver, Sender};

use egui::{Context, ViewportCommand};
use nice_plug::editor::dpi::PhysicalSize;
use nice_plug::editor::{HostCallbacks, HostMainThreadCaller, HostMethods};
use nice_plug_egui::baseview::Window;

struct Request {
    wanted: PhysicalSize<u32>,
    before: PhysicalSize<u32>,
}

/// The window thread's end.
pub(super) struct Asker {
    requests: Sender<Request>,
    host: Box<dyn HostMainThreadCaller>,
}

/// The main thread's end.
pub(super) struct Granter {
    requests: Receiver<Request>,
    host: RefCell<Box<dyn HostCallbacks>>,
}

pub(super) fn link(host: HostMethods) -> (Asker, Granter) {
    let (sender, receiver) = mpsc::channel();
    (
        Asker { requests: sender, host: host.main_thread_caller },
        Granter { requests: receiver, host: host.callbacks.into() },
    )
}

impl Asker {
    /// Passes on the size that this frame has asked egui for, if any.
    pub(super) fn ask(&mut self, context: &Context, before: PhysicalSize<u32>) {
        let size_of = |command: &ViewportCommand| match command {
            ViewportCommand::InnerSize(points) => Some(*points),
            _ => None,
        };
        let Some(points) = context.viewport(|viewport| viewport.commands.iter().rev().find_map(size_of))
        else {
            return;
        };
        let pixels = (points * context.pixels_per_point()).round();
        let _ = self
            .requests
            .send(Request { wanted: PhysicalSize::new(pixels.x as u32, pixels.y as u32), before });
        self.host.call_main_thread();
    }
}

impl Granter {
    pub(super) fn grant(&self, window: &Window) {
        // The host may call back from inside a resize.
        let Ok(mut host) = self.host.try_borrow_mut() else { return };
        if let Some(Request { wanted, before }) = self.requests.try_iter().last() {
            let is_granted = host.request_resize(wanted.into(), 1.0).is_ok();
            let _ = window.resize(if is_granted { wanted } else { before });
        }
    }
}
