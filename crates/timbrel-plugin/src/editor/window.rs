//! Puts the editor in the host's window.

use std::error::Error;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::{Context, Id, Ui};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    create_egui_editor,
};
use rtrb::Producer;
use timbrel_engine::Event;

use super::controls::Controls;
use super::{Editor, SMALLEST_SIZE};
use crate::shared::{Shared, lock};
use crate::state::ZOOMS;
use crate::user_files::Folders;

/// Meters look fluid at this rate, for half the cost of the screen's.
const METER_INTERVAL: Duration = Duration::from_millis(33);

pub struct Window(EguiEditor<App>);

/// Lives as long as the plugin, through any number of openings.
struct App {
    editor: Editor,
    shared: Arc<Shared>,
    to_engine: Arc<Mutex<Producer<Event>>>,
}

pub(crate) fn create(shared: Arc<Shared>, to_engine: Producer<Event>) -> Option<Window> {
    let size = |zoom: f32| LogicalSize::new(SMALLEST_SIZE.x * zoom, SMALLEST_SIZE.y * zoom);
    let settings = EguiNiceSettings::new()
        .with_tile("Timbrel")
        .with_resize_hint(ResizeHint::resizable().with_min_logical_size(size(ZOOMS[0])))
        .with_repaint_poll_interval(METER_INTERVAL);
    let repaint = shared.repaint.clone();
    let app =
        App { editor: Editor::new(Folders::of_user()), shared, to_engine: Arc::new(Mutex::new(to_engine)) };
    create_egui_editor(EguiEditorState::from_size(size(1.0), 1.0), repaint, settings, app).map(Window)
}

impl nice_plug::editor::Editor for Window {
    type Handle = EguiEditorHandle;

    /// Given the host's scale at once, baseview 0.4 on X11 scales the contents but not the window.
    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        host_scale: Option<f64>,
        gui: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let spawned = self.0.spawn(parent, wait_for_parent, None, gui, host)?;
        if let Some(scale) = host_scale {
            spawned.handle.set_fallback_scale_factor(scale, &spawned.window)?;
        }
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        self.0.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.0.resize_hint()
    }
}

impl NiceEguiApp for App {
    fn build(&mut self, context: Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        self.editor.open(&context, &self.shared);
        // nice-plug-egui 0.6 never calls `editor_closed`. The context goes with the window, so keeping the
        // controls in it ends their gestures and notes at the right time.
        let controls = Controls::new(self.shared.clone(), host, self.to_engine.clone());
        context.data_mut(|data| data.insert_temp(Id::NULL, Arc::new(Mutex::new(controls))));
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let Some(controls) = ui.data(|data| data.get_temp::<Arc<Mutex<Controls>>>(Id::NULL)) else { return };
        ui.ctx().set_zoom_factor(self.shared.zoom());
        ResizableWindow::new("window")
            .min_size(SMALLEST_SIZE)
            .show(ui, |ui| self.editor.show(ui, &mut lock(&controls)));
        // The space bar and the other shortcuts stay the host's, unless a text field is being typed in.
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
    }
}
