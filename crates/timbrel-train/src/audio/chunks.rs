//! The chunks of WAV and AIFF files, and the root key that samplers keep in them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

const MOST_CHUNKS: usize = 1000;

pub(super) struct Chunk {
    pub id: [u8; 4],
    /// Where its content starts in the file.
    pub offset: u64,
    /// As stated, which may be more than the file holds.
    pub size: u64,
}

impl Chunk {
    pub(super) fn first_bytes<const N: usize>(&self, file: &File) -> Option<[u8; N]> {
        bytes_at(file, self.offset).filter(|_| self.size >= N as u64)
    }
}

/// None for a file of another kind. The length in the file's header is ignored, as it is often wrong.
pub(super) fn chunks(file: &File) -> Vec<Chunk> {
    let size_of = match bytes_at(file, 0).as_ref() {
        Some(b"RIFF" | b"RF64" | b"BW64") => u32::from_le_bytes,
        Some(b"FORM") => u32::from_be_bytes,
        _ => return Vec::new(),
    };
    let chunk_at = |at: u64| {
        Some(Chunk { id: bytes_at(file, at)?, offset: at + 8, size: size_of(bytes_at(file, at + 4)?).into() })
    };
    let next = |chunk: &Chunk| chunk_at(chunk.offset + chunk.size.next_multiple_of(2));
    std::iter::successors(chunk_at(12), next).take(MOST_CHUNKS).collect()
}

/// The key in a WAV's `smpl` or `inst` chunk, or an AIFF's `INST` chunk.
pub(crate) fn root_key(path: &Path) -> Option<f32> {
    let file = File::open(path).ok()?;
    let key = |chunk: &Chunk| match &chunk.id {
        b"smpl" => chunk.first_bytes::<13>(&file).map(|bytes| bytes[12]),
        b"inst" | b"INST" => chunk.first_bytes::<1>(&file).map(|bytes| bytes[0]),
        _ => None,
    };
    chunks(&file).iter().filter_map(key).find(|key| (1..=127).contains(key)).map(f32::from)
}

fn bytes_at<const N: usize>(mut file: &File, offset: u64) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
    Some(bytes)
}
