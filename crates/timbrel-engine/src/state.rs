//! The saved state's format: `TMBS`, a version, sections of tag, length and bytes, and a CRC-32 of all before it.
//! Numbers are 32-bit little-endian, except the tag, which is one byte.

use crate::Slot;
use crate::error::{Error, Result};

const MAGIC: &[u8; 4] = b"TMBS";
const VERSION: u32 = 1;
/// Tags below [`Slot::COUNT`] hold the instrument file of that slot.
const SCL_TAG: u8 = 0x80;
const KBM_TAG: u8 = 0x81;

/// The files that make a project sound as it does.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct State<'a> {
    pub instruments: [Option<&'a [u8]>; Slot::COUNT],
    pub scl: Option<&'a [u8]>,
    pub kbm: Option<&'a [u8]>,
}

impl<'a> State<'a> {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [*MAGIC, VERSION.to_le_bytes()].concat();
        for (tag, file) in (0..).zip(self.instruments).chain([(SCL_TAG, self.scl), (KBM_TAG, self.kbm)]) {
            let Some(file) = file else { continue };
            bytes.push(tag);
            bytes.extend((file.len() as u32).to_le_bytes());
            bytes.extend(file);
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub(crate) fn from_bytes(bytes: &'a [u8]) -> Result<Self> {
        let after_magic = bytes.strip_prefix(MAGIC).ok_or(Error::State("is not Timbrel's"))?;
        match after_magic.first_chunk().map(|&version| u32::from_le_bytes(version)) {
            Some(version) if version > VERSION => Err(Error::State("is from a newer version of Timbrel")),
            _ => Self::from_checked_sections(bytes).ok_or(Error::State("is damaged")),
        }
    }

    fn from_checked_sections(bytes: &'a [u8]) -> Option<Self> {
        let (checked, &crc) = bytes.split_last_chunk()?;
        let mut rest = checked.get(8..).filter(|_| crc32fast::hash(checked) == u32::from_le_bytes(crc))?;
        let mut state = Self::default();
        while let Some(&tag) = rest.split_off_first() {
            let length = u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
            let place = match tag {
                SCL_TAG => &mut state.scl,
                KBM_TAG => &mut state.kbm,
                slot => state.instruments.get_mut(usize::from(slot))?,
            };
            *place = Some(rest.split_off(..length as usize)?);
        }
        Some(state)
    }
}
