//! An editor without a window, with a host, a mouse and a home folder of its own.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use egui::{Context, Modifiers, PointerButton, Pos2, RawInput, Rect, Shape, Vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use rtrb::{Consumer, Producer, RingBuffer};
use tempfile::TempDir;
use timbrel_engine::{Event, Param};

use crate::editor::controls::Controls;
use crate::editor::{Editor, SMALLEST_SIZE};
use crate::locks::lock;
use crate::shared::Shared;
use crate::user_files::Folders;

#[derive(Debug, PartialEq)]
pub(super) enum Gesture {
    Begin,
    Set,
    End,
}

#[derive(Default)]
struct Host(Mutex<Vec<Gesture>>);

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {
        lock(&self.0).push(Gesture::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, _: ParamPtr, _: f32) {
        lock(&self.0).push(Gesture::Set);
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {
        lock(&self.0).push(Gesture::End);
    }

    fn get_state(&self) -> PluginState {
        unreachable!("the editor does not ask for state")
    }

    fn set_state(&self, _: PluginState) {
        unreachable!("the wrapper would load it on the audio thread")
    }

    fn request_restart(&self) {}
}

pub(super) struct Desk {
    pub shared: Arc<Shared>,
    editor: Editor,
    window: Option<(Context, Controls)>,
    host: Arc<Host>,
    to_engine: Arc<Mutex<Producer<Event>>>,
    engine: Consumer<Event>,
    home: TempDir,
    time_s: f64,
    /// Each with its place, and the area that it is clipped to.
    texts: Vec<(String, Pos2, Rect)>,
}

impl Desk {
    pub(super) const RING_EVENTS: usize = 16;

    pub(super) fn new() -> Self {
        let home = tempfile::tempdir().unwrap();
        let editor = Editor::new(Folders {
            home: home.path().to_owned(),
            instruments: home.path().join("data/instruments"),
            presets: home.path().join("data/presets"),
        });
        let (to_engine, engine) = RingBuffer::new(Self::RING_EVENTS);
        let (shared, host, to_engine) = (Arc::default(), Arc::default(), Arc::new(Mutex::new(to_engine)));
        let mut desk = Self {
            shared,
            editor,
            window: None,
            host,
            to_engine,
            engine,
            home,
            time_s: 0.0,
            texts: Vec::new(),
        };
        desk.reopen();
        desk
    }

    pub(super) fn reopen(&mut self) {
        let context = Context::default();
        context.set_missing_glyph_policy(egui::epaint::text::MissingGlyphPolicy::Panic);
        self.editor.open(&context, &self.shared);
        let controls =
            Controls::new(self.shared.clone(), GuiContext::new(self.host.clone()), self.to_engine.clone());
        self.window = Some((context, controls));
        self.settle();
    }

    /// Returns whether the editor asked for another frame.
    pub(super) fn frame(&mut self, events: Vec<egui::Event>) -> bool {
        self.time_s += 0.02;
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, SMALLEST_SIZE));
        let input = RawInput { events, screen_rect, time: Some(self.time_s), ..Default::default() };
        let (context, controls) = self.window.as_mut().unwrap();
        let output = context.run_ui(input, |ui| self.editor.show(ui, controls));
        self.texts.clear();
        for clipped in &output.shapes {
            if let Shape::Text(text) = &clipped.shape {
                self.texts.push((
                    text.galley.text().to_owned(),
                    text.visual_bounding_rect().center(),
                    clipped.clip_rect,
                ));
            }
        }
        let wants_more =
            output.viewport_output.values().any(|viewport| viewport.repaint_delay != Duration::MAX);
        output.drop_without_applying_deltas();
        wants_more
    }

    /// Lets dialogs find their size, and enough time pass that the next click is a new one.
    fn settle(&mut self) {
        self.frame(vec![egui::Event::PointerGone]);
        self.time_s += 1.0;
        for _ in 0..3 {
            self.frame(Vec::new());
        }
    }

    pub(super) fn home(&self) -> &Path {
        self.home.path()
    }

    pub(super) fn value(&self, param: Param) -> f32 {
        self.shared.params.value(param)
    }

    pub(super) fn gestures(&self) -> Vec<Gesture> {
        std::mem::take(&mut lock(&self.host.0))
    }

    pub(super) fn events(&mut self) -> Vec<Event> {
        std::iter::from_fn(|| self.engine.pop().ok()).collect()
    }

    pub(super) fn shows(&self, text: &str) -> bool {
        self.texts.iter().any(|(shown, ..)| shown == text)
    }

    pub(super) fn mentions(&self, text: &str) -> bool {
        self.texts.iter().any(|(shown, ..)| shown.contains(text))
    }

    /// The topmost place where a text is painted.
    pub(super) fn find(&self, text: &str) -> Pos2 {
        self.texts
            .iter()
            .rfind(|(shown, ..)| shown == text)
            .unwrap_or_else(|| panic!("no `{text}` in {:?}", self.texts))
            .1
    }

    /// The first place where a text is painted, which for an instrument's name is its row.
    pub(super) fn find_first(&self, text: &str) -> Pos2 {
        self.texts.iter().find(|(shown, ..)| shown == text).unwrap().1
    }

    pub(super) fn scroll(&mut self, place: Pos2, points: f32) {
        self.move_to(place);
        let (unit, delta, phase) =
            (egui::MouseWheelUnit::Point, Vec2::new(0.0, points), egui::TouchPhase::Move);
        let source = egui::MouseWheelSource::Unknown;
        self.frame(vec![egui::Event::MouseWheel { unit, delta, phase, source, modifiers: Modifiers::NONE }]);
        (0..30).for_each(|_| _ = self.frame(Vec::new()));
    }

    pub(super) fn move_to(&mut self, place: Pos2) {
        self.frame(vec![egui::Event::PointerMoved(place)]);
    }

    pub(super) fn press(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.move_to(pos);
        self.frame(vec![egui::Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE }]);
    }

    fn tap(&mut self, place: Pos2) {
        self.press(place, PointerButton::Primary, true);
        self.press(place, PointerButton::Primary, false);
    }

    pub(super) fn click_at(&mut self, place: Pos2) {
        self.tap(place);
        self.settle();
    }

    pub(super) fn double_click_at(&mut self, place: Pos2) {
        self.tap(place);
        self.click_at(place);
    }

    /// Scrolls to the text first, if it is in a list and out of sight.
    pub(super) fn click(&mut self, text: &str) {
        if let Some(&(_, place, list)) = self.texts.iter().rfind(|(shown, ..)| shown == text)
            && !list.contains(place)
        {
            self.scroll(egui::pos2(place.x, list.center().y), list.center().y - place.y);
        }
        self.click_at(self.find(text));
    }

    /// Finds an instrument by the search field, and clicks its row.
    pub(super) fn choose(&mut self, name: &str) {
        self.click("Search");
        self.enter(&name.to_lowercase());
        self.click_at(self.find_first(name));
        self.click("×");
    }

    pub(super) fn click_each(&mut self, texts: &[&str]) {
        texts.iter().for_each(|text| self.click(text));
    }

    pub(super) fn drag(&mut self, from: Pos2, by: Vec2, button: PointerButton) {
        self.press(from, button, true);
        for step in 1..=10 {
            self.move_to(from + by * step as f32 / 10.0);
        }
        self.press(from + by, button, false);
        self.settle();
    }

    fn press_key(&mut self, key: egui::Key, modifiers: Modifiers) {
        self.frame(vec![egui::Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        }]);
    }

    /// Types over all the text of the focused field.
    pub(super) fn replace_text(&mut self, text: &str) {
        self.press_key(egui::Key::A, Modifiers::COMMAND);
        self.frame(vec![egui::Event::Text(text.to_owned())]);
        self.settle();
    }

    pub(super) fn enter(&mut self, text: &str) {
        self.frame(vec![egui::Event::Text(text.to_owned())]);
        self.press_key(egui::Key::Enter, Modifiers::NONE);
        self.settle();
    }

    pub(super) fn wait_for_training(&mut self) {
        while self.editor.training.as_ref().is_some_and(|page| page.training.is_at_work()) {
            std::thread::sleep(Duration::from_millis(100));
            self.frame(Vec::new());
        }
        self.settle();
    }
}
