//! The tables of a SoundFont, and where its samples are.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use soundfont::raw::{Hydra, RawSoundFontData};

use crate::audio::{Chunk, chunks};

/// No table can be larger, as their indices have 16 bits.
const LARGEST_TABLE_BYTES: u64 = 4 << 20;
const TABLES: [&[u8; 4]; 7] = [b"phdr", b"pbag", b"pgen", b"inst", b"ibag", b"igen", b"shdr"];

pub(super) struct Bank {
    pub tables: Hydra,
    /// The bytes of the file that hold the samples.
    pub pool: Range<u64>,
}

impl Bank {
    pub(super) fn open(path: &Path) -> Result<Self, String> {
        if !path.is_file() {
            return Err("not a file".into());
        }
        let file = File::open(path).map_err(|cause| cause.to_string())?;
        let lists = chunks(&file);
        let members = |kind: &[u8; 4]| {
            let list =
                lists.iter().find(|list| list.id == *b"LIST" && list.first_bytes(&file) == Some(*kind));
            list.map(|list| list.members(&file))
        };
        let samples = members(b"sdta").ok_or("not a SoundFont")?;
        let pool = samples.iter().find(|chunk| chunk.id == *b"smpl").ok_or("it holds no samples")?;
        let tables = members(b"pdta").ok_or("damaged SoundFont: it is cut short before its presets")?;
        Ok(Self { tables: parse(&file, &tables)?, pool: pool.offset..pool.offset + pool.size })
    }
}

/// The parser asserts what a damaged file makes untrue, allocates whatever a length says, and refuses chunks that it
/// does not know. So it gets a small, well-formed file with nothing but the tables that are needed.
fn parse(file: &File, chunks: &[Chunk]) -> Result<Hydra, String> {
    let mut tables = [b"pdta".to_vec(), chunk(b"pmod", &[0; 10]), chunk(b"imod", &[0; 10])].concat();
    for id in TABLES {
        let found = chunks.iter().find(|chunk| chunk.id == *id && chunk.size <= LARGEST_TABLE_BYTES);
        let bytes = found.and_then(|table| read_bytes(file, table.offset..table.offset + table.size).ok());
        let name = String::from_utf8_lossy(id);
        let bytes = bytes.filter(|bytes| bytes.len().is_multiple_of(2));
        tables.extend(chunk(
            id,
            &bytes.ok_or(format!("damaged SoundFont: its table {name} is missing or of a wrong size"))?,
        ));
    }
    let info = [b"INFO".as_slice(), &chunk(b"ifil", &[2, 0, 1, 0])].concat();
    let lists = [info.as_slice(), b"sdta", &tables].map(|list| chunk(b"LIST", list)).concat();
    let whole = chunk(b"RIFF", &[b"sfbk".as_slice(), &lists].concat());
    let parsed = RawSoundFontData::load(&mut Cursor::new(whole));
    parsed.map(|data| data.hydra).map_err(|cause| format!("damaged SoundFont ({cause})"))
}

fn chunk(id: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [id, &(content.len() as u32).to_le_bytes(), content].concat()
}

pub(super) fn read_bytes(mut file: &File, range: Range<u64>) -> std::io::Result<Vec<u8>> {
    let mut bytes = vec![0; (range.end - range.start) as usize];
    file.seek(SeekFrom::Start(range.start))?;
    file.read_exact(&mut bytes)?;
    Ok(bytes)
}
