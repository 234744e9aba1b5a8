//! Text and numbers as people and their programs write them.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;

const LARGEST_BYTES: u64 = 16 << 20;

/// Reads UTF-8, UTF-16 or Windows-1252 text, and ends every line with a line feed.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let metadata = path.metadata().map_err(Error::io(path))?;
    if !metadata.is_file() {
        return Err(Error::invalid(path, "not a file"));
    }
    if metadata.len() > LARGEST_BYTES {
        return Err(Error::invalid(
            path,
            format!("too large: the limit for text is {} MB", LARGEST_BYTES >> 20),
        ));
    }
    let bytes = std::fs::read(path).map_err(Error::io(path))?;
    // `decode` lets a byte-order mark overrule the guess.
    let (text, ..) = guess_encoding(&bytes).decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}'], ""))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros_from(1) > bytes.len() / 8 {
        UTF_16LE
    } else if zeros_from(0) > bytes.len() / 8 {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// A finite number with a decimal point or comma. No value in a library is large enough for thousands separators.
pub(super) fn number(text: &str) -> Option<f32> {
    let plain = text.trim().trim_start_matches('\'').replace(',', ".").replace('\u{2212}', "-");
    plain.parse().ok().filter(|value: &f32| value.is_finite())
}
