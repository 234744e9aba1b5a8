//! What samplers and synthesisers note in WAV and AIFF files: the root key, the loop, and a wavetable's cycle.

use std::fs::File;
use std::ops::Range;
use std::path::Path;

use super::chunks::{Chunk, chunks};

const MOST_MARKERS: u16 = 1000;

/// The key in a WAV's `smpl` or `inst` chunk, or an AIFF's `INST` chunk.
pub(crate) fn root_key(path: &Path) -> Option<f32> {
    find(path, |chunk, file| {
        let key = match &chunk.id {
            b"smpl" => chunk.first_bytes::<13>(file)?[12],
            b"inst" | b"INST" => chunk.first_bytes::<1>(file)?[0],
            _ => return None,
        };
        (1..=127).contains(&key).then_some(key.into())
    })
}

/// The first loop of a WAV, or the sustain loop of an AIFF.
pub(crate) fn marked_loop(path: &Path) -> Option<Range<usize>> {
    find(path, |chunk, file| match &chunk.id {
        b"smpl" => {
            let bytes = chunk.first_bytes::<52>(file)?;
            let field = |at: usize| u32::from_le_bytes(std::array::from_fn(|byte| bytes[at + byte])) as usize;
            (field(28) > 0).then(|| field(44)..field(48) + 1)
        }
        b"INST" => {
            let [.., 0, 1 | 2, a, b, c, d] = chunk.first_bytes::<14>(file)? else { return None };
            let markers = chunks(file).into_iter().find(|chunk| chunk.id == *b"MARK")?;
            Some(marker(&markers, file, [a, b])?..marker(&markers, file, [c, d])?)
        }
        _ => None,
    })
    .filter(|frames| frames.len() > 1)
}

/// The length of each cycle, as Serum and Surge mark it in a wavetable.
pub(crate) fn wavetable_cycle(path: &Path) -> Option<usize> {
    find(path, |chunk, file| match &chunk.id {
        b"clm " => {
            let text = chunk.first_bytes::<7>(file)?;
            str::from_utf8(text.strip_prefix(b"<!>")?).ok()?.trim().parse().ok()
        }
        b"srge" => chunk.bytes_at(file, 4).map(|bytes| u32::from_le_bytes(bytes) as usize),
        _ => None,
    })
}

fn find<T>(path: &Path, read: impl Fn(&Chunk, &File) -> Option<T>) -> Option<T> {
    // Opening a pipe would wait for ever.
    let file = File::open(path.is_file().then_some(path)?).ok()?;
    chunks(&file).iter().find_map(|chunk| read(chunk, &file))
}

fn marker(markers: &Chunk, file: &File, id: [u8; 2]) -> Option<usize> {
    let mut offset = 2;
    for _ in 0..u16::from_be_bytes(markers.first_bytes(file)?).min(MOST_MARKERS) {
        let [high, low, position @ .., name_bytes] = markers.bytes_at::<7>(file, offset)?;
        if [high, low] == id {
            return Some(u32::from_be_bytes(position) as usize);
        }
        offset += (7 + u64::from(name_bytes)).next_multiple_of(2);
    }
    None
}
