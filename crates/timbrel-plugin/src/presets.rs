//! Presets: the factory's, and the user's files.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use timbrel_engine::{Param, Slot, factory};
use timbrel_instrument::write_atomically;

use crate::shared::Shared;
use crate::state::{EngineState, read_versioned};
use crate::user_files;

pub(crate) const EXTENSION: &str = "timbrel-preset";
const VERSION: u32 = 1;
/// Well above the largest instrument and tuning in base 64.
const LARGEST_FILE_BYTES: u64 = 32 << 20;

/// These suit the player, the controller or the song, so a factory preset leaves them alone.
const PLAYERS_OWN: [Param; 6] = [
    Param::VelocityCurve,
    Param::BendRange,
    Param::Mpe,
    Param::MpeBendRange,
    Param::Tuning,
    Param::Transpose,
];

/// What an instrument takes from its first preset when it is chosen alone. It still plays chords, as recorded.
const SPACE: [Param; 3] = [Param::Room, Param::RoomTime, Param::Width];

/// A name, an instrument, and what differs from the defaults, written as for `timbrel render --set`.
const FACTORY: [(&str, &str, &str); 24] = [
    ("Concert grand", "piano", "room=0.3 room_time=2.1 resonance=0.6 width=0.6"),
    ("Close piano", "piano", "room=0.1 room_time=0.6"),
    ("Felt piano", "piano", "brightness=-0.55 noise=1.5 room=0.25 room_time=1.2 gain=2"),
    ("Saloon piano", "piano", "unison=2 unison_detune=14 brightness=0.2 room=0.15 room_time=0.8"),
    ("Piano pad", "piano", "attack=450 release=12 noise=0 unison=3 room=0.6 room_time=5 width=0.9 gain=10"),
    ("Reed piano", "electric-piano", "room=0.12 room_time=0.9"),
    ("Tremolo reed piano", "electric-piano", "tremolo=0.45 tremolo_rate=5.6 room=0.18 room_time=1.2"),
    ("Nylon guitar", "guitar", "room=0.2 room_time=1.2 release=1.5"),
    ("Solo violin", "violin", "mode=legato glide=35 room=0.3 room_time=1.9 vibrato_rate=6"),
    (
        "Violin section",
        "violin",
        "unison=6 unison_detune=11 attack=90 release=2 width=0.85 room=0.4 room_time=2.3",
    ),
    ("Solo cello", "cello", "mode=legato glide=50 room=0.28 room_time=1.9"),
    (
        "Cello section",
        "cello",
        "unison=5 unison_detune=9 attack=110 release=2 width=0.8 room=0.38 room_time=2.3",
    ),
    ("Solo flute", "flute", "mode=legato room=0.32 room_time=2 vibrato_rate=5 vibrato_depth=25"),
    ("Breathy flutes", "flute", "noise=1.8 unison=2 unison_detune=6 room=0.4 room_time=2.8"),
    ("Alto saxophone", "saxophone", "mode=legato glide=20 room=0.2 room_time=1.3 vibrato_rate=5"),
    ("Solo trumpet", "trumpet", "mode=legato room=0.3 room_time=1.8 vibrato_depth=30"),
    ("Trumpet section", "trumpet", "unison=3 unison_detune=7 width=0.75 room=0.35 room_time=2.1"),
    ("Soprano", "voice", "mode=legato glide=70 room=0.35 room_time=2.4"),
    (
        "Men's choir",
        "voice",
        "articulation1=0.7 articulation2=0.75 unison=6 unison_detune=13 attack=160 release=2.5 width=0.9 room=0.5 room_time=3.6",
    ),
    ("Marimba", "marimba", "room=0.25 room_time=1.5 width=0.65"),
    ("Vibraphone", "vibraphone", "room=0.25 room_time=1.8 width=0.65"),
    ("Vibraphone, motor on", "vibraphone", "tremolo=0.5 tremolo_rate=4.2 room=0.25 room_time=1.8 width=0.65"),
    ("Tower bells", "tubular-bells", "release=4 room=0.45 room_time=4 width=0.7"),
    ("Studio kit", "drums", "room=0.14 room_time=0.7"),
];

#[derive(Clone)]
pub(crate) struct Preset {
    pub name: String,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Factory { instrument: &'static str, changes: &'static str },
    File(PathBuf),
}

#[derive(Serialize, Deserialize)]
struct PresetFile {
    version: u32,
    /// By parameter id, in the units of `timbrel render --set`.
    values: BTreeMap<String, f32>,
    sound: EngineState,
}

