//! Finding out, before any work is done, whether its results can be written.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Refuses an output, or the report or plot that goes with it, that cannot be written or would replace another file
/// of the same command.
pub(crate) fn check<'a>(
    output: &Path,
    companion: Option<&Path>,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let inputs: Vec<PathBuf> = inputs.into_iter().filter_map(|input| resolved(input)).collect();
    let mut earlier = None;
    for path in [output].into_iter().chain(companion) {
        let checked = writable(path).and_then(|file| {
            ensure!(!inputs.contains(&file), "it is the input");
            ensure!(earlier.as_ref() != Some(&file), "each output needs a file of its own");
            Ok(file)
        });
        earlier = Some(checked.with_context(|| format!("cannot write {}", path.display()))?);
    }
    Ok(())
}

fn writable(path: &Path) -> Result<PathBuf> {
    ensure!(!path.is_dir(), "it is a folder");
    let file = resolved(path).context("its folder does not exist")?;
    // Only the kind is kept, as the whole error names a temporary file that means nothing to the user.
    tempfile::tempfile_in(file.with_file_name(".")).map_err(|cause| io::Error::from(cause.kind()))?;
    Ok(file)
}

/// The one true name of a file that may not exist yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
}
