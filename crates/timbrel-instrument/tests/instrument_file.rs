//! Writing, reading and refusing instrument files.

use std::io::Write;

use timbrel_dsp::synth::{Beat, Body, Life, NOISE_BANDS, Stray, Texture};
use timbrel_instrument::{
    About, Dampers, Dense, EndNoise, FormatError, Instrument, Key, Kind, Layer, MAX_FILE_BYTES, Manner,
    Model, NETWORK_INPUTS, Partials, Transition, Zone, write_atomically,
};

const VERSION_1: &[u8] = include_bytes!("fixtures/version-1.timbrel");
const VERSION_2: &[u8] = include_bytes!("fixtures/version-2.timbrel");
const VERSION_3: &[u8] = include_bytes!("fixtures/version-3.timbrel");

fn plain_model() -> Model {
    let key = |number| Key {
        number,
        tuning_cents: 3.0,
        partials: if number == 60 { Partials::Stiffness(4e-4) } else { Partials::Cents(vec![0, 1902]) },
        life: Life { beats: true, shimmer_db: [1.0; 4], shimmer_hz: [2.0; 4], ..Life::default() },
        beats: Vec::new(),
        release_s: Some(0.3),
        layers: vec![Layer { velocity: 90, code: [7; _], reference_db: 1.5, texture: None }],
    };
    let body_steps = Zone::body_steps(&Body { gains_db: std::array::from_fn(|point| -0.25 * point as f32) });
    let zone =
        Zone { recorded: true, body_steps, noise_db: vec![-1.0; NOISE_BANDS], keys: vec![key(60), key(61)] };
    Model {
        kind: Kind::Decaying,
        partial_count: 2,
        stops: [vec![0.0], vec![0.0]],
        zones: vec![zone],
        textures: Vec::new(),
        manner: None,
    }
}

/// Every number is one that the file holds exactly.
fn textured_model() -> Model {
    let mut model = plain_model();
    model.textures.push(Texture {
        phases_turns: vec![0.25, -0.5],
        scatters_turns: vec![0.0, 0.125],
        skirts: vec![0.0625, 0.25],
        skirt_hz: 12.0,
        skirt_coherence: 0.4,
        balances_db: vec![-3.0, 15.0],
        leads_turns: vec![0.125, -0.0625],
        parting_turns: 0.25,
        ripple_db: vec![0.0, -2.5, 6.0],
        glide_semitones: vec![12.0, 0.5],
        variation_db: 1.5,
        extra_vibrato: 0.0,
        strays: Vec::new(),
    });
    let key = &mut model.zones[0].keys[1];
    (key.layers[0].texture, key.beats) =
        (Some(0), vec![Beat { rate_hz: -2.0, depth: 0.5625, phase_turns: 0.125 }]);
    model
}

fn model() -> Model {
    let mut model = textured_model();
    model.textures[0].extra_vibrato = -0.5;
    model.textures[0].strays.push(Stray { place: 20.4375, gain_db: -7.0, fall_db_per_s: 3.0 });
    let noise =
        |key| EndNoise { key, bands_db: vec![-50; NOISE_BANDS], course_db: vec![-3; EndNoise::FRAMES] };
    let (key_noises, damper_noises) = (vec![noise(40), noise(80)], vec![noise(60)]);
    model.manner =
        Some(Manner { transition: Transition::Bow, dampers: Dampers::Pedal, key_noises, damper_noises });
    model
}

fn instrument(model: Model) -> Result<Instrument, FormatError> {
    described(About::default(), model)
}

fn described(mut about: About, model: Model) -> Result<Instrument, FormatError> {
    let dense = |inputs: usize, outputs: usize| Dense {
        weights: (0..inputs * outputs).map(|index| (index % 7) as f32 / 10.0 - 0.3).collect(),
        biases: vec![-20.0; outputs],
    };
    about.name = "Célesta \"琴\"".into();
    Instrument::new(about, model, &[dense(NETWORK_INPUTS, 4), dense(4, 2 + NOISE_BANDS)], 1234)
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - 4);
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

#[test]
fn every_version_opens_whole() {
    for (bytes, model) in [(VERSION_1, plain_model()), (VERSION_2, textured_model()), (VERSION_3, model())] {
        let (stored, fresh) = (Instrument::from_bytes(bytes).unwrap(), instrument(model.clone()).unwrap());
        assert_eq!((stored.model(), fresh.model()), (&model, &model));
        assert_eq!((stored.about(), stored.network()), (fresh.about(), fresh.network()));
        assert_eq!((stored.recordings_bytes(), stored.key_range()), (1234, 60..=61));
        assert_eq!(stored.model().zones[0].body().gains_db[100], -25.0);
    }
}

