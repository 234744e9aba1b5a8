//! Presets: the factory's, and the user's files.

#[cfg(test)]
mod loudness;
mod origin;
mod table;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use timbrel_engine::{Param, Slot, factory};
use timbrel_instrument::write_atomically;

use crate::locks::lock;
use crate::shared::Shared;
use crate::state::{EngineState, read_versioned};
use crate::user_files;
pub(crate) use origin::Origin;
use table::FACTORY;

const INIT: &str = "Init";
pub(crate) const EXTENSION: &str = "timbrel-preset";
const VERSION: u32 = 1;
/// Well above the largest instrument and tuning in base 64.
const LARGEST_FILE_BYTES: u64 = 32 << 20;

/// These suit the player, the controller or the song, so a factory preset leaves them alone, like the channels
/// and the drawn curve.
const PLAYERS_OWN: [Param; 6] = [
    Param::VelocityCurve,
    Param::BendRange,
    Param::Mpe,
    Param::MpeBendRange,
    Param::Tuning,
    Param::Transpose,
];

/// What an instrument takes from its first preset when it is chosen alone. It still plays chords, as recorded.
const SPACE: [Param; 4] = [Param::Room, Param::RoomTime, Param::Width, Param::Gain];

#[derive(Clone)]
pub(crate) struct Preset {
    pub name: String,
    source: Source,
}

#[derive(Clone)]
enum Source {
    /// The defaults, on whichever instrument is playing.
    Init,
    Factory {
        slot: Slot,
        changes: &'static str,
    },
    File(PathBuf),
}

#[derive(Serialize, Deserialize)]
struct PresetFile {
    version: u32,
    /// By parameter id, in the units of `timbrel render --set`.
    values: BTreeMap<String, f32>,
    sound: EngineState,
}

/// Init, the factory presets, then those in the user's folder.
pub(crate) fn list(folder: &Path) -> Vec<Preset> {
    let built_in = FACTORY.iter().filter_map(|&(name, instrument, changes)| {
        Some(Preset {
            name: name.to_owned(),
            source: Source::Factory { slot: factory::find(instrument)?.slot, changes },
        })
    });
    let own = user_files::list(folder, EXTENSION)
        .into_iter()
        .map(|path| Preset { name: user_files::stem(&path), source: Source::File(path) });
    [Preset { name: INIT.to_owned(), source: Source::Init }].into_iter().chain(built_in).chain(own).collect()
}

/// The values that an instrument comes with in the editor.
pub(crate) fn for_instrument(slot: Slot) -> Vec<(Param, f32)> {
    let first = FACTORY
        .iter()
        .find(|(_, instrument, _)| factory::find(instrument).is_some_and(|own| own.slot == slot));
    let (_, _, changes) = first.copied().unwrap_or_default();
    let own = |(param, value): (Param, f32)| match param {
        Param::Instrument | Param::Library => (param, value),
        _ if SPACE.contains(&param) => (param, value),
        _ => (param, param.def().default),
    };
    factory_values(slot, changes).into_iter().map(own).collect()
}

/// Saves the current sound under a name that no other file has, and returns that name.
pub(crate) fn save(shared: &Shared, folder: &Path, name: &str) -> Result<String, String> {
    write(shared, folder, &user_files::unused_path(folder, name, EXTENSION))
}

fn write(shared: &Shared, folder: &Path, path: &Path) -> Result<String, String> {
    let value =
        |param: Param| (param.def().id.to_owned(), param.def().denormalize(shared.params.place(param)));
    let preset = PresetFile {
        version: VERSION,
        values: Param::ALL.map(value).into(),
        sound: EngineState::encode(&shared.handle.save_preset(&shared.params.settings())),
    };
    fs::create_dir_all(folder)
        .and_then(|()| write_atomically(path, |file| file.write_all(&serde_json::to_vec_pretty(&preset)?)))
        .map_err(|cause| format!("The preset was not saved. {}: {cause}", path.display()))?;
    let name = user_files::stem(path);
    *lock(&shared.preset) = Origin::of_whole_sound(name.clone(), shared);
    Ok(name)
}

impl Preset {
    pub(crate) fn is_own(&self) -> bool {
        matches!(self.source, Source::File(_))
    }

    pub(crate) fn is_init(&self) -> bool {
        matches!(self.source, Source::Init)
    }

