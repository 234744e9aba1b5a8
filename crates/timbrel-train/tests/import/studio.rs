//! Generated sounds, and a temporary folder to keep them in.

use std::f32::consts::TAU;
use std::path::{Path, PathBuf};

use timbrel_train::audio::Audio;
use timbrel_train::library::{ImportOptions, Library};

pub(crate) const RATE_HZ: u32 = 22_050;

pub(crate) fn hz(key: f32) -> f32 {
    440.0 * ((key - 69.0) / 12.0).exp2()
}

pub(crate) fn samples(duration_s: f32, mut at: impl FnMut(f32) -> f32) -> Vec<f32> {
    (0..(duration_s * RATE_HZ as f32) as usize).map(|index| at(index as f32 / RATE_HZ as f32)).collect()
}

/// Decaying partials, each a ratio to the key's pitch and an amplitude.
pub(crate) fn struck(key: f32, partials: &[(f32, f32)]) -> Vec<f32> {
    samples(0.7, |t| {
        let sum: f32 = partials.iter().map(|(ratio, level)| level * (TAU * hz(key) * ratio * t).sin()).sum();
        0.2 * sum * (-3.0 * t).exp() * (100.0 * t.min(0.7 - t)).min(1.0)
    })
}

pub(crate) fn tone(key: f32) -> Vec<f32> {
    struck(key, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|number| (number, 1.0 / number)))
}

/// Steady partials, each a ratio to the key's pitch and an amplitude.
pub(crate) fn held(key: f32, partials: &[(f32, f32)]) -> Vec<f32> {
    samples(0.8, |t| {
        partials.iter().map(|(ratio, level)| 0.15 * level * (TAU * hz(key) * ratio * t).sin()).sum()
    })
}

pub(crate) fn level_db(sound: &[f32]) -> f32 {
    10.0 * (sound.iter().map(|sample| sample * sample).sum::<f32>() / sound.len() as f32).log10()
}

/// A RIFF chunk.
pub(crate) fn chunk(id: &str, content: &[u8]) -> Vec<u8> {
    [id.as_bytes(), &(content.len() as u32).to_le_bytes(), content, &[0][..content.len() % 2]].concat()
}

pub(crate) fn noise_hit(seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    samples(0.4, |t| (random.f32() - 0.5) * (-12.0 * t).exp())
}

pub(crate) fn scaled(sound: &[f32], gain: f32) -> Vec<f32> {
    sound.iter().map(|sample| sample * gain).collect()
}

pub(crate) fn mono(sound: Vec<f32>) -> Audio {
    Audio { rate_hz: RATE_HZ, channels: vec![sound] }
}

pub(crate) fn largest_difference(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

/// Three `tone`s, on keys 57, 64 and 69, each after 0.3 s of silence.
pub(crate) fn fixture(extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/three-notes").with_extension(extension)
}

pub(crate) struct Studio(tempfile::TempDir);

impl Studio {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    /// A 16-bit mono WAV.
    pub(crate) fn record(&self, name: &str, sound: &[f32]) -> PathBuf {
        let path = self.write(name, "");
        let format = hound::SampleFormat::Int;
        let spec =
            hound::WavSpec { channels: 1, sample_rate: RATE_HZ, bits_per_sample: 16, sample_format: format };
        let mut writer = hound::WavWriter::create(&path, spec).unwrap();
        sound.iter().for_each(|sample| writer.write_sample((sample * 32_767.0) as i16).unwrap());
        writer.finalize().unwrap();
        path
    }

    pub(crate) fn record_tones(&self, notes: &[(&str, i32)]) {
        for (index, (name, key)) in notes.iter().enumerate() {
            // No two takes are quite the same.
            self.record(name, &scaled(&tone(*key as f32), 1.0 - 0.01 * index as f32));
        }
    }

    pub(crate) fn open(&self, name: &str) -> Library {
        Library::open(&self.path(name), &ImportOptions::default()).unwrap()
    }

    pub(crate) fn open_variant(&self, name: &str, variant: &str) -> Result<Library, timbrel_train::Error> {
        let mut options = ImportOptions::default();
        options.variant = Some(variant.into());
        Library::open(&self.path(name), &options)
    }

    pub(crate) fn refusal(&self, name: &str) -> String {
        Library::open(&self.path(name), &ImportOptions::default()).unwrap_err().to_string()
    }
}

pub(crate) fn keys(library: &Library) -> Vec<i32> {
    library.notes.iter().map(|note| note.key.round() as i32).collect()
}

pub(crate) fn velocities(library: &Library) -> Vec<i32> {
    library.notes.iter().map(|note| note.velocity.round() as i32).collect()
}

pub(crate) fn reason<'a>(library: &'a Library, file: &str) -> &'a str {
    &library.set_aside.iter().find(|aside| aside.path.ends_with(file)).expect(file).reason
}

pub(crate) fn remarks(library: &Library, words: &str) -> bool {
    library.remarks.iter().any(|remark| remark.contains(words))
}

/// Damages a source again and again. It must give an error that names it, or notes that can be learned from.
pub(crate) fn survives_damage(
    studio: &Studio,
    name: &str,
    rounds: usize,
    mut damage: impl FnMut() -> Vec<u8>,
) {
    let mut survivors = 0;
    for _ in 0..rounds {
        match Library::open(&studio.write(name, damage()), &Default::default()) {
            Ok(library) => {
                survivors += 1;
                for note in &library.notes {
                    assert!((0.0..=127.0).contains(&note.key) && (1.0..=127.0).contains(&note.velocity));
                    assert!(note.load().unwrap().channels.concat().iter().all(|sample| sample.is_finite()));
                }
            }
            Err(error) => assert!(error.to_string().contains(name), "{error}"),
        }
    }
    assert!(survivors > 0, "the damage never reached past the first checks");
}

/// `bytes` with a few of them changed, most often near the start, and sometimes cut short.
pub(crate) fn damaged(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..5) {
        let reach = if random.bool() { bytes.len().min(64) } else { bytes.len() };
        bytes[random.usize(..reach)] =
            if random.bool() { random.u8(..) } else { *random.choice(b"\0\xff\"$#<=,\n").unwrap() };
    }
    if random.u8(..4) == 0 {
        bytes.truncate(random.usize(..bytes.len()));
    }
    bytes
}
