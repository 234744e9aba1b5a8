//! The header of each format version. A released version's types never change: a new version gets a module of its
//! own and a migration from the one before, and only the latest meets the live model.

mod latest;
mod v1;
mod v2;
mod v3;

use crate::container::Header;

pub(crate) const VERSION: u32 = 3;

/// `version` is from 1 to [`VERSION`].
pub(crate) fn read(version: u32, json: &[u8]) -> serde_json::Result<Header> {
    let stored: v3::Header = match version {
        1 => v2::Header::from(serde_json::from_slice::<v1::Header>(json)?).into(),
        2 => serde_json::from_slice::<v2::Header>(json)?.into(),
        _ => serde_json::from_slice(json)?,
    };
    Ok(stored.into())
}

pub(crate) fn write(header: Header) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec(&v3::Header::from(header))
}
