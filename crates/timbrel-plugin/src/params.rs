//! The engine's parameter table as host parameters. Any thread may read or move them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{
    AtomicF32, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, RemoteControlsPage,
};
use timbrel_engine::{Param, ParamDef, Settings};

pub(crate) struct HostParams([HostParam; Param::ALL.len()]);

struct HostParam {
    /// Where the control stands, from 0 to 1, so that the scale is the engine's alone.
    place: AtomicF32,
    /// What a CLAP host adds to that.
    modulation: AtomicF32,
    /// Follows `place`, for nice-plug to show to a host. Two threads cannot safely move it at once.
    described: Described,
}

enum Described {
    Continuous(FloatParam),
    Stepped(IntParam),
}

impl Default for HostParams {
    fn default() -> Self {
        Self(Param::ALL.map(Param::def).map(|def| HostParam {
            place: AtomicF32::new(def.normalize(def.default)),
            modulation: AtomicF32::new(0.0),
            described: Described::new(def),
        }))
    }
}

impl Described {
    fn new(def: &'static ParamDef) -> Self {
        if def.is_stepped() {
            let range = IntRange::Linear { min: def.min as i32, max: def.max as i32 };
            Self::Stepped(
                IntParam::new(def.name, def.default as i32, range)
                    .with_value_to_string(Arc::new(|value| def.format(value as f32)))
                    .with_string_to_value(Arc::new(|text| def.parse_typed(text).map(|value| value as i32))),
            )
        } else {
            Self::Continuous(
                FloatParam::new(
                    def.name,
                    def.normalize(def.default),
                    FloatRange::Linear { min: 0.0, max: 1.0 },
                )
                .with_value_to_string(Arc::new(|place| def.format(def.denormalize(place))))
                .with_string_to_value(Arc::new(|text| {
                    def.parse_typed(text).map(|value| def.normalize(value))
                })),
            )
        }
    }
}

impl HostParams {
    pub(crate) fn pointer(&self, param: Param) -> ParamPtr {
        match &self.0[param as usize].described {
            Described::Continuous(own) => own.as_ptr(),
            Described::Stepped(own) => own.as_ptr(),
        }
    }

    pub(crate) fn add_to(&self, page: &mut impl RemoteControlsPage, param: Param) {
        match &self.0[param as usize].described {
            Described::Continuous(own) => page.add_param(own),
            Described::Stepped(own) => page.add_param(own),
        }
    }

    /// The value that sounds, with the host's modulation.
    pub(crate) fn value(&self, param: Param) -> f32 {
        self.value_at(param, self.place(param))
    }

    pub(crate) fn value_at(&self, param: Param, place: f32) -> f32 {
        let (def, place) = (param.def(), place + self.0[param as usize].modulation.load(Relaxed));
        // Rounding in the scale must not move a default off "as recorded".
        if place == def.normalize(def.default) { def.default } else { def.denormalize(place.clamp(0.0, 1.0)) }
    }

    /// Where the control stands, from 0 to 1, without the host's modulation.
    pub(crate) fn place(&self, param: Param) -> f32 {
        self.0[param as usize].place.load(Relaxed)
    }

    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for param in Param::ALL {
            settings.set(param, self.value(param));
        }
        settings
    }

    /// Moves a control without telling the host. A place that is not finite changes nothing.
    pub(crate) fn set_place(&self, param: Param, place: f32) {
        if !place.is_finite() {
            return;
        }
        let (own, place) = (&self.0[param as usize], nearest_place(param, place));
        own.place.store(place, Relaxed);
        // SAFETY: the method is marked unsafe only to keep it to a wrapper's occasions. It stores to atomics.
        unsafe {
            match &own.described {
                Described::Continuous(own) => own._internal_set_normalized_value(place),
                Described::Stepped(own) => own._internal_set_normalized_value(place),
            };
        }
    }

    pub(crate) fn modulate(&self, param: Param, offset: f32) {
        if offset.is_finite() {
            self.0[param as usize].modulation.store(offset, Relaxed);
        }
    }
}

pub(crate) fn nearest_place(param: Param, place: f32) -> f32 {
    let def = param.def();
    if def.is_stepped() { def.normalize(def.denormalize(place)) } else { place.clamp(0.0, 1.0) }
}

/// The number of steps from one end to the other, or `None` for a continuous parameter.
pub(crate) fn steps(param: Param) -> Option<f32> {
    let def = param.def();
    def.is_stepped().then_some(def.max - def.min)
}

/// The number that projects store for a parameter, in both formats.
pub(crate) fn host_id(param: Param) -> u32 {
    let hash =
        param.def().id.bytes().fold(0, |hash: u32, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    hash & (u32::MAX >> 1)
}

pub(crate) fn with_host_id(id: u32) -> Option<Param> {
    Param::ALL.into_iter().find(|&param| host_id(param) == id)
}
