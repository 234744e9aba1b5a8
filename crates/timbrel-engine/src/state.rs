//! The saved state's format: `TMBS`, a version, sections of tag, length and bytes, and a CRC-32 of all before it.
//! Numbers are 32-bit little-endian, except the tag, which is one byte.

use crate::Slot;
use crate::error::{Error, Result};
use crate::event::PORT_CHANNELS;
use crate::factory::SLOTS;

const MAGIC: &[u8; 4] = b"TMBS";
const VERSION: u32 = 2;
/// Lower tags hold the instrument file of that slot.
const SCL_TAG: u8 = 0x80;
const KBM_TAG: u8 = 0x81;
const PROGRAMS_TAG: u8 = 0x82;

/// The files that make a project sound as it does.
#[derive(Debug, PartialEq)]
pub(crate) struct State<'a> {
    pub instruments: [Option<&'a [u8]>; SLOTS],
    pub scl: Option<&'a [u8]>,
    pub kbm: Option<&'a [u8]>,
    pub programs: Option<[u8; PORT_CHANNELS]>,
}

impl Default for State<'_> {
    fn default() -> Self {
        Self { instruments: [None; SLOTS], scl: None, kbm: None, programs: None }
    }
}

impl<'a> State<'a> {
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        // What version 1 can hold is written as that, so that earlier releases open it.
        let is_new = self.programs.is_some() || self.instruments[Slot::COUNT..].iter().any(Option::is_some);
        let mut bytes = [*MAGIC, if is_new { VERSION } else { 1 }.to_le_bytes()].concat();
        let programs = self.programs.as_ref().map(|programs| &programs[..]);
        let others = [(SCL_TAG, self.scl), (KBM_TAG, self.kbm), (PROGRAMS_TAG, programs)];
        for (tag, file) in (0..).zip(self.instruments).chain(others) {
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
            let body = rest.split_off(..length as usize)?;
            match tag {
                SCL_TAG => state.scl = Some(body),
                KBM_TAG => state.kbm = Some(body),
                PROGRAMS_TAG => state.programs = Some(body.try_into().ok()?),
                slot => *state.instruments.get_mut(usize::from(slot))? = Some(body),
            }
        }
        Some(state)
    }
}
