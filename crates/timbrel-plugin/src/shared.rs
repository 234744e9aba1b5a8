//! What the host's threads and the editor have in common. The audio thread uses only its atomics.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};
use std::sync::{Arc, Mutex};

use nice_plug::prelude::AtomicF32;
use timbrel_engine::{Handle, Slot};
use timbrel_instrument::Instrument;

use crate::audition::Audition;
use crate::controllers::Controllers;
use crate::history::History;
use crate::locks::lock;
use crate::params::HostParams;
use crate::presets::Origin;
use crate::repaint::Repaint;

pub(crate) struct Shared {
    pub params: HostParams,
    pub handle: Handle,
    pub repaint: Repaint,
    pub audition: Arc<Audition>,
    /// Whether the host has yet to hear of a change that no parameter shows, such as a new tuning.
    pub is_modified: AtomicBool,
    /// The editor's magnification.
    pub zoom: AtomicF32,
    /// The preset that was last loaded or saved.
    pub preset: Mutex<Origin>,
    pub controllers: Controllers,
    pub history: Mutex<History>,
    /// The error that the editor shows until it is dismissed.
    pub error: Mutex<Option<String>>,
    /// State that a fresh instance could not load. It is saved again as it came, so that opening a project in
    /// an older Timbrel does not erase its sound, until the user chooses another.
    pub refused: Mutex<Option<BTreeMap<String, String>>>,
    /// The channel that the editor's list and keyboard act on in the multi-timbral mode.
    pub picked_channel: AtomicU8,
    /// Instruments that only the editor has chosen. They leave the project when the editor chooses others.
    pub on_trial: Mutex<Vec<Slot>>,
    /// Spares the editor from reading the instruments' files for every frame.
    shown: Mutex<HashMap<Slot, Arc<Instrument>>>,
}

impl Default for Shared {
    fn default() -> Self {
        Self {
            params: HostParams::default(),
            handle: Handle::new(),
            repaint: Repaint::default(),
            audition: Arc::default(),
            is_modified: AtomicBool::new(false),
            zoom: AtomicF32::new(1.0),
            preset: Mutex::default(),
            controllers: Controllers::default(),
            history: Mutex::default(),
            error: Mutex::default(),
            refused: Mutex::default(),
            picked_channel: AtomicU8::new(0),
            on_trial: Mutex::default(),
            shown: Mutex::default(),
        }
    }
}

impl Shared {
    /// The picked channel, in the multi-timbral mode.
    pub(crate) fn channel(&self) -> Option<u8> {
        self.params.settings().is_multi_timbral().then(|| self.picked_channel.load(Relaxed))
    }

    /// The slot that the editor's keyboard plays.
    pub(crate) fn slot(&self) -> Slot {
        let settings = self.params.settings();
        self.channel()
            .map_or(settings.slot(), |channel| self.handle.patches(&settings)[usize::from(channel)].slot())
    }

    /// The slots that the next notes may play.
    pub(crate) fn chosen_slots(&self) -> Vec<Slot> {
        let settings = self.params.settings();
        match settings.is_multi_timbral() {
            true => self.handle.patches(&settings).iter().map(|patch| patch.slot()).collect(),
            false => [settings.slot()].into_iter().chain(settings.second_slot()).collect(),
        }
    }

    /// Follows the editor's change from these slots to the current ones, so that browsing does not swell the project.
    pub(crate) fn leave(&self, before: &[Slot]) {
        let (now, mut on_trial) = (self.chosen_slots(), lock(&self.on_trial));
        for slot in on_trial.extract_if(.., |slot| !now.contains(slot)).filter(|slot| before.contains(slot)) {
            self.handle.forget(slot);
            lock(&self.shown).remove(&slot);
        }
        on_trial
            .extend(now.into_iter().filter(|&slot| !before.contains(&slot) && !self.handle.is_in_use(slot)));
    }

    /// The instrument that new notes play.
    pub(crate) fn instrument(&self) -> Option<Arc<Instrument>> {
        self.instrument_in(self.slot())
    }

    /// The user's file in one of the two slots for them, whether or not it is playing.
    pub(crate) fn own_instrument(&self, slot: Slot) -> Option<Arc<Instrument>> {
        self.handle.is_in_use(slot).then(|| self.instrument_in(slot))?
    }

    pub(crate) fn instrument_in(&self, slot: Slot) -> Option<Arc<Instrument>> {
        let mut shown = lock(&self.shown);
        if let Entry::Vacant(place) = shown.entry(slot) {
            place.insert(Arc::new(self.handle.instrument(slot).ok()?));
        }
        shown.get(&slot).cloned()
    }

    /// Puts a user's file in one of the two slots for them.
    pub(crate) fn load_own(&self, slot: Slot, file: &[u8]) -> Result<(), String> {
        self.load(|handle| match slot {
            Slot::SECOND_CUSTOM => handle.load_second_custom(file),
            _ => handle.load_custom(file),
        })
    }

    /// Makes a change to the instruments that the slots hold.
    pub(crate) fn load(
        &self,
        change: impl FnOnce(&Handle) -> Result<(), timbrel_engine::Error>,
    ) -> Result<(), String> {
        change(&self.handle).map_err(|cause| cause.to_string())?;
        lock(&self.shown).clear();
        lock(&self.on_trial).clear();
        Ok(())
    }

    pub(crate) fn zoom(&self) -> f32 {
        self.zoom.load(Relaxed)
    }

    pub(crate) fn clear_error(&self) {
        *lock(&self.error) = None;
    }

    pub(crate) fn report(&self, error: String) {
        *lock(&self.error) = Some(error);
        self.repaint.request();
    }
}
