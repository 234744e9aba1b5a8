//! How an open window moves parameters and plays notes.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use egui::{Response, Ui};
use nice_plug::context::gui::GuiContext;
use rtrb::Producer;
use timbrel_engine::{Event, Notes, Param};

use crate::controllers::MOD_WHEEL;
use crate::history::{Sound, Step};
use crate::params::nearest_place;
use crate::shared::{Shared, lock};

/// How much slower a drag is with Shift or the right button.
const FINE: f32 = 0.1;

/// Dropping it ends whatever the mouse was holding.
pub(super) struct ParamEditor {
    pub shared: Arc<Shared>,
    host: GuiContext,
    /// Only the editor takes this lock: the audio thread has the ring's other end.
    to_engine: Arc<Mutex<Producer<Event>>>,
    /// The parameters in a gesture, and where the mouse has put them.
    held: Vec<(Param, f32)>,
    /// The sound before the edit that is under way, and the parameters that this has touched.
    unedited: Option<Sound>,
    touched: Vec<Param>,
    mouse_key: Option<u8>,
    /// The channel and the value of the pitch wheel, while the mouse holds it.
    mouse_bend: Option<(u8, f32)>,
}

impl ParamEditor {
    pub(super) fn new(shared: Arc<Shared>, host: GuiContext, to_engine: Arc<Mutex<Producer<Event>>>) -> Self {
        Self {
            shared,
            host,
            to_engine,
            held: Vec::new(),
            unedited: None,
            touched: Vec::new(),
            mouse_key: None,
            mouse_bend: None,
        }
    }

    /// Where a control stands, from 0 to 1. A held one follows the mouse without waiting for the host.
    pub(super) fn place(&self, param: Param) -> f32 {
        let held = self.held.iter().find(|held| held.0 == param);
        held.map_or_else(|| self.shared.params.place(param), |held| held.1)
    }

    pub(super) fn value(&self, param: Param) -> f32 {
        param.def().denormalize(self.place(param))
    }

    /// Sets a value in one whole gesture.
    pub(super) fn set(&mut self, param: Param, value: f32) {
        self.hold(param, param.def().normalize(value));
        self.release(param);
    }

    /// Takes up a whole sound. Only what changes is touched, so that a host which is recording automation adds no
    /// idle lanes.
    pub(super) fn set_all(&mut self, values: &[(Param, f32)]) {
        self.place_all(values.iter().map(|&(param, value)| (param, param.def().normalize(value))));
    }

    fn place_all(&mut self, places: impl IntoIterator<Item = (Param, f32)>) {
        let (before, mut is_told) = (self.shared.chosen_slots(), false);
        for (param, place) in places {
            if place != self.place(param) {
                self.hold(param, place);
                self.release(param);
                is_told = true;
            }
        }
        self.shared.leave(&before);
        self.note_change(is_told);
    }

    /// Begins a frame. An edit whose gestures have all ended becomes a step to undo.
    pub(super) fn record_edit(&mut self, time_s: f64) {
        if !self.held.is_empty() {
            return;
        }
        let (now, touched) = (Sound::of(&self.shared), std::mem::take(&mut self.touched));
        if let Some(before) = self.unedited.replace(now.clone()).filter(|_| !touched.is_empty()) {
            lock(&self.shared.history).add(before, now, touched, time_s);
        }
    }

    /// Goes through the history, which is no edit itself.
    pub(super) fn take_step(&mut self, step: &Step) {
        match step.take(&self.shared) {
            Ok(places) => self.place_all(places),
            Err(cause) => self.shared.report(format!("The sound was not restored: {cause}.")),
        }
        self.touched.clear();
        self.unedited = Some(Sound::of(&self.shared));
    }

    /// Follows a change that no parameter shows, such as a new tuning.
    pub(super) fn mark_changed(&mut self) {
        self.note_change(false);
    }

