//! The root key that samplers store inside WAV and AIFF files.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

const MOST_CHUNKS: usize = 200;

/// The key in a `smpl`, `inst` or `INST` chunk.
pub(super) fn read(path: &Path) -> Option<f32> {
    find(&mut File::open(path).ok()?).ok().flatten().filter(|key| (1.0..=127.0).contains(key))
}

fn find(file: &mut File) -> io::Result<Option<f32>> {
    let header: [u8; 12] = bytes(file)?;
    let size_of = match &header[..4] {
        b"RIFF" => u32::from_le_bytes,
        b"FORM" => u32::from_be_bytes,
        _ => return Ok(None),
    };
    for _ in 0..MOST_CHUNKS {
        let (id, size) = (bytes::<4>(file)?, size_of(bytes(file)?));
        match &id {
            b"smpl" => return Ok(Some(f32::from(bytes::<13>(file)?[12]))),
            b"inst" | b"INST" => return Ok(Some(f32::from(bytes::<1>(file)?[0]))),
            _ => file.seek(SeekFrom::Current(i64::from(size) + i64::from(size % 2)))?,
        };
    }
    Ok(None)
}

fn bytes<const N: usize>(file: &mut File) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
