//! One opening of the window. Dropping it ends whatever the mouse was holding.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use egui::{Context, Ui, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{Frame, KeyCapture, NiceEguiApp};

use super::Geometry;
use super::embedding::{self, Embedding};
use super::resize::Asker;
use crate::editor::controls::Controls;
use crate::editor::{Editor, SMALLEST_SIZE};
use crate::locks::lock;
use crate::user_files::Folders;

pub(super) struct App {
    editor: Arc<Mutex<Option<Editor>>>,
    geometry: Arc<Mutex<Geometry>>,
    controls: Controls,
    /// The zoom that the window is drawn at, which follows the chosen one by a frame.
    zoom: f32,
    embedding: Option<Embedding>,
    lifeline: Option<Sender<()>>,
    asker: Option<Asker>,
}

impl App {
    pub(super) fn new(
        editor: Arc<Mutex<Option<Editor>>>,
        geometry: Arc<Mutex<Geometry>>,
        controls: Controls,
        zoom: f32,
        lifeline: Sender<()>,
        asker: Option<Asker>,
    ) -> Self {
        Self { editor, geometry, controls, zoom, embedding: None, lifeline: Some(lifeline), asker }
    }

    fn follow_zoom(&mut self, context: &Context) {
        if context.zoom_factor() != self.zoom {
            self.zoom = context.zoom_factor();
            let points = lock(&self.geometry).points;
            context.send_viewport_cmd(ViewportCommand::InnerSize(points.max(SMALLEST_SIZE)));
        }
        context.set_zoom_factor(self.controls.shared.zoom());
    }

    /// The space bar and the other shortcuts stay the host's, unless a text field is being typed in.
    fn share_keys(&mut self, context: &Context, frame: &mut Frame) {
        let is_typing = context.text_edit_focused();
        frame.set_key_capture(if is_typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
        // egui forgets Shift when it loses the focus, which would spoil a fine drag.
        let is_busy = context.input(|input| input.pointer.any_down() || input.modifiers.shift);
        if let Some(embedding) = &mut self.embedding {
            embedding.share_keys(is_typing, is_busy);
        }
    }
}

impl NiceEguiApp for App {
    fn build(&mut self, context: Context, _: GuiContext, frame: &mut Frame) -> Result<(), HandlerError> {
        embedding::hold_until_thread_ends(self.lifeline.take());
        self.embedding = Embedding::of(frame.baseview_window());
        lock(&self.geometry).system_scale = frame.baseview_window().scale_factor();
        // Ctrl with plus or minus would zoom behind the back of the zoom menu.
        context.options_mut(|options| options.zoom_with_keyboard = false);
        let mut editor = lock(&self.editor);
        editor.get_or_insert_with(|| Editor::new(Folders::of_user())).open(&context, &self.controls.shared);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        let is_hidden = self.embedding.as_ref().is_some_and(Embedding::is_hidden);
        self.controls.shared.repaint.set_hidden(is_hidden);
        if is_hidden {
            return self.controls.let_go();
        }
        self.follow_zoom(ui.ctx());
        if let Some(editor) = &mut *lock(&self.editor) {
            let window = ResizableWindow::new("window").min_size(SMALLEST_SIZE);
            // On Windows and macOS a panic would run into the host's event loop.
            let show = AssertUnwindSafe(|| window.show(ui, |ui| editor.show(ui, &mut self.controls)));
            if catch_unwind(show).is_err() {
                // A fault that comes in every frame would never let the keyboard see the mouse go up.
                self.controls.let_go();
                // Not `report`, which would ask for one such frame after another.
                *lock(&self.controls.shared.error) = Some("The editor met a fault in Timbrel.".to_owned());
            }
        }
        self.share_keys(ui.ctx(), frame);
        if let Some(asker) = &mut self.asker {
            asker.ask(ui.ctx(), frame.baseview_window().size().physical);
        }
    }

    /// `size` counts the zoom as part of the scale.
    fn resized(&mut self, size: WindowSize) {
        let points = vec2(size.logical.width as f32, size.logical.height as f32);
        *lock(&self.geometry) = Geometry { points, system_scale: size.scale_factor / f64::from(self.zoom) };
    }
}

impl Drop for App {
    /// A host that gave too little room is asked for enough the next time.
    fn drop(&mut self) {
        let mut geometry = lock(&self.geometry);
        geometry.points = geometry.points.max(SMALLEST_SIZE);
    }
}
