//! The `.timbrel` file: what an instrument is called, how its notes are laid out, and the ONNX network that
//! gives their levels. `docs/formats.md` describes the bytes.
//!
//! An [`Instrument`] is always valid: everything is checked when one is made or read.

mod about;
mod atomic;
mod container;
#[doc(hidden)]
pub mod labels;
mod manner;
mod model;
mod network;
mod onnx;
mod stored;
mod validate;

use std::path::{Path, PathBuf};

pub use about::{About, Articulation, Stop};
pub use manner::{Dampers, Transition};
pub use model::Kind;
pub use network::NETWORK_INPUTS;
// For Timbrel's other crates.
#[doc(hidden)]
pub use {
    atomic::write_atomically,
    manner::{EndNoise, Manner},
    model::{CODE_LENGTH, Key, Layer, Model, Partials, Zone},
    network::{CODE_STEPS_PER_UNIT, Dense, network_input},
    validate::MOST_NOTES,
};

/// The largest instrument file that is read.
pub const MAX_FILE_BYTES: usize = 4 << 20;

/// Why some bytes are no instrument.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    #[error("not a Timbrel instrument")]
    NotAnInstrument,
    #[error("saved in format version {0} by a newer Timbrel; update Timbrel to open it")]
    NewerVersion(u32),
    #[error("larger than the limit of {} MB for an instrument", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("damaged instrument: {0}")]
    Damaged(String),
}

/// Why an instrument file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{}: {cause}", path.display())]
    Io { path: PathBuf, cause: std::io::Error },
    #[error("{}: {cause}", path.display())]
    Format { path: PathBuf, cause: FormatError },
}

/// A trained instrument.
#[derive(Clone, Debug, PartialEq)]
pub struct Instrument {
    header: container::Header,
    network: Vec<u8>,
    bytes: Vec<u8>,
}

impl Instrument {
    /// Packs a trained network, rounding its weights to 8 bits. `recordings_bytes` is the size of what it
    /// was trained on. What `about` says of transitions and dampers overrules the model.
    #[doc(hidden)]
    pub fn new(
        about: About,
        mut model: Model,
        layers: &[Dense],
        recordings_bytes: u64,
    ) -> Result<Self, FormatError> {
        if let Some(manner) = &mut model.manner {
            manner.transition = about.transition.unwrap_or(manner.transition);
            manner.dampers = about.dampers.unwrap_or(manner.dampers);
        }
        let header = container::Header { about, recordings_bytes, model };
        Self::from_bytes(&container::pack(header, &onnx::encode(layers))?)
    }

    /// Reads the content of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        let (header, network) = container::unpack(bytes)?;
        validate::model(&header.model).map_err(|cause| FormatError::Damaged(cause.into()))?;
        onnx::check(network, header.model.network_outputs())
            .map_err(|cause| FormatError::Damaged(cause.into()))?;
        Ok(Self { header, network: network.to_vec(), bytes: bytes.to_vec() })
    }

    /// Reads a file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        use std::io::Read;
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::Io { path: path.into(), cause })?;
        Self::from_bytes(&bytes).map_err(|cause| Error::Format { path: path.into(), cause })
    }

    /// Writes a file. On an error, one that was there stays as it was.
    pub fn save(&self, path: &Path) -> Result<(), Error> {
        use std::io::Write;
        write_atomically(path, |file| file.write_all(&self.bytes))
            .map_err(|cause| Error::Io { path: path.into(), cause })
    }

    /// The whole file, exactly as it was read.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Its names and credits.
    pub fn about(&self) -> &About {
        &self.header.about
    }

    /// The size of the recordings that it was trained on.
    pub fn recordings_bytes(&self) -> u64 {
        self.header.recordings_bytes
    }

    /// How its notes go on.
    pub fn kind(&self) -> Kind {
        self.header.model.kind
    }

    /// The lowest and highest recorded keys.
    pub fn key_range(&self) -> std::ops::RangeInclusive<u8> {
        let keys = || self.model().zones.iter().flat_map(|zone| &zone.keys).map(|key| key.number);
        keys().min().unwrap_or(0)..=keys().max().unwrap_or(0)
    }

    /// The layout that the trainer writes and the engine plays.
    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.header.model
    }

    /// A standard ONNX model, from rows of [`NETWORK_INPUTS`] numbers to rows of levels in dB.
    pub fn network(&self) -> &[u8] {
        &self.network
    }

    /// The same model, with floats for its 8-bit weights.
    #[doc(hidden)]
    pub fn network_in_floats(&self) -> Vec<u8> {
        onnx::in_floats(&self.network)
    }
}
