//! What a host may do to the open window: nice-plug-egui's handle, with a safe way to close.

use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{Error, Window};

use super::resize::Granter;
use super::{Geometry, lock};
use crate::repaint::Repaint;

/// A window's thread that takes longer than this to end is stuck, and must not take the host with it.
const LONGEST_CLOSE: Duration = Duration::from_secs(5);

pub struct OpenWindow {
    window: ManuallyDrop<Window>,
    /// Disconnects when the window's own thread has ended, or at once where it has none.
    thread_end: Receiver<()>,
    granter: Option<Granter>,
}

impl OpenWindow {
    pub(super) fn new(window: Window, thread_end: Receiver<()>, granter: Option<Granter>) -> Self {
        Self { window: ManuallyDrop::new(window), thread_end, granter }
    }
}

impl Drop for OpenWindow {
    /// On X11, baseview 0.4 passes a panic of the window's thread on to the host's, and often returns before that
    /// thread has let go of the host's window.
    fn drop(&mut self) {
        // SAFETY: this is the window's last use.
        let _ = catch_unwind(AssertUnwindSafe(|| unsafe { ManuallyDrop::drop(&mut self.window) }));
        let _ = self.thread_end.recv_timeout(LONGEST_CLOSE);
    }
}

pub struct WindowHandle {
    inner: EguiEditorHandle,
    repaint: Repaint,
    geometry: Arc<Mutex<Geometry>>,
}

impl WindowHandle {
    pub(super) fn new(inner: EguiEditorHandle, repaint: Repaint, geometry: Arc<Mutex<Geometry>>) -> Self {
        Self { inner, repaint, geometry }
    }
}

impl EditorHandle for WindowHandle {
    type Window = OpenWindow;
    type Error = Error;

    /// This is the standalone app's whole life, so the rest need not be freed.
    fn run_until_closed(open: OpenWindow) -> Result<(), Error> {
        // SAFETY: `open` is never dropped, so the window is taken once.
        unsafe { ManuallyDrop::take(&mut ManuallyDrop::new(open).window) }.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, open: &OpenWindow) -> Result<(), Error> {
        self.inner.set_parent(parent, &open.window)
    }

    fn show(&self, open: &OpenWindow) -> Result<(), Error> {
        self.inner.show(&open.window)
    }

    fn hide(&self, open: &OpenWindow) -> Result<(), Error> {
        self.inner.hide(&open.window)
    }

    fn set_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Result<(), Error> {
        self.inner.set_size(size, &open.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, open: &OpenWindow) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, &open.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, open: &OpenWindow) -> Result<(), Error> {
        // A CLAP host asks for the size next. On Windows there is no window yet to say what the scale is.
        if cfg!(windows) {
            lock(&self.geometry).system_scale = scale;
        }
        self.inner.set_fallback_scale_factor(scale, &open.window)
    }

    fn host_main_thread_callback(&self, open: &OpenWindow) {
        open.granter.iter().for_each(|granter| granter.grant(&open.window));
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.repaint.request();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
