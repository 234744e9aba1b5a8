//! The chunks of RIFF and AIFF files.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

const MOST_CHUNKS: usize = 1000;

pub(crate) struct Chunk {
    pub id: [u8; 4],
    /// Where its content starts in the file.
    pub offset: u64,
    /// As stated, which may be more than the file holds.
    pub size: u64,
}

impl Chunk {
    pub(crate) fn first_bytes<const N: usize>(&self, file: &File) -> Option<[u8; N]> {
        self.bytes_at(file, 0).filter(|_| self.size >= N as u64)
    }

    /// Whatever its stated size.
    pub(super) fn bytes_at<const N: usize>(&self, file: &File, offset: u64) -> Option<[u8; N]> {
        bytes_at(file, self.offset + offset)
    }

    /// The chunks in a RIFF list.
    pub(crate) fn members(&self, file: &File) -> Vec<Chunk> {
        let members = walk(file, self.offset + 4, u32::from_le_bytes);
        members.take_while(|member| member.offset <= self.offset + self.size).collect()
    }
}

/// None for a file of another kind. The length in the file's header is ignored, as it is often wrong.
pub(crate) fn chunks(file: &File) -> Vec<Chunk> {
    match bytes_at(file, 0).as_ref() {
        Some(b"RIFF" | b"RF64" | b"BW64") => walk(file, 12, u32::from_le_bytes).collect(),
        Some(b"FORM") => walk(file, 12, u32::from_be_bytes).collect(),
        _ => Vec::new(),
    }
}

fn walk(file: &File, start: u64, size_of: fn([u8; 4]) -> u32) -> impl Iterator<Item = Chunk> {
    let chunk_at = move |at: u64| {
        Some(Chunk { id: bytes_at(file, at)?, offset: at + 8, size: size_of(bytes_at(file, at + 4)?).into() })
    };
    let next = move |chunk: &Chunk| {
        // Some programs leave out the byte that pads a chunk to an even size.
        let end = chunk.offset + chunk.size;
        let unpadded = chunk_at(end).filter(|next| next.id[0].is_ascii_alphabetic());
        unpadded.or_else(|| chunk_at(end + chunk.size % 2))
    };
    std::iter::successors(chunk_at(start), next).take(MOST_CHUNKS)
}

pub(super) fn bytes_at<const N: usize>(mut file: &File, offset: u64) -> Option<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).ok()?;
    Some(bytes)
}
