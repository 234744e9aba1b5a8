use std::sync::Arc;

use timbrel_instrument::Instrument;

use crate::depot::{Depot, file_in};
use crate::error::Result;
use crate::event::PORT_CHANNELS;
use crate::meters::SharedMeters;
use crate::{Engine, Meters, Patch, Settings, Slot, Spectrum, Tuning};

/// The side of an instance that may take its time: it loads instruments and tunings, saves them and reads the meters.
///
/// It outlives the engines that it starts, one for each sample rate. Clones are the same instance. Any thread but
/// the audio thread may use it, and nothing it does makes the audio thread wait.
#[derive(Clone)]
pub struct Handle {
    pub(crate) depot: Arc<Depot>,
    pub(crate) meters: Arc<SharedMeters>,
}

impl Default for Handle {
    fn default() -> Self {
        Self::new()
    }
}

impl Handle {
    /// An instance with nothing loaded and no thread.
    pub fn new() -> Self {
        Self { depot: Arc::new(Depot::new()), meters: Arc::new(SharedMeters::new()) }
    }

    /// Loads the instruments that `settings` choose and starts an engine, which replaces any that was started before.
    /// The same seed and events give the same audio.
    pub fn start(&self, rate_hz: f32, settings: &Settings, seed: u64) -> Result<Engine> {
        Engine::new(self.clone(), rate_hz, settings, seed)
    }

    /// Puts a `.timbrel` file in [`Slot::CUSTOM`].
    pub fn load_custom(&self, file: &[u8]) -> Result<()> {
        self.depot.load(Slot::CUSTOM, file)
    }

    /// Puts a `.timbrel` file in [`Slot::SECOND_CUSTOM`].
    pub fn load_second_custom(&self, file: &[u8]) -> Result<()> {
        self.depot.load(Slot::SECOND_CUSTOM, file)
    }

    /// Whether [`Slot::CUSTOM`] holds an instrument.
    pub fn has_custom(&self) -> bool {
        self.depot.rack().lease(Slot::CUSTOM).is_some()
    }

    /// The instrument that a slot plays, read anew on each call.
    pub fn instrument(&self, slot: Slot) -> Result<Instrument> {
        Ok(Instrument::from_bytes(file_in(&self.depot.rack(), slot)?)?)
    }

    /// Retunes the notes that start from now on.
    pub fn set_tuning(&self, tuning: Tuning) {
        self.depot.set_tuning(tuning);
    }

    /// The tuning in use.
    pub fn tuning(&self) -> Tuning {
        self.depot.rack().tuning.clone()
    }

    /// The tuning and the instruments themselves: the current one, the custom one, and any other that has played.
    pub fn save(&self, current: Slot) -> Vec<u8> {
        self.depot.save(self.depot.in_use() | current.bit(), false)
    }

    /// The same for any settings. In the multi-timbral mode it holds each channel's program and instrument.
    pub fn save_project(&self, settings: &Settings) -> Vec<u8> {
        self.depot.save(self.depot.in_use() | self.chosen_slots(settings), settings.is_multi_timbral())
    }

    /// Like [`save_project`](Self::save_project), without the instruments that the settings do not choose.
    pub fn save_preset(&self, settings: &Settings) -> Vec<u8> {
        self.depot.save(self.chosen_slots(settings), settings.is_multi_timbral())
    }

    /// What each of a host's channels plays in the multi-timbral mode.
    #[doc(hidden)]
    pub fn patches(&self, settings: &Settings) -> [Patch; PORT_CHANNELS] {
        std::array::from_fn(|channel| self.depot.programs.patch(channel, settings))
    }

    /// The slots that a host's next note may play, as a set of bits. It takes no lock.
    pub(crate) fn chosen_slots(&self, settings: &Settings) -> u128 {
        match settings.is_multi_timbral() {
            true => self.patches(settings).iter().fold(0, |slots, patch| slots | patch.slot().bit()),
            false => settings.slot().bit() | settings.second_slot().map_or(0, Slot::bit),
        }
    }

    /// Whether a project would store this slot even if it were not chosen.
    #[doc(hidden)]
    pub fn is_in_use(&self, slot: Slot) -> bool {
        self.depot.in_use() & slot.bit() != 0
    }

    /// Unloads a built-in instrument that was only tried out, and leaves it out of the project until it plays again.
    #[doc(hidden)]
    pub fn forget(&self, slot: Slot) {
        if ![Slot::CUSTOM, Slot::SECOND_CUSTOM].contains(&slot) {
            self.depot.forget(slot);
        }
    }

    /// A bit for each key that is held on a channel, from the second call for that channel on.
    #[doc(hidden)]
    pub fn held_keys_on(&self, channel: u8) -> u128 {
        self.meters.read_keys_on(channel)
    }

    /// A bit for each of a host's channels that has a note sounding.
    #[doc(hidden)]
    pub fn sounding_channels(&self) -> u16 {
        self.meters.channels.get() as u16
    }

    /// Loads what [`save`](Self::save) gave. Sounding notes finish as they began. On an error nothing changes.
    pub fn restore(&self, saved: &[u8]) -> Result<()> {
        self.depot.restore(saved, false)
    }

    /// The tuning and one slot's instrument, for a preset.
    pub fn save_one(&self, slot: Slot) -> Vec<u8> {
        self.depot.save(slot.bit(), false)
    }

    /// Like [`restore`](Self::restore), but the slots that `saved` does not hold keep their instruments.
    pub fn merge(&self, saved: &[u8]) -> Result<()> {
        self.depot.restore(saved, true)
    }

    /// Keeps the worker from doing anything while `during` runs, for tests.
    #[doc(hidden)]
    pub fn with_stalled_worker<T>(&self, during: impl FnOnce() -> T) -> T {
        let _shelf = self.depot.shelf();
        during()
    }

    /// Reads the meters, and starts the peaks afresh.
    pub fn meters(&self) -> Meters {
        self.meters.read()
    }

    /// What was sounding just after the previous call; the engine draws it only on demand.
    pub fn spectrum(&self) -> Spectrum {
        self.meters.read_spectrum()
    }
}
