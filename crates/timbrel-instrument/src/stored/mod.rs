//! The header of each format version. A released version's types never change: a new version gets a module of its
//! own and a migration from the one before, and only the latest meets the live model.

mod latest;
mod v1;
mod v2;

use crate::container::Header;

pub(crate) const VERSION: u32 = 2;

/// `version` is from 1 to [`VERSION`].
pub(crate) fn read(version: u32, json: &[u8]) -> serde_json::Result<Header> {
    let stored: v2::Header = match version {
        1 => serde_json::from_slice::<v1::Header>(json)?.into(),
        _ => serde_json::from_slice(json)?,
    };
    Ok(stored.into())
}

pub(crate) fn write(header: Header) -> serde_json::Result<Vec<u8>> {
    serde_json::to_vec(&v2::Header::from(header))
}
