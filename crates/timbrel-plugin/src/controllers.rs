//! What the plugin itself makes of MIDI controllers: those that have learned a parameter, and the wheels and the
//! pedal that the editor shows. Any thread may use it, since it is all atomics.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::prelude::AtomicF32;
use timbrel_engine::{Event, Param};

pub(crate) const MOD_WHEEL: u8 = 1;
const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
pub(crate) const HOLDING_PEDALS: [u8; 2] = [SUSTAIN, SOSTENUTO];
const RESET_CONTROLLERS: u8 = 121;
/// The numbers above these are channel modes.
const NUMBERS: usize = 120;
/// Bank select, the holding pedals, and the parts of registered parameters. Taking a pedal could hang a note.
const RESERVED: [u8; 12] = [0, 32, SUSTAIN, SOSTENUTO, 6, 38, 96, 97, 98, 99, 100, 101];

/// A parameter, or none.
struct AtomicParam(AtomicUsize);

impl AtomicParam {
    fn none() -> Self {
        Self(usize::MAX.into())
    }

    fn get(&self) -> Option<Param> {
        Param::ALL.get(self.0.load(Relaxed)).copied()
    }

    fn replace(&self, param: Option<Param>) -> Option<Param> {
        Param::ALL.get(self.0.swap(param.map_or(usize::MAX, |param| param as usize), Relaxed)).copied()
    }
}

/// What becomes of an event.
#[derive(Debug, PartialEq)]
pub(crate) enum Route {
    ToEngine,
    /// It moves this parameter to a place from 0 to 1, in place of its usual job.
    ToParam {
        param: Param,
        place: f32,
        is_new: bool,
    },
}

pub(crate) struct Controllers {
    /// By controller number, on any channel.
    learned: [AtomicParam; NUMBERS],
    /// The parameter that the next controller to move will take.
    waiting: AtomicParam,
    /// The last values on any channel.
    pub bend: AtomicF32,
    pub modulation: AtomicF32,
    pub sustain: AtomicF32,
}

impl Default for Controllers {
    fn default() -> Self {
        let [bend, modulation, sustain] = [0.0; 3].map(AtomicF32::new);
        let learned = std::array::from_fn(|_| AtomicParam::none());
        Self { learned, waiting: AtomicParam::none(), bend, modulation, sustain }
    }
}

impl Controllers {
    pub(crate) fn route(&self, event: Event) -> Route {
        match event {
            Event::Bend { value, .. } if value.is_finite() => {
                self.bend.store(value.clamp(-1.0, 1.0), Relaxed)
            }
            Event::Panic | Event::Control { number: RESET_CONTROLLERS, .. } => self.rest(),
            Event::Control { number, value, .. } if value.is_finite() => {
                return self.turn(number, value.clamp(0.0, 1.0));
            }
            _ => {}
        }
        Route::ToEngine
    }

    fn turn(&self, number: u8, place: f32) -> Route {
        match number {
            MOD_WHEEL => self.modulation.store(place, Relaxed),
            SUSTAIN => self.sustain.store(place, Relaxed),
            _ => {}
        }
        let Some(learned) = self.learnable(number) else { return Route::ToEngine };
        let waiting = self.waiting.replace(None);
        if let Some(param) = waiting {
            self.forget(param);
            learned.replace(waiting);
        }
        learned.get().map_or(Route::ToEngine, |param| Route::ToParam {
            param,
            place,
            is_new: waiting.is_some(),
        })
    }

    fn learnable(&self, number: u8) -> Option<&AtomicParam> {
        self.learned.get(usize::from(number)).filter(|_| !RESERVED.contains(&number))
    }

    /// Shows the wheels and the pedal at rest.
    pub(crate) fn rest(&self) {
        [&self.bend, &self.modulation, &self.sustain].into_iter().for_each(|shown| shown.store(0.0, Relaxed));
    }

    pub(crate) fn waiting(&self) -> Option<Param> {
        self.waiting.get()
    }

    pub(crate) fn wait_for(&self, param: Option<Param>) {
        self.waiting.replace(param);
    }

    pub(crate) fn number_of(&self, param: Param) -> Option<usize> {
        self.learned.iter().position(|learned| learned.get() == Some(param))
    }

    pub(crate) fn forget(&self, param: Param) {
        if let Some(number) = self.number_of(param) {
            self.learned[number].replace(None);
        }
    }

    /// Controller numbers by parameter id.
    pub(crate) fn save(&self) -> BTreeMap<String, u8> {
        let learned = self.learned.iter().zip(0..);
        learned.filter_map(|(learned, number)| Some((learned.get()?.def().id.to_owned(), number))).collect()
    }

    /// Ignores ids that it does not know, and numbers that cannot be learned.
    pub(crate) fn restore(&self, saved: &BTreeMap<String, u8>) {
        self.learned.iter().chain([&self.waiting]).for_each(|learned| _ = learned.replace(None));
        for (id, &number) in saved {
            if let Some(learned) = self.learnable(number) {
                learned.replace(Param::from_id(id));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn control(number: u8) -> Event {
        Event::Control { channel: 3, number, value: 0.25 }
    }

    #[test]
    fn a_parameter_takes_the_next_free_controller_and_gives_up_its_old_one() {
        let controllers = Controllers::default();
        let room = |is_new| Route::ToParam { param: Param::Room, place: 0.25, is_new };
        controllers.wait_for(Some(Param::Room));
        for number in RESERVED.into_iter().chain(120..=255) {
            assert_eq!(controllers.route(control(number)), Route::ToEngine);
        }
        let routes = [74, 74, 7].map(|number| controllers.route(control(number)));
        assert_eq!(routes, [room(true), room(false), Route::ToEngine]);
        controllers.wait_for(Some(Param::Room));
        assert_eq!([7, 74].map(|number| controllers.route(control(number))), [room(true), Route::ToEngine]);
    }

    #[test]
    fn a_project_cannot_take_a_pedal() {
        let controllers = Controllers::default();
        controllers.restore(
            &[("room", 64), ("pan", 200), ("unknown", 2), ("gain", 7)].map(|(id, cc)| (id.into(), cc)).into(),
        );
        assert_eq!(controllers.save(), [("gain".into(), 7)].into());
    }
}
