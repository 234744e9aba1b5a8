//! Which strings an instrument has to ring in sympathy.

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
    pub(crate) fn damping(&self, string: usize, pedal_damping: f32) -> f32 {
        match string {
            _ if !(self.lowest..=self.highest).contains(&string) => 1.0,
            _ if string >= self.first_free => 0.0,
            _ => pedal_damping,
        }
    }
}
