//! The engine's parameter table as host parameters.

use std::sync::Arc;

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr};
use timbrel_engine::{Param, ParamDef, Settings};

pub(crate) struct HostParams([HostParam; Param::ALL.len()]);

enum HostParam {
    /// Holds the place along the control, from 0 to 1, so that the scale is the engine's alone.
    Continuous(FloatParam),
    Stepped(IntParam),
}

impl Default for HostParams {
    fn default() -> Self {
        Self(Param::ALL.map(|param| HostParam::new(param.def())))
    }
}

impl HostParam {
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
        match &self.0[param as usize] {
            HostParam::Continuous(own) => own.as_ptr(),
            HostParam::Stepped(own) => own.as_ptr(),
        }
    }

    /// The value that sounds, with the host's modulation.
    pub(crate) fn value(&self, param: Param) -> f32 {
        let def = param.def();
        match &self.0[param as usize] {
            HostParam::Stepped(own) => own.value() as f32,
            // Rounding in the scale must not move a default off "as recorded".
            HostParam::Continuous(own) if own.value() == own.default_plain_value() => def.default,
            HostParam::Continuous(own) => def.denormalize(own.value()),
        }
    }

    /// Where the control stands, from 0 to 1, without the host's modulation.
    pub(crate) fn place(&self, param: Param) -> f32 {
        match &self.0[param as usize] {
            HostParam::Continuous(own) => own.unmodulated_normalized_value(),
            HostParam::Stepped(own) => own.unmodulated_normalized_value(),
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for param in Param::ALL {
            settings.set(param, self.value(param));
        }
        settings
    }

    /// Moves a control without telling the host, which is right only while the host is restoring state.
    pub(crate) fn restore(&self, param: Param, place: f32) {
        // SAFETY: the method is marked unsafe only to keep it to the wrapper's occasions, of which loading
        // state is one. It stores to atomics.
        unsafe {
            match &self.0[param as usize] {
                HostParam::Continuous(own) => own._internal_set_normalized_value(place),
                HostParam::Stepped(own) => own._internal_set_normalized_value(place),
            };
        }
    }
}
