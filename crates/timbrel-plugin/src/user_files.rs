//! The folders that hold the user's instruments and presets.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) const INSTRUMENT_EXTENSION: &str = "timbrel";
pub(crate) const LONGEST_NAME: usize = 60;

pub(crate) struct Folders {
    pub home: PathBuf,
    pub instruments: PathBuf,
    pub presets: PathBuf,
}

impl Folders {
    pub(crate) fn of_user() -> Self {
        let home = dirs::home_dir().unwrap_or_else(std::env::temp_dir);
        let data = dirs::data_dir().unwrap_or_else(|| home.clone()).join("Timbrel");
        Self { home, instruments: data.join("Instruments"), presets: data.join("Presets") }
    }

    /// The shortcuts of a file dialog, by name, as they are now.
    pub(crate) fn places(&self) -> Vec<(String, PathBuf)> {
        let named = [
            ("Home", Some(self.home.clone())),
            ("Desktop", dirs::desktop_dir()),
            ("Downloads", dirs::download_dir()),
            ("Music", dirs::audio_dir()),
            ("Instruments", Some(self.instruments.clone())),
        ];
        let named = named.into_iter().filter_map(|(name, path)| Some((name.to_owned(), path?)));
        named.filter(|(_, path)| path.is_dir()).chain(drives()).collect()
    }
}

/// On Windows, going up never leads from one drive to another. None is opened, as a lost network drive takes long.
#[cfg(windows)]
fn drives() -> Vec<(String, PathBuf)> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetLogicalDrives() -> u32;
    }
    let present = GetLogicalDrives();
    let letters = ('A'..='Z').enumerate().filter(|(bit, _)| present >> bit & 1 == 1);
    letters.map(|(_, letter)| (format!("{letter}:"), format!("{letter}:\\").into())).collect()
}

#[cfg(not(windows))]
fn drives() -> Vec<(String, PathBuf)> {
    vec![("Computer".to_owned(), "/".into())]
}

/// A path as someone typed or pasted it: perhaps in quotes, from `~`, or relative to `folder`.
pub(crate) fn typed_path(text: &str, folder: &Path, home: &Path) -> PathBuf {
    let text = text.trim();
    let unquoted = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let path = Path::new(unquoted.unwrap_or(text));
    path.strip_prefix("~").map_or_else(|_| folder.join(path), |rest| home.join(rest)).components().collect()
}

/// A folder's entries in the order of their names, without hidden ones.
pub(crate) fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths: Vec<_> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| !name(path).starts_with('.'));
    paths.sort_by_cached_key(|path| name(path).to_lowercase());
    Ok(paths)
}

/// The files with an extension. A folder that does not exist yet has none.
pub(crate) fn list(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut paths = entries(folder).unwrap_or_default();
    paths.retain(|path| has_extension(path, extension) && path.is_file());
    paths
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

pub(crate) fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

pub(crate) fn read(path: &Path, limit_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(limit_bytes + 1).read_to_end(&mut bytes)? as u64 > limit_bytes {
        return Err(io::Error::other(format!("larger than the limit of {} MB", limit_bytes >> 20)));
    }
    Ok(bytes)
}

/// A path in `folder` for a new file: the name, made fit for every system, and numbered if it is taken.
pub(crate) fn unused_path(folder: &Path, name: &str, extension: &str) -> PathBuf {
    let fit = |c: char| if c.is_control() || r#"/\:*?"<>|"#.contains(c) { '-' } else { c };
    let name: String = name.chars().map(fit).take(LONGEST_NAME).collect();
    let name = Some(name.trim_matches([' ', '.'])).filter(|name| !name.is_empty()).unwrap_or("Untitled");
    let mut path = folder.join(format!("{name}.{extension}"));
    let mut number = 1;
    while path.exists() {
        number += 1;
        path = folder.join(format!("{name} {number}.{extension}"));
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_file_stays_in_its_folder_and_replaces_nothing() {
        let folder = tempfile::tempdir().unwrap();
        for (wanted, expected) in
            [("../a/b", "-a-b.x"), (" . ", "Untitled.x"), ("Flöte", "Flöte.x"), ("Flöte", "Flöte 2.x")]
        {
            let path = unused_path(folder.path(), wanted, "x");
            assert_eq!(path, folder.path().join(expected));
            fs::write(path, "").unwrap();
        }
    }
}
