//! Puts the editor in the host's window.

mod app;
#[cfg_attr(not(target_os = "linux"), path = "native.rs")]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
mod embedding;
mod handle;
mod resize;

use std::error::Error;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use egui::Vec2;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, create_egui_editor};
use rtrb::Producer;
use timbrel_engine::Event;

use super::controls::Controls;
use super::{Editor, SMALLEST_SIZE};
use crate::locks::lock;
use crate::shared::Shared;
use crate::state::ZOOMS;
use app::App;
use handle::{OpenWindow, WindowHandle};

/// Meters look fluid at this rate, for half the cost of the screen's.
const METER_INTERVAL: Duration = Duration::from_millis(33);

/// Lives as long as the plugin, through any number of openings.
pub struct Window {
    shared: Arc<Shared>,
    to_engine: Arc<Mutex<Producer<Event>>>,
    /// Made at the first opening, as it reads the user's folders.
    editor: Arc<Mutex<Option<Editor>>>,
    geometry: Arc<Mutex<Geometry>>,
}

#[derive(Clone, Copy)]
struct Geometry {
    /// Before the zoom and the system's scale.
    points: Vec2,
    system_scale: f64,
}

impl Window {
    pub(crate) fn new(shared: Arc<Shared>, to_engine: Producer<Event>) -> Self {
        let geometry = Arc::new(Mutex::new(Geometry { points: SMALLEST_SIZE, system_scale: 1.0 }));
        Self { shared, to_engine: Arc::new(Mutex::new(to_engine)), editor: Arc::default(), geometry }
    }

    /// Takes the host's word for the system's scale, until a window shows the real one.
    pub(crate) fn expect_scale(&self, scale: f64) {
        lock(&self.geometry).system_scale = scale;
    }

    /// The allowed size that is nearest to one which the host proposes.
    pub(crate) fn nearest_size(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        let least = self.native(SMALLEST_SIZE * ZOOMS[0]);
        NativeSize::new(size.width.max(least.width), size.height.max(least.height))
    }

    fn native(&self, size: Vec2) -> NativeSize<u32> {
        NativeSize::from_size(logical(size).into(), lock(&self.geometry).system_scale)
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl nice_plug::editor::Editor for Window {
    type Handle = WindowHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        host_scale: Option<f64>,
        gui: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let settings = EguiNiceSettings::new()
            .with_tile("Timbrel")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(METER_INTERVAL);
        let (points, zoom) = (lock(&self.geometry).points, self.shared.zoom());
        let (lifeline, thread_end) = mpsc::channel();
        let (asker, granter) = host.take_if(|_| cfg!(target_os = "linux")).map(resize::link).unzip();
        let controls = Controls::new(self.shared.clone(), gui.clone(), self.to_engine.clone());
        let app = App::new(self.editor.clone(), self.geometry.clone(), controls, zoom, lifeline, asker);
        let (size, repaint) =
            (EguiEditorState::from_size(logical(points), zoom), self.shared.repaint.clone());
        let editor = create_egui_editor(size, repaint.notifier.clone(), settings, app).ok_or("no editor")?;
        // Given the host's scale at once, baseview 0.4 on X11 scales the contents but not the window.
        let SpawnedEditor { handle, window } = editor.spawn(parent, wait_for_parent, None, gui, host)?;
        drop(editor);
        let (handle, window) = (
            WindowHandle::new(handle, repaint, self.geometry.clone()),
            OpenWindow::new(window, thread_end, granter),
        );
        if let Some(scale) = host_scale {
            handle.set_fallback_scale_factor(scale, &window)?;
        }
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let points = lock(&self.geometry).points;
        self.native(points * self.shared.zoom())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(logical(SMALLEST_SIZE * ZOOMS[0]))
    }
}