    /// Some hosts learn that a project has changed only from gestures, so this makes one unless there was another.
    fn note_change(&mut self, is_told: bool) {
        *lock(&self.shared.refused) = None;
        self.shared.clear_error();
        self.shared.is_modified.store(true, Relaxed);
        if !is_told {
            self.set(Param::Instrument, self.value(Param::Instrument));
        }
    }

    /// Moves a control, beginning a gesture if none is under way.
    pub(super) fn hold(&mut self, param: Param, place: f32) {
        let (pointer, place) = (self.shared.params.pointer(param), place.clamp(0.0, 1.0));
        match self.held.iter_mut().find(|held| held.0 == param) {
            Some(held) if held.1 == place => return,
            Some(held) => held.1 = place,
            None => {
                self.held.push((param, place));
                if !self.touched.contains(&param) {
                    self.touched.push(param);
                }
                // SAFETY: the pointer leads into `self.shared`, which holds this plugin's parameters.
                unsafe { self.host.raw_begin_set_parameter(pointer) };
            }
        }
        let place = nearest_place(param, place);
        // At once, as the project may be saved before the host has passed the change on.
        self.shared.params.set_place(param, place);
        // SAFETY: as above.
        unsafe { self.host.raw_set_parameter_normalized(pointer, place) };
    }

    pub(super) fn release(&mut self, param: Param) {
        if let Some(index) = self.held.iter().position(|held| held.0 == param) {
            self.held.swap_remove(index);
            // SAFETY: as in `hold`.
            unsafe { self.host.raw_end_set_parameter(self.shared.params.pointer(param)) };
        }
    }

    /// Ends every gesture.
    pub(super) fn release_all(&mut self) {
        while let Some(&(param, _)) = self.held.last() {
            self.release(param);
        }
    }

    /// Ends every gesture, the note and its bend.
    pub(super) fn let_go(&mut self) {
        self.release_all();
        self.play(None);
        self.bend(None);
    }

    /// Holds one key, with a velocity from 0 to 1, or none.
    pub(super) fn play(&mut self, note: Option<(u8, f32)>) {
        if note.map(|(key, _)| key) == self.mouse_key {
            return;
        }
        if let Some(key) = self.mouse_key.take() {
            let _ = lock(&self.to_engine).push(Event::NoteOff(Notes {
                id: Notes::SCREEN_ID,
                key: Some(key),
                channel: None,
            }));
        }
        if let Some((key, velocity)) = note {
            let channel = self.shared.channel().unwrap_or(0);
            self.send(Event::NoteOn { channel, key, id: Notes::SCREEN_ID, velocity });
            self.mouse_key = Some(key);
        }
    }

    /// Holds the pitch wheel, from -1 to 1, or lets it spring back.
    pub(super) fn bend(&mut self, value: Option<f32>) {
        let channel = self.mouse_bend.map_or(self.shared.channel().unwrap_or(0), |(channel, _)| channel);
        let held = value.map(|value| (channel, value));
        if std::mem::replace(&mut self.mouse_bend, held) != held {
            self.send(Event::Bend { channel, value: value.unwrap_or(0.0) });
        }
    }

    pub(super) fn modulate(&self, value: f32) {
        self.send(Event::Control { channel: self.shared.channel().unwrap_or(0), number: MOD_WHEEL, value });
    }

    pub(super) fn mouse_key(&self) -> Option<u8> {
        self.mouse_key
    }

    /// The ring fills only while the host is not processing. Its last place is kept for a note's end.
    pub(super) fn send(&self, event: Event) {
        let mut ring = lock(&self.to_engine);
        if ring.slots() > 1 {
            let _ = ring.push(event);
        }
    }
}

impl Drop for ParamEditor {
    fn drop(&mut self) {
        self.let_go();
        self.record_edit(f64::INFINITY);
        self.shared.controllers.wait_for(None);
    }
}

/// The share of its usual speed at which a drag moves a control.
pub(super) fn drag_speed(ui: &Ui, response: &Response) -> f32 {
    let is_fine =
        ui.input(|input| input.modifiers.shift) || response.dragged_by(egui::PointerButton::Secondary);
    if is_fine { FINE } else { 1.0 }
}
