//! Finding the files that a list names, though it was written on another system.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use crate::cancel;

/// The extensions of the files that can be learned from: mappings, banks, resonators, note lists and recordings.
#[doc(hidden)]
pub const SOURCE_EXTENSIONS: [&str; 18] = [
    "sfz", "dspreset", "sf2", "sf3", "json", "csv", "tsv", "txt", "wav", "wave", "flac", "aif", "aiff",
    "aifc", "ogg", "oga", "mp3", "thc",
];
/// The recordings come last, from `wav` on.
const AUDIO_EXTENSIONS: &[&str] = SOURCE_EXTENSIONS.split_at(8).1;

/// Forgives backslashes, letter case, the two Unicode spellings of accents, and samples converted to another format.
#[derive(Default)]
pub(super) struct Finder {
    /// Each folder's entries by their folded names, listed once.
    folders: HashMap<PathBuf, HashMap<String, OsString>>,
}

impl Finder {
    /// The file that `written` means, starting from `folder`; as written if there is none.
    pub(super) fn find(&mut self, folder: &Path, written: &str) -> PathBuf {
        cancel::check();
        let portable = written.trim().replace('\\', "/");
        let literal = folder.join(&portable);
        if literal.exists() {
            return literal;
        }
        let parts: Vec<&str> = portable.split('/').filter(|part| !part.is_empty()).collect();
        // An absolute path from another computer still ends with the right names.
        let absolute = portable.starts_with('/') || portable.get(1..3) == Some(":/");
        let starts = if absolute { parts.len() } else { 1 };
        (0..starts).find_map(|start| self.walk(folder, &parts[start..])).unwrap_or(literal)
    }

    fn walk(&mut self, folder: &Path, parts: &[&str]) -> Option<PathBuf> {
        parts.iter().try_fold(folder.to_owned(), |path, part| {
            let exact = path.join(part);
            if exact.exists() { Some(exact) } else { self.entry(&path, part).map(|name| path.join(name)) }
        })
    }

    fn entry(&mut self, folder: &Path, name: &str) -> Option<&OsString> {
        let entries = self.folders.entry(folder.to_owned()).or_insert_with(|| list(folder));
        let name = folded(name);
        let stem = name
            .rsplit_once('.')
            .filter(|_| is_audio(Path::new(&name)))
            .map_or(name.as_str(), |split| split.0);
        entries
            .get(&name)
            .or_else(|| AUDIO_EXTENSIONS.iter().find_map(|kind| entries.get(&format!("{stem}.{kind}"))))
    }
}

fn list(folder: &Path) -> HashMap<String, OsString> {
    let entries = folder.join(".").read_dir().into_iter().flatten().flatten();
    let mut names: Vec<OsString> =
        entries.inspect(|_| cancel::check()).map(|entry| entry.file_name()).collect();
    names.sort();
    names.into_iter().map(|name| (folded(&name.to_string_lossy()), name)).collect()
}

fn folded(name: &str) -> String {
    name.nfkc().flat_map(char::to_lowercase).collect()
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn is_audio(path: &Path) -> bool {
    AUDIO_EXTENSIONS.contains(&extension(path).as_str())
}

pub(super) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().nfc().collect()
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}
