//! Which strings an instrument has to ring in sympathy.

use timbrel_dsp::synth::Sympathy;
use timbrel_instrument::{Dampers, Model};

#[derive(Clone, Copy)]
pub(crate) struct Stringing {
    pub dampers: Dampers,
    lowest: usize,
    highest: usize,
    /// From this string up, none has a damper.
    first_free: usize,
}

impl Stringing {
    pub(super) fn of(model: &Model) -> Option<Self> {
        let dampers = model.manner.as_ref().filter(|_| model.has_strings())?.dampers;
        let keys = &model.zones.first()?.keys;
        let (lowest, highest) = (usize::from(keys.first()?.number), usize::from(keys.last()?.number));
        let last_damped = keys.iter().rfind(|key| key.release_s.is_some() && dampers != Dampers::None);
        let first_free = last_damped.map_or(lowest, |key| usize::from(key.number) + 1);
        Some(Self { dampers, lowest, highest, first_free })
    }

    /// How hard each string is damped while no key is down, from 0 to 1.
    pub(crate) fn dampings(&self, pedal_damping: f32) -> [f32; Sympathy::STRINGS] {
        let mut dampings = [1.0; Sympathy::STRINGS];
        dampings[self.lowest..=self.highest].fill(pedal_damping);
        dampings[self.first_free..self.highest + 1].fill(0.0);
        dampings
    }
}
