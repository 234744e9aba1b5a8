//! What a project stores. It is restored whole or not at all.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use nice_plug::prelude::{ParamPtr, Params, PluginState};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use timbrel_engine::{Param, Settings, Tuning};

use crate::history::History;
use crate::locks::lock;
use crate::presets::Origin;
use crate::shared::Shared;

pub(crate) const FIELD: &str = "timbrel";
const VERSION: u32 = 2;
pub(crate) const ZOOMS: [f32; 5] = [0.75, 1.0, 1.25, 1.5, 2.0];

#[derive(Serialize, Deserialize)]
struct State {
    version: u32,
    /// Each control's place from 0 to 1, by parameter id: exactly what the host's automation holds.
    places: BTreeMap<String, f32>,
    sound: EngineState,
    preset: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_edited: bool,
    zoom: f32,
    /// The numbers of learned MIDI controllers, by parameter id. Version 1 has none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    controllers: BTreeMap<String, u8>,
}

/// The engine's own record of the instruments and the tuning, in base 64.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct EngineState(String);

impl EngineState {
    pub(crate) fn encode(record: &[u8]) -> Self {
        Self(BASE64_STANDARD.encode(record))
    }

    pub(crate) fn decode(&self) -> Result<Vec<u8>, String> {
        BASE64_STANDARD.decode(&self.0).map_err(|_| "its instrument is damaged".to_owned())
    }
}

// SAFETY: the pointers lead into `self`, which the wrapper keeps in an `Arc` for as long as it uses them.
unsafe impl Params for Shared {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |param: Param| {
            (param.def().id.to_owned(), self.params.pointer(param), param.def().group.name().to_owned())
        };
        Param::ALL.map(entry).into()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        lock(&self.refused).clone().unwrap_or_else(|| save(self))
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let Err(cause) = restore(self, fields) else {
            *lock(&self.refused) = None;
            self.repaint.request();
            return;
        };
        let is_fresh =
            self.params.settings() == Settings::default() && self.handle.tuning() == Tuning::default();
        let outcome = if is_fresh {
            *lock(&self.refused) = Some(fields.clone());
            "The project keeps it, and saves no change, until you choose an instrument or a preset here."
        } else {
            "The current sound stays."
        };
        self.report(format!("The project's sound was not loaded: {cause}. {outcome}"));
    }
}

/// The state inside nice-plug's envelope, whose own copy of the parameters is never read.
pub(crate) fn in_envelope(shared: &Shared) -> PluginState {
    let version = env!("CARGO_PKG_VERSION").to_owned();
    PluginState { version, params: BTreeMap::new(), fields: shared.serialize_fields() }
}

fn save(shared: &Shared) -> BTreeMap<String, String> {
    let (origin, controllers) = (lock(&shared.preset).clone(), shared.controllers.save());
    let state = State {
        // What version 1 can hold is written as that, so that earlier releases open it.
        version: if controllers.is_empty() { 1 } else { VERSION },
        places: Param::ALL.map(|param| (param.def().id.to_owned(), shared.params.place(param))).into(),
        sound: EngineState::encode(&shared.handle.save_project(&shared.params.settings())),
        is_edited: origin.is_edited(shared),
        preset: origin.name,
        zoom: shared.zoom(),
        controllers,
    };
    serde_json::to_string(&state).into_iter().map(|json| (FIELD.to_owned(), json)).collect()
}

fn restore(shared: &Shared, fields: &BTreeMap<String, String>) -> Result<(), String> {
    let state: State = read_versioned(fields.get(FIELD).ok_or("it is damaged")?, VERSION)?;
    if !state.places.values().all(|place| (0.0..=1.0).contains(place)) {
        return Err("its settings are damaged".to_owned());
    }
    // First, so that the instrument is ready by the time that the audio thread sees its parameter.
    let record = state.sound.decode()?;
    shared.load(|handle| handle.restore(&record))?;
    for param in Param::ALL {
        let def = param.def();
        let place = state.places.get(def.id).copied().unwrap_or(def.normalize(def.when_missing));
        shared.params.set_place(param, place);
    }
    *lock(&shared.preset) = Origin::restored(state.preset, state.is_edited, shared);
    *lock(&shared.history) = History::default();
    shared.controllers.restore(&state.controllers);
    if ZOOMS.contains(&state.zoom) {
        shared.zoom.store(state.zoom, Relaxed);
    }
    Ok(())
}

/// Reads JSON that has a `version`, which is looked at first because a newer one may have any shape.
pub(crate) fn read_versioned<T: DeserializeOwned>(json: &str, newest: u32) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let damaged = |cause: serde_json::Error| format!("it is damaged at line {}", cause.line());
    if serde_json::from_str::<Versioned>(json).map_err(damaged)?.version > newest {
        return Err("it was saved by a newer Timbrel; update Timbrel to open it".to_owned());
    }
    serde_json::from_str(json).map_err(damaged)
}
