//! What choosing an instrument does, as the first or as the second.

use std::path::Path;

use timbrel_engine::{Param, Patch, Slot};
use timbrel_instrument::Instrument;

use super::controls::Controls;
use crate::locks::lock;
use crate::presets;
use crate::shared::Shared;

/// Which instrument a list chooses.
#[derive(Clone, Copy, Debug, Default, Hash, PartialEq)]
pub(super) enum Role {
    /// In the multi-timbral mode, that of the picked channel.
    #[default]
    First,
    Second,
}

impl Role {
    pub(super) fn slot(self, shared: &Shared) -> Option<Slot> {
        match self {
            Self::First => Some(shared.slot()),
            Self::Second => Slot::from_second_value(shared.params.value(Param::Second)),
        }
    }

    /// Where the project holds the user's file for this role.
    pub(super) fn own_slot(self) -> Slot {
        if self == Self::First { Slot::CUSTOM } else { Slot::SECOND_CUSTOM }
    }

    pub(super) fn choose_file(self, path: &Path, controls: &mut Controls) {
        self.choose_own(Instrument::open(path).as_ref().map_err(ToString::to_string), controls);
    }

    /// Switches to one of the user's instruments, or says why it cannot.
    pub(super) fn choose_own(self, instrument: Result<&Instrument, String>, controls: &mut Controls) {
        let load = |instrument: &Instrument| {
            let loaded = controls.shared.load_own(self.own_slot(), instrument.bytes());
            loaded.map_err(|cause| format!("{}: {cause}", instrument.about().name))
        };
        match instrument.and_then(load) {
            Ok(()) => self.choose(self.own_slot(), controls),
            Err(cause) => controls.shared.report(format!("The instrument was not loaded. {cause}")),
        }
    }

    pub(super) fn choose(self, slot: Slot, controls: &mut Controls) {
        let was_preset = !std::mem::take(&mut *lock(&controls.shared.preset)).name.is_empty();
        let values = match (self, controls.shared.channel()) {
            (Self::Second, _) => vec![(Param::Second, slot.second_value())],
            (Self::First, Some(channel)) => {
                vec![(Param::CHANNELS[usize::from(channel)], Patch::Plain(slot).choice())]
            }
            // A blend that the user has set up stays, while another first instrument is tried in it.
            (Self::First, None) if !was_preset && Self::Second.slot(&controls.shared).is_some() => {
                let mut values = presets::for_instrument(slot);
                values.retain(|(param, _)| matches!(param, Param::Instrument | Param::Library));
                values
            }
            (Self::First, None) => presets::for_instrument(slot),
        };
        controls.choose_sound(&values);
    }
}
