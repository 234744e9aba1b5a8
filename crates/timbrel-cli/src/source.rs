//! Reading what the user names on the command line.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, bail};
use timbrel_engine::factory;
use timbrel_instrument::Instrument;

/// The built-in instrument of this name, or else the instrument file at this path.
pub(crate) fn instrument(name_or_file: impl AsRef<Path>) -> Result<Instrument> {
    let path = name_or_file.as_ref();
    if let Some(built_in) = path.to_str().and_then(factory::find) {
        return Ok(Instrument::from_bytes(built_in.bytes)?);
    }
    if !path.exists() {
        let names: Vec<_> = factory::all().map(|built_in| built_in.name).collect();
        bail!("{}: no such file, and not a built-in instrument ({})", path.display(), names.join(", "));
    }
    Ok(Instrument::open(path)?)
}

/// The file of [`instrument`].
pub(crate) fn instrument_bytes(name_or_file: impl AsRef<Path>) -> Result<Vec<u8>> {
    Ok(instrument(name_or_file)?.bytes().to_vec())
}

/// Reads one byte more than `limit_bytes` at most, which is enough for a parser to refuse the file.
pub(crate) fn read_up_to(path: &Path, limit_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit_bytes as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