    /// Whether its name or its instrument's holds every word.
    pub(crate) fn matches(&self, words: &str) -> bool {
        let instrument = match self.source {
            Source::Factory { slot, .. } => {
                factory::all().find(|own| own.slot == slot).map_or("", |own| own.name)
            }
            _ => "",
        };
        let text = format!("{} {instrument}", self.name).to_lowercase();
        words.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }

    /// Saves the current sound in place of one of the user's own.
    pub(crate) fn replace(&self, shared: &Shared, folder: &Path) -> Result<String, String> {
        write(shared, folder, self.file()?)
    }

    pub(crate) fn delete(&self) -> Result<(), String> {
        let path = self.file()?;
        fs::remove_file(path)
            .map_err(|cause| format!("The preset was not deleted. {}: {cause}", path.display()))
    }

    fn file(&self) -> Result<&Path, String> {
        let Source::File(path) = &self.source else {
            return Err("A factory preset cannot be changed.".to_owned());
        };
        Ok(path)
    }

    /// Loads the preset's instrument and tuning, if it holds them, takes its name, and returns the values to set.
    pub(crate) fn load(&self, shared: &Shared) -> Result<Vec<(Param, f32)>, String> {
        let values = match &self.source {
            Source::Init => {
                let is_sound = |value: &(Param, f32)| {
                    !matches!(value.0, Param::Instrument | Param::Library | Param::Multi)
                };
                factory_values(Slot::PIANO, "").into_iter().filter(is_sound).collect()
            }
            Source::Factory { slot, changes } => factory_values(*slot, changes),
            Source::File(path) => load_file(shared, path)
                .map_err(|cause| format!("The preset was not loaded. {}: {cause}", path.display()))?,
        };
        let tuning = self.is_own().then(|| shared.handle.tuning());
        *lock(&shared.preset) = Origin::new(self.name.clone(), &values, tuning);
        Ok(values)
    }
}

fn factory_values(slot: Slot, changes: &str) -> Vec<(Param, f32)> {
    let texts: BTreeMap<_, _> = changes.split(' ').filter_map(|change| change.split_once('=')).collect();
    let value = |param: Param| match param {
        Param::Instrument => slot.library_place().is_none().then(|| slot.value()),
        Param::Library => slot.library_place(),
        _ => texts.get(param.def().id).and_then(|text| param.def().parse(text)),
    };
    let params = Param::ALL
        .into_iter()
        .filter(|param| !PLAYERS_OWN.contains(param) && !Param::CHANNELS.contains(param))
        .filter(|param| !Param::VELOCITY_POINTS.contains(param));
    params.map(|param| (param, value(param).unwrap_or(param.def().default))).collect()
}

fn load_file(shared: &Shared, path: &Path) -> Result<Vec<(Param, f32)>, String> {
    let bytes = user_files::read(path, LARGEST_FILE_BYTES).map_err(|cause| cause.to_string())?;
    let text = str::from_utf8(&bytes).map_err(|_| "it is not UTF-8 text")?;
    let preset: PresetFile = read_versioned(text.trim_start_matches('\u{feff}'), VERSION)?;
    let record = preset.sound.decode()?;
    shared.load(|handle| handle.merge(&record))?;
    let value = |param: Param| preset.values.get(param.def().id).copied().unwrap_or(param.def().when_missing);
    Ok(Param::ALL.map(|param| (param, value(param))).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_factory_setting_is_valid_and_every_instrument_has_a_preset() {
        for (name, instrument, changes) in FACTORY {
            assert!(
                [Param::Instrument, Param::Library]
                    .iter()
                    .any(|param| param.def().parse(instrument).is_some()),
                "{name}"
            );
            for change in changes.split(' ') {
                let (id, text) = change.split_once('=').unwrap();
                assert!(
                    Param::from_id(id).and_then(|param| param.def().parse(text)).is_some(),
                    "{name}: {change}"
                );
            }
        }
        for built_in in factory::all() {
            assert!(
                FACTORY.iter().any(|(_, instrument, _)| *instrument == built_in.name),
                "{}",
                built_in.name
            );
        }
    }

    #[test]
    fn a_version_1_preset_opens() {
        let shared = Shared::default();
        let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures/v1.timbrel-preset");
        let values = load_file(&shared, &fixture).unwrap();
        assert!(values.contains(&(Param::Instrument, 0.0)) && values.contains(&(Param::Room, 0.25)));
        assert_eq!(shared.handle.tuning().name(), "Quarter tones");
    }
}
