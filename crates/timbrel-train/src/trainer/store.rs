//! Keeps finished work on disk, so that an interrupted run resumes.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;

/// Raised when stored work changes its shape or meaning within a version.
const REVISION: u32 = 3;

pub(super) struct Store<'a> {
    folder: Option<&'a Path>,
}

impl<'a> Store<'a> {
    pub(super) fn new(folder: Option<&'a Path>) -> Result<Self, Error> {
        if let Some(folder) = folder {
            std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
        }
        Ok(Self { folder })
    }

    /// The name for work of some `kind` that depends on `inputs` and on nothing else but the program.
    pub(super) fn name(kind: &str, inputs: &impl Serialize) -> String {
        use std::hash::{DefaultHasher, Hash, Hasher};
        let mut hasher = DefaultHasher::new();
        (env!("CARGO_PKG_VERSION"), REVISION, postcard::to_stdvec(inputs).unwrap_or_default())
            .hash(&mut hasher);
        format!("{kind}-{:016x}", hasher.finish())
    }

    /// Anything missing or damaged is simply done again.
    pub(super) fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let bytes = std::fs::read(self.folder?.join(name)).ok()?;
        let (checksum, content) = bytes.split_first_chunk()?;
        (u32::from_le_bytes(*checksum) == crc32fast::hash(content))
            .then(|| postcard::from_bytes(content).ok())?
    }

    /// A failure only costs the chance to resume, so it does not stop the run.
    pub(super) fn write(&self, name: &str, value: &impl Serialize) {
        let (Some(folder), Ok(content)) = (self.folder, postcard::to_stdvec(value)) else { return };
        let _ = timbrel_instrument::write_atomically(&folder.join(name), |file| {
            file.write_all(&[&crc32fast::hash(&content).to_le_bytes(), content.as_slice()].concat())
        });
    }

    pub(super) fn read_or_make<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        make: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.read(name).map_or_else(|| make().inspect(|value| self.write(name, value)), Ok)
    }
}
