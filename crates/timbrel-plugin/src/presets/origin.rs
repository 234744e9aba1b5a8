//! The preset that the sound came from, and whether it has changed since.

use std::sync::Arc;

use timbrel_engine::{Param, Tuning};

use crate::shared::Shared;

/// A place moves by less than this on its way through a value, or through a host.
const ROUNDING: f32 = 1e-4;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Origin {
    /// Empty if there is none.
    pub name: String,
    /// Where the preset put the parameters that it sets. A project that was saved edited no longer knows.
    places: Option<Arc<[(Param, f32)]>>,
    /// If the preset holds one.
    tuning: Option<Tuning>,
}

impl Origin {
    pub(super) fn new(name: String, values: &[(Param, f32)], tuning: Option<Tuning>) -> Self {
        let places = values.iter().map(|&(param, value)| (param, param.def().normalize(value)));
        Self { name, places: Some(places.collect()), tuning }
    }

    pub(super) fn of_whole_sound(name: String, shared: &Shared) -> Self {
        let places = Param::ALL.map(|param| (param, shared.params.place(param)));
        Self { name, places: Some(places.into()), tuning: Some(shared.handle.tuning()) }
    }

    pub(crate) fn restored(name: String, is_edited: bool, shared: &Shared) -> Self {
        if is_edited { Self { name, ..Self::default() } } else { Self::of_whole_sound(name, shared) }
    }

    pub(crate) fn clear(&mut self) {
        *self = Self::default();
    }

    pub(crate) fn is_edited(&self, shared: &Shared) -> bool {
        let has_moved =
            |&(param, place): &(Param, f32)| (shared.params.place(param) - place).abs() > ROUNDING;
        !self.name.is_empty()
            && (self.places.as_ref().is_none_or(|places| places.iter().any(has_moved))
                || self.tuning.as_ref().is_some_and(|tuning| *tuning != shared.handle.tuning()))
    }
}
