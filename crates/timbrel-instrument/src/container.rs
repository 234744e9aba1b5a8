//! The file's framing: magic, version, compressed JSON header, network, checksum.

use crate::stored::{self, VERSION};
use crate::{About, FormatError, MAX_FILE_BYTES, Model};

const MAGIC: &[u8; 8] = b"TIMBREL\0";
const MAX_HEADER_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Header {
    pub about: About,
    pub recordings_bytes: u64,
    pub model: Model,
}

pub(crate) fn pack(header: Header, network: &[u8]) -> Result<Vec<u8>, FormatError> {
    let json = stored::write(header).map_err(|cause| FormatError::Damaged(cause.to_string()))?;
    let mut bytes = [MAGIC.as_slice(), &VERSION.to_le_bytes()].concat();
    for section in [&miniz_oxide::deflate::compress_to_vec_zlib(&json, 9), network] {
        bytes.extend(u32::try_from(section.len()).map_err(|_| FormatError::TooLarge)?.to_le_bytes());
        bytes.extend(section);
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    Ok(bytes)
}

pub(crate) fn unpack(bytes: &[u8]) -> Result<(Header, &[u8]), FormatError> {
    let damaged = |cause: &str| FormatError::Damaged(cause.into());
    let cut_short = || damaged("the file is cut short");
    let mut rest = bytes.strip_prefix(MAGIC).ok_or(FormatError::NotAnInstrument)?;
    if bytes.len() > MAX_FILE_BYTES {
        return Err(FormatError::TooLarge);
    }
    let version = match take_number(&mut rest).ok_or_else(cut_short)? {
        0 => return Err(damaged("its format version is 0")),
        known @ 1..=VERSION => known,
        newer => return Err(FormatError::NewerVersion(newer)),
    };
    let header = take_section(&mut rest).ok_or_else(cut_short)?;
    let network = take_section(&mut rest).ok_or_else(cut_short)?;
    let checked = &bytes[..bytes.len() - rest.len()];
    if take_number(&mut rest).ok_or_else(cut_short)? != crc32fast::hash(checked) || !rest.is_empty() {
        return Err(damaged("the checksum does not match"));
    }
    let json = miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(header, MAX_HEADER_BYTES)
        .map_err(|_| damaged("the header cannot be unpacked"))?;
    let header = stored::read(version, &json).map_err(|cause| damaged(&format!("in the header, {cause}")))?;
    Ok((header, network))
}

fn take_number(rest: &mut &[u8]) -> Option<u32> {
    Some(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?))
}

fn take_section<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = take_number(rest)? as usize;
    rest.split_off(..length)
}
