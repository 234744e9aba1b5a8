//! The pitch of each key.

mod scala;

use crate::error::{Error, Result};
use scala::{KeyboardMap, Scale};

/// Pitches, as MIDI notes, beyond which a retuned key is silent: about 4 Hz and 21 kHz.
pub(crate) const PLAYABLE: std::ops::RangeInclusive<f64> = -12.0..=136.0;

/// Equal temperament, or a Scala scale laid on the keys by a Scala keyboard map.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuning {
    name: String,
    scl: Option<Vec<u8>>,
    kbm: Option<Vec<u8>>,
    pitches: [Option<f32>; 128],
}

impl Default for Tuning {
    fn default() -> Self {
        let pitches = std::array::from_fn(|key| Some(key as f32));
        Self { name: "Equal temperament".to_owned(), scl: None, kbm: None, pitches }
    }
}

impl Tuning {
    /// The largest `.scl` or `.kbm` file that is read.
    pub const LARGEST_FILE_BYTES: usize = 1 << 20;

    /// Reads the contents of a `.scl` and a `.kbm` file. The scale defaults to equal temperament; without a map the
    /// scale starts on middle C, which keeps its usual pitch.
    pub fn from_scala(scl: Option<&[u8]>, kbm: Option<&[u8]>) -> Result<Self> {
        if scl.into_iter().chain(kbm).any(|file| file.len() > Self::LARGEST_FILE_BYTES) {
            return Err(Error::Tuning("larger than the limit of 1 MB for a Scala file".to_owned()));
        }
        let scale = scl.map_or_else(|| Ok(Scale::equal()), Scale::parse).map_err(Error::Tuning)?;
        let map = kbm.map_or_else(|| Ok(KeyboardMap::linear()), KeyboardMap::parse).map_err(Error::Tuning)?;
        let pitches = std::array::from_fn(|key| {
            map.pitch(key as i64, &scale).filter(|pitch| PLAYABLE.contains(pitch)).map(|pitch| pitch as f32)
        });
        if pitches.iter().all(Option::is_none) {
            return Err(Error::Tuning("this tuning leaves no key with an audible pitch".to_owned()));
        }
        Ok(Self { name: scale.description, scl: scl.map(Vec::from), kbm: kbm.map(Vec::from), pitches })
    }

    /// The scale's own description.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The `.scl` file that this tuning was made from.
    pub fn scl(&self) -> Option<&[u8]> {
        self.scl.as_deref()
    }

    /// The `.kbm` file that this tuning was made from.
    pub fn kbm(&self) -> Option<&[u8]> {
        self.kbm.as_deref()
    }

    /// A key's pitch as a fractional MIDI note, or `None` for a silent key.
    pub fn pitch(&self, key: u8) -> Option<f32> {
        *self.pitches.get(usize::from(key))?
    }
}