/// The factory presets, then those in the user's folder.
pub(crate) fn list(folder: &Path) -> Vec<Preset> {
    let built_in = FACTORY.into_iter().filter(|(_, instrument, _)| factory::find(instrument).is_some()).map(
        |(name, instrument, changes)| Preset {
            name: name.to_owned(),
            source: Source::Factory { instrument, changes },
        },
    );
    let own = user_files::list(folder, EXTENSION)
        .into_iter()
        .map(|path| Preset { name: user_files::stem(&path), source: Source::File(path) });
    built_in.chain(own).collect()
}

/// The values that an instrument comes with in the editor.
pub(crate) fn for_instrument(slot: Slot) -> Vec<(Param, f32)> {
    let first = FACTORY.iter().find(|preset| factory::find(preset.1).is_some_and(|own| own.slot == slot));
    let (_, instrument, changes) = first.copied().unwrap_or_default();
    let own = |(param, value): (Param, f32)| match param {
        Param::Instrument => (param, slot.value()),
        _ if SPACE.contains(&param) => (param, value),
        _ => (param, param.def().default),
    };
    factory_values(instrument, changes).into_iter().map(own).collect()
}

/// Saves the current sound under a name that no other file has, and returns that name.
pub(crate) fn save(shared: &Shared, folder: &Path, name: &str) -> Result<String, String> {
    let value =
        |param: Param| (param.def().id.to_owned(), param.def().denormalize(shared.params.place(param)));
    let preset = PresetFile {
        version: VERSION,
        values: Param::ALL.map(value).into(),
        sound: EngineState::encode(&shared.handle.save_preset(&shared.params.settings())),
    };
    let path = user_files::unused_path(folder, name, EXTENSION);
    fs::create_dir_all(folder)
        .and_then(|()| write_atomically(&path, |file| file.write_all(&serde_json::to_vec_pretty(&preset)?)))
        .map_err(|cause| format!("The preset was not saved. {}: {cause}", path.display()))?;
    Ok(user_files::stem(&path))
}

impl Preset {
    pub(crate) fn is_factory(&self) -> bool {
        matches!(self.source, Source::Factory { .. })
    }

    /// Loads the preset's instrument and tuning, if it holds them, and returns the values to set.
    pub(crate) fn load(&self, shared: &Shared) -> Result<Vec<(Param, f32)>, String> {
        match &self.source {
            Source::Factory { instrument, changes } => Ok(factory_values(instrument, changes)),
            Source::File(path) => load_file(shared, path)
                .map_err(|cause| format!("The preset was not loaded. {}: {cause}", path.display())),
        }
    }
}

fn factory_values(instrument: &str, changes: &str) -> Vec<(Param, f32)> {
    let changes = changes.split(' ').filter_map(|change| change.split_once('='));
    let texts: BTreeMap<_, _> = changes.chain([(Param::Instrument.def().id, instrument)]).collect();
    let value = |param: Param| texts.get(param.def().id).and_then(|text| param.def().parse(text));
    let params = Param::ALL.into_iter().filter(|param| !PLAYERS_OWN.contains(param));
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
    use timbrel_engine::{Event, Handle, Settings};

    use super::*;

    #[test]
    fn every_factory_setting_is_valid_and_every_instrument_has_a_preset() {
        for (name, instrument, changes) in FACTORY {
            assert!(Param::Instrument.def().parse(instrument).is_some(), "{name}");
            for change in changes.split(' ') {
                let (id, text) = change.split_once('=').unwrap();
                assert!(
                    Param::from_id(id).and_then(|param| param.def().parse(text)).is_some(),
                    "{name}: {change}"
                );
            }
        }
        for built_in in factory::all() {
            assert!(FACTORY.iter().any(|preset| preset.1 == built_in.name), "{}", built_in.name);
        }
    }

    /// The loudest 0.4 s of a note of three seconds, in dB.
    fn level_db(instrument: &str, changes: &str) -> f32 {
        let mut settings = Settings::default();
        factory_values(instrument, changes).into_iter().for_each(|(param, value)| settings.set(param, value));
        let mut engine = Handle::new().start(24_000.0, &settings, 0).unwrap();
        engine.set_offline(true);
        engine.send(Event::NoteOn {
            channel: 0,
            key: if instrument == "drums" { 38 } else { 64 },
            id: None,
            velocity: 0.7,
        });
        let (mut left, mut right) = (vec![0.0; 9600], vec![0.0; 9600]);
        let power = |_| {
            engine.process(&mut left, &mut right);
            left.iter().chain(&right).map(|sample| sample * sample).sum::<f32>() / 19_200.0
        };
        10.0 * (0..8).map(power).fold(0.0, f32::max).log10()
    }

    #[test]
    fn no_factory_preset_is_far_louder_or_softer_than_its_instrument() {
        for (name, instrument, changes) in FACTORY {
            let change_db = level_db(instrument, changes) - level_db(instrument, "");
            assert!(change_db.abs() < 4.0, "{name}: {change_db:.1} dB");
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
