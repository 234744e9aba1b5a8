//! Writing a file so that a failure loses nothing.

use std::fs::File;
use std::io;
use std::path::Path;

/// Lets `write` fill a temporary file beside `path`, then renames it. On any error `path` stays as it was.
pub fn write_atomically<T, E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<T, E>,
) -> Result<T, E> {
    // Renaming would replace a link or a device instead of writing to it.
    let path = &path.canonicalize().unwrap_or_else(|_| path.into());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Err(io::Error::other("it exists and is not an ordinary file").into());
    }
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Tried first because its error does not name the temporary file, which means nothing to the user.
    folder.metadata()?;
    // Created as an ordinary file, so that it gets the user's usual permissions, and a visible one, so that
    // what a killed run leaves behind is found.
    let mut temporary = tempfile::Builder::new()
        .prefix("timbrel-")
        .suffix(".part")
        .make_in(folder, |path| File::create_new(path))?;
    // A private file stays private. Windows has only a read-only flag, and some file systems have no permissions.
    if let Some(existing) = existing.filter(|_| cfg!(unix)) {
        let _ = temporary.as_file().set_permissions(existing.permissions());
    }
    let value = write(temporary.as_file_mut())?;
    temporary.as_file().sync_all()?;
    temporary.persist(path).map_err(|failure| failure.error)?;
    Ok(value)
}