#[test]
fn the_description_overrules_the_manner() {
    let mut about = About::default();
    about.transition = Some(Transition::Slide);
    let instrument = described(about, model()).unwrap();
    assert_eq!(instrument.model().manner.as_ref().unwrap().transition, Transition::Slide);
    let about = instrument.about();
    assert_eq!((about.transition, about.dampers), (Some(Transition::Slide), Some(Dampers::Pedal)));
}

#[test]
fn a_saved_instrument_opens_and_a_bad_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("célesta.timbrel");
    let saved = instrument(model()).unwrap();
    saved.save(&path).unwrap();
    assert_eq!(Instrument::open(&path).unwrap(), saved);
    std::fs::write(&path, b"RIFF").unwrap();
    let message = Instrument::open(&path).unwrap_err().to_string();
    assert!(message.ends_with("célesta.timbrel: not a Timbrel instrument"), "{message}");
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    for position in 0..VERSION_3.len() {
        let mut changed = VERSION_3.to_vec();
        changed[position] ^= 0x10;
        assert!(Instrument::from_bytes(&changed).is_err(), "byte {position}");
        assert!(Instrument::from_bytes(&VERSION_3[..position]).is_err(), "cut at {position}");
    }
}

#[test]
fn newer_and_oversized_files_say_so() {
    let mut bytes = VERSION_3.to_vec();
    bytes[8] = 4;
    assert!(matches!(Instrument::from_bytes(&bytes), Err(FormatError::NewerVersion(4))));
    bytes.resize(MAX_FILE_BYTES + 1, 0);
    assert!(matches!(Instrument::from_bytes(&bytes), Err(FormatError::TooLarge)));
}

#[test]
fn damage_behind_a_right_checksum_is_refused_or_changes_only_weights() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut refused = 0;
    for _ in 0..4000 {
        let mut bytes = VERSION_3.to_vec();
        for _ in 0..random.usize(1..4) {
            bytes[random.usize(12..VERSION_3.len())] = random.u8(..);
        }
        match Instrument::from_bytes(&with_checksum(bytes)) {
            Ok(opened) => assert_eq!(opened.model(), &model()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 2000, "{refused}");
}

#[test]
fn models_that_could_not_be_played_are_refused() {
    let faults: [fn(&mut Model); 21] = [
        |model| model.textures[0].strays[0].place = 127.0,
        |model| model.textures[0].strays[0].gain_db = 60.0,
        |model| model.manner.as_mut().unwrap().key_noises[0].bands_db[3] = 40,
        |model| model.manner.as_mut().unwrap().damper_noises[0].course_db.clear(),
        |model| model.textures.clear(),
        |model| model.textures[0].skirt_coherence = 2.0,
        |model| model.textures[0].balances_db[0] = 40.0,
        |model| model.textures[0].skirts = vec![0.1; 129],
        |model| model.zones[0].keys[1].beats[0].rate_hz = 500.0,
        |model| model.zones[0].keys[1].beats[0].depth = 3.0,
        |model| model.partial_count = 3,
        |model| model.stops[1].push(1.0),
        |model| model.stops[0][0] = 2.0,
        |model| model.zones[0].keys.clear(),
        |model| model.zones[0].body_steps.truncate(10),
        |model| model.zones[0].noise_db[3] = f32::NAN,
        |model| model.zones[0].keys[1].number = 63,
        |model| model.zones[0].keys[0].layers.clear(),
        |model| model.zones[0].keys[0].life.coherence = 1.5,
        |model| model.zones[0].keys[0].release_s = Some(0.0),
        |model| model.zones[0].keys[0].partials = Partials::Stiffness(-1.0),
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let mut model = model();
        fault(&mut model);
        assert!(matches!(instrument(model), Err(FormatError::Damaged(_))), "fault {index}");
    }
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    std::fs::write(&path, "old").unwrap();
    let failed: std::io::Result<()> = write_atomically(&path, |file| {
        file.write_all(b"half")?;
        Err(std::io::Error::other("disk full"))
    });
    assert!(failed.is_err());
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("private");
    std::fs::write(&path, "old").unwrap();
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o600)).unwrap();
    write_atomically(&path, |file| file.write_all(b"new")).unwrap();
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}
