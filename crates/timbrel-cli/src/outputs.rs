//! Finding out, before any work is done, whether its results can be written.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Refuses an output that cannot be written or that would replace an input.
pub(crate) fn check<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let checked = writable(output).and_then(|file| {
        ensure!(inputs.into_iter().all(|input| resolved(input).as_ref() != Some(&file)), "it is the input");
        Ok(())
    });
    checked.with_context(|| format!("cannot write {}", output.display()))
}

/// Refuses a second output, such as a plot, that would replace the first.
pub(crate) fn check_apart(output: &Path, second: &Path, what: &str) -> Result<()> {
    ensure!(resolved(second) != resolved(output), "{}: the {what} needs a file of its own", second.display());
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
