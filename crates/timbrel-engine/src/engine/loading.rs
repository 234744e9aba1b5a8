//! Has the worker load the instruments that notes need, and waits for it in a bounce.

use std::time::{Duration, Instant};

use super::Engine;
use crate::Slot;

/// How long a bounce waits for a worker that does not answer, and how often it looks.
const PATIENCE: Duration = Duration::from_secs(10);
const GLANCE: Duration = Duration::from_micros(200);

impl Engine {
    pub(super) fn assign_patch(&mut self, channel: u8, key: u8) {
        let (controls, programs) = (&mut self.keyboard.controls, &self.handle.depot.programs);
        let patch = controls.settings.is_multi_timbral().then(|| {
            let patch = programs.patch(controls.part(channel), &controls.settings);
            let mut variation = patch.variation(key);
            variation.gain_db -= programs.headroom_db(&controls.settings);
            (patch.slot(), variation)
        });
        controls.assign(channel, patch);
    }

    /// Loads ahead of the notes, which in a song can wait instead.
    pub(super) fn ask_for_chosen(&mut self) {
        let chosen =
            if self.plays_song { 0 } else { self.handle.chosen_slots(&self.keyboard.controls.settings) };
        Slot::all().filter(|slot| chosen & slot.bit() != 0).for_each(|slot| self.ask_for(slot));
    }

    pub(super) fn ask_for(&mut self, slot: Slot) {
        self.take_new_rack();
        if self.keyboard.rack.lease(slot).is_none() {
            self.handle.depot.want(slot);
            self.worker.notify();
        }
    }

    pub(super) fn ready_instrument(&mut self, slot: Slot) {
        self.handle.depot.mark_played(slot);
        self.ask_for(slot);
        self.await_instruments();
    }

    /// Before the first sample the clock cannot tell a bounce yet, so it may be one.
    pub(super) fn await_instruments(&mut self) {
        let may_be_bounce = self.pace.is_bounce() || !self.pace.is_stated && !self.is_under_way;
        if may_be_bounce && self.handle.depot.is_loading() {
            self.worker.notify();
            self.wait_until(|engine| !engine.handle.depot.is_loading());
        }
        self.take_new_rack();
    }

    fn take_new_rack(&mut self) {
        if let Some(rack) = self.handle.depot.take_new_rack() {
            self.keyboard.change_rack(rack, self.now_s());
            self.worker.notify();
        }
    }

    pub(super) fn wait_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let (began, patience) = (Instant::now(), if self.worker_is_stuck { GLANCE } else { PATIENCE });
        while !is_done(self) && self.worker.is_alive() && began.elapsed() < patience {
            self.worker.wake_if_needed();
            std::thread::sleep(GLANCE);
        }
        self.worker_is_stuck = !is_done(self);
        self.pace.skip_wait();
    }
}
