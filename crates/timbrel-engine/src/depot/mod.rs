//! One instance's instruments and tuning, on their way to the audio thread and back.

mod lease;
mod mailbox;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::bits::SharedBits;
use crate::error::{Error, Result};
use crate::factory::SLOTS;
use crate::midi::Programs;
use crate::state::State;
use crate::{Slot, Tuning, factory};
pub(crate) use lease::Lease;
use mailbox::Mailbox;

/// What the audio thread plays from. It never changes: a new rack replaces it.
#[derive(Clone)]
pub(crate) struct Rack {
    leases: [Option<Arc<Lease>>; SLOTS],
    pub tuning: Tuning,
}

impl Rack {
    pub(crate) fn lease(&self, slot: Slot) -> Option<&Arc<Lease>> {
        self.leases[slot.index()].as_ref()
    }
}

pub(crate) struct Depot {
    shelf: Mutex<Shelf>,
    newest: Mailbox<Rack>,
    /// The slots that the audio thread has asked the worker to load.
    wanted: SharedBits,
    /// The slots that have sounded or were restored, which a project's automation may come back to.
    played: SharedBits,
    pub programs: Programs,
}

pub(crate) struct Shelf {
    rack: Arc<Rack>,
    /// A reference to everything that the audio thread may hold, so that it never drops the last one.
    lent: Vec<Arc<dyn Send + Sync>>,
}

impl Shelf {
    fn lend<T: Send + Sync + 'static>(&mut self, value: T) -> Arc<T> {
        let value = Arc::new(value);
        self.lent.push(value.clone());
        value
    }

    /// Frees what has come back. Racks hold leases and were lent after them, so the newest go first.
    pub(crate) fn sweep(&mut self) {
        for index in (0..self.lent.len()).rev() {
            if Arc::strong_count(&self.lent[index]) == 1 {
                self.lent.remove(index);
            }
        }
    }
}

/// The only methods that the audio thread may call.
impl Depot {
    pub(crate) fn take_new_rack(&self) -> Option<Arc<Rack>> {
        self.newest.take()
    }

    pub(crate) fn want(&self, slot: Slot) {
        self.wanted.insert(slot.bit());
    }

    pub(crate) fn is_loading(&self) -> bool {
        self.wanted.get() != 0
    }

    pub(crate) fn mark_played(&self, slot: Slot) {
        self.played.insert(slot.bit());
    }
}

impl Depot {
    pub(crate) fn new() -> Self {
        let rack = Arc::new(Rack { leases: [const { None }; SLOTS], tuning: Tuning::default() });
        let shelf = Mutex::new(Shelf { lent: vec![rack.clone()], rack });
        let (wanted, played, programs) = Default::default();
        Self { shelf, newest: Mailbox::new(), wanted, played, programs }
    }

    pub(crate) fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.shelf.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn rack(&self) -> Arc<Rack> {
        self.shelf().rack.clone()
    }

    /// Loads a slot's factory instrument, unless the slot holds one already.
    pub(crate) fn prepare(&self, slot: Slot) -> Result<()> {
        let rack = self.rack();
        if rack.lease(slot).is_none() {
            let lease = Lease::load(file_in(&rack, slot)?)?;
            self.change(|rack, shelf| _ = rack.leases[slot.index()].get_or_insert_with(|| shelf.lend(lease)));
        }
        Ok(())
    }

    /// Loads one of the slots that the audio thread wants, and tells whether there was any.
    pub(crate) fn prepare_wanted(&self) -> bool {
        let wanted = self.wanted.get();
        let Some(slot) = Slot::all().find(|slot| wanted & slot.bit() != 0) else { return false };
        // Should it fail, the instrument that was playing plays on.
        let _ = self.prepare(slot);
        self.wanted.remove(slot.bit());
        true
    }

    pub(crate) fn load(&self, slot: Slot, file: &[u8]) -> Result<()> {
        let lease = Lease::load(file)?;
        self.change(|rack, shelf| rack.leases[slot.index()] = Some(shelf.lend(lease)));
        Ok(())
    }

    pub(crate) fn forget(&self, slot: Slot) {
        self.played.remove(slot.bit());
        self.change(|rack, _| rack.leases[slot.index()] = None);
    }

    pub(crate) fn set_tuning(&self, tuning: Tuning) {
        self.change(|rack, _| rack.tuning = tuning);
    }

    /// The slots that a project needs beside the current one, as a set of bits.
    pub(crate) fn in_use(&self) -> u128 {
        let files =
            [Slot::CUSTOM, Slot::SECOND_CUSTOM].into_iter().filter(|&slot| self.rack().lease(slot).is_some());
        let custom: u128 = files.map(Slot::bit).sum();
        self.played.get() | custom
    }

    pub(crate) fn save(&self, slots: u128, has_programs: bool) -> Vec<u8> {
        let rack = self.rack();
        let programs = self.programs.saved().filter(|_| has_programs);
        let mut state =
            State { scl: rack.tuning.scl(), kbm: rack.tuning.kbm(), programs, ..State::default() };
        for slot in Slot::all().filter(|slot| slots & slot.bit() != 0) {
            state.instruments[slot.index()] = file_in(&rack, slot).ok();
        }
        state.to_bytes()
    }

    /// The slots that `saved` lacks are emptied, unless `keeps_others`.
    pub(crate) fn restore(&self, saved: &[u8], keeps_others: bool) -> Result<()> {
        let state = State::from_bytes(saved)?;
        let tuning = Tuning::from_scala(state.scl, state.kbm)?;
        let leases = state.instruments.iter().map(|file| file.map(Lease::load).transpose());
        let leases = leases.collect::<Result<Vec<_>>>()?;
        let restored = Slot::all().filter(|slot| leases[slot.index()].is_some()).map(Slot::bit).sum();
        self.change(|rack, shelf| {
            rack.tuning = tuning;
            for (place, lease) in rack.leases.iter_mut().zip(leases) {
                *place = lease.map(|lease| shelf.lend(lease)).or(place.take().filter(|_| keeps_others));
            }
        });
        if keeps_others {
            self.played.insert(restored);
        } else {
            self.played.set(restored);
        }
        if !keeps_others || state.programs.is_some() {
            self.programs.restore(state.programs);
        }
        Ok(())
    }

    fn change(&self, edit: impl FnOnce(&mut Rack, &mut Shelf)) {
        let mut shelf = self.shelf();
        let mut rack = Rack::clone(&shelf.rack);
        edit(&mut rack, &mut shelf);
        shelf.rack = shelf.lend(rack);
        self.newest.put(shelf.rack.clone());
        shelf.sweep();
    }
}

/// The file that a slot plays, loaded or not.
pub(crate) fn file_in(rack: &Rack, slot: Slot) -> Result<&[u8]> {
    let built_in = || Some(factory::in_slot(slot).or_else(|| factory::in_slot(Slot::PIANO))?.bytes);
    rack.lease(slot).map(|lease| lease.instrument().bytes()).or_else(built_in).ok_or(Error::NoPiano)
}
