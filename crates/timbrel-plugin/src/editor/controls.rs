//! How an open window moves parameters, and tells the host and the history.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use egui::{Response, Ui};
use nice_plug::context::gui::GuiContext;
use rtrb::Producer;
use timbrel_engine::{Event, Param};

use super::mouse_player::MousePlayer;
use crate::history::{Sound, Step};
use crate::locks::lock;
use crate::params::nearest_place;
use crate::shared::Shared;

/// How much slower a drag is with Shift or the right button.
const FINE: f32 = 0.1;

/// Dropping it ends whatever the mouse was holding.
pub(super) struct Controls {
    pub shared: Arc<Shared>,
    pub player: MousePlayer,
    host: GuiContext,
    /// The parameters in a gesture, and where the mouse has put them.
    held: Vec<(Param, f32)>,
    /// The sound before the edit that is under way, and the parameters that this has touched.
    unedited: Option<Sound>,
    touched: Vec<Param>,
}

impl Controls {
    pub(super) fn new(shared: Arc<Shared>, host: GuiContext, to_engine: Arc<Mutex<Producer<Event>>>) -> Self {
        let player = MousePlayer::new(shared.clone(), to_engine);
        Self { shared, player, host, held: Vec::new(), unedited: None, touched: Vec::new() }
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

    /// Takes up an instrument, a preset or a tuning, with the values that come with it. Nothing less makes a
    /// project give up a state that it could not load.
    pub(super) fn choose_sound(&mut self, values: &[(Param, f32)]) {
        *lock(&self.shared.refused) = None;
        self.set_all(values);
    }

    /// Only what changes is touched, so that a host which is recording automation adds no idle lanes.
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

    /// Begins a frame, before any control is shown. An edit whose gestures have all ended becomes a step to undo.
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

    /// Follows a change that no parameter shows, such as a forgotten controller.
    pub(super) fn mark_changed(&mut self) {
        self.note_change(false);
    }

    /// Some hosts learn that a project has changed only from gestures, so this makes one unless there was another.
    fn note_change(&mut self, is_told: bool) {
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
        self.player.let_go();
    }
}

impl Drop for Controls {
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
