//! Text and numbers as people and their programs write them.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;
use walkdir::WalkDir;

use super::paths::{folder_of, stem};
use crate::Error;

const LARGEST_BYTES: u64 = 16 << 20;
const CODE_PAGES: [&str; 12] = [
    "windows-1252",
    "utf-8",
    "macintosh",
    "windows-1250",
    "windows-1251",
    "windows-1253",
    "windows-1254",
    "ibm866",
    "gbk",
    "shift_jis",
    "euc-kr",
    "big5",
];

/// Reads text in UTF-8, UTF-16 or a legacy code page, and ends every line with a line feed.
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
    let (text, ..) = guess_encoding(&bytes, folder_of(path)).decode(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}', '\u{1a}', '\0'], ""))
}

fn guess_encoding(bytes: &[u8], folder: &Path) -> &'static Encoding {
    let zeros_from = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    if zeros_from(1) > bytes.len() / 8 {
        UTF_16LE
    } else if zeros_from(0) > bytes.len() / 8 {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        code_page(bytes, folder)
    }
}

/// Nothing marks a code page, but the right one spells the names of the files nearby.
fn code_page(bytes: &[u8], folder: &Path) -> &'static Encoding {
    let entries = WalkDir::new(folder.join(".")).min_depth(1).max_depth(3).into_iter().flatten().take(2000);
    let names: Vec<String> =
        entries.map(|entry| stem(entry.path())).filter(|name| !name.is_ascii()).take(20).collect();
    let names_spelled = |encoding: &&'static Encoding| {
        let (text, ..) = encoding.decode(&bytes[..bytes.len().min(1 << 20)]);
        names.iter().filter(|name| text.contains(name.as_str())).count()
    };
    let encodings = CODE_PAGES.iter().rev().filter_map(|label| Encoding::for_label(label.as_bytes()));
    encodings.max_by_key(names_spelled).unwrap_or(WINDOWS_1252)
}

/// A finite number with a decimal point or comma. No value in a library is large enough for thousands separators.
pub(super) fn number(text: &str) -> Option<f32> {
    let text: String = text.nfkc().collect();
    let plain = text.trim().trim_start_matches('\'').replace(',', ".").replace('\u{2212}', "-");
    plain.parse().ok().filter(|value: &f32| value.is_finite())
}

/// Whether `word` is one of a `list` of words with a space between each two.
pub(super) fn listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}
