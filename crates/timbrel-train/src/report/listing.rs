//! A library's notes, set-aside files and remarks, as lines for a terminal.

use std::fmt;
use std::path::Path;

use timbrel_instrument::labels::{note_name, printable};

use crate::library::{Library, Recording, SetAside};

/// What would be learned from, as `timbrel train --dry-run` shows it.
impl fmt::Display for Library {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut notes: Vec<&Recording> = self.notes.iter().collect();
        notes.sort_by(|a, b| by_key_and_velocity(a, b));
        let used = notes.into_iter().map(|note| (note, String::new()));
        self.lines(used, &self.set_aside).iter().try_for_each(|line| writeln!(out, "{}", printable(line)))
    }
}

pub(super) fn by_key_and_velocity(a: &Recording, b: &Recording) -> std::cmp::Ordering {
    a.key.round().total_cmp(&b.key.round()).then(a.velocity.total_cmp(&b.velocity))
}

impl Library {
    /// Each of `used` comes with a column to stand before its name.
    pub(super) fn lines<'a>(
        &self,
        used: impl ExactSizeIterator<Item = (&'a Recording, String)>,
        set_aside: &[SetAside],
    ) -> Vec<String> {
        let mut lines = vec![format!("Used: {}", used.len())];
        lines.extend(used.map(|(note, column)| {
            format!(
                "  {:<8} velocity {:>3.0}  {column}{}",
                self.key_label(note),
                note.velocity,
                self.note_label(note)
            )
        }));
        lines.extend((!set_aside.is_empty()).then(|| format!("Set aside: {}", set_aside.len())));
        lines.extend(set_aside.iter().map(|file| format!("  {}: {}", self.shown(&file.path), file.reason)));
        lines.extend(self.remarks.iter().cloned());
        lines
    }

    /// A file's path from the source's folder.
    #[doc(hidden)]
    pub fn shown(&self, path: &Path) -> String {
        let source = self.source.as_path();
        let inside = |root: &Path| path.strip_prefix(root).ok().filter(|rest| !rest.as_os_str().is_empty());
        inside(source).or_else(|| inside(source.parent()?)).unwrap_or(path).display().to_string()
    }

    pub(super) fn note_label(&self, note: &Recording) -> String {
        note.part().map_or_else(|| self.shown(&note.path), str::to_owned)
    }

    pub(super) fn key_label(&self, note: &Recording) -> String {
        let name = if self.percussion { "key".into() } else { note_name(note.key.round() as u8) };
        format!("{name} {:.0}", note.key.round())
    }
}
