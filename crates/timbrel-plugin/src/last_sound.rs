//! The standalone app's memory of its sound: a project's state, in a file of the user's.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nice_plug::prelude::Params;
use timbrel_instrument::write_atomically;

use crate::locks::lock;
use crate::shared::Shared;
use crate::state::FIELD;
use crate::user_files::{self, Folders};

const FILE_NAME: &str = "Last sound.json";
const LARGEST_FILE_BYTES: u64 = 256 << 20;
/// A crash, or a power cut, loses no more than this.
const BETWEEN_SAVES: Duration = Duration::from_secs(5);

static IS_WANTED: AtomicBool = AtomicBool::new(false);
static KEEPER: Mutex<Option<Keeper>> = Mutex::new(None);

/// Has the next plugin that is made take up the last sound, and save it as it changes.
pub fn keep() {
    IS_WANTED.store(true, Relaxed);
}

/// Saves the sound now, if it has changed.
pub fn save() {
    lock(&KEEPER).iter_mut().for_each(Keeper::save);
}

pub(crate) fn take_up_if_wanted(shared: &Arc<Shared>) {
    if IS_WANTED.swap(false, Relaxed) {
        *lock(&KEEPER) = Keeper::open(Folders::of_user().presets.with_file_name(FILE_NAME), shared);
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(BETWEEN_SAVES);
                save();
            }
        });
    }
}

struct Keeper {
    path: PathBuf,
    shared: Arc<Shared>,
    /// What was last written, or tried.
    saved: String,
}

impl Keeper {
    /// A file that cannot be read is left as it is.
    fn open(path: PathBuf, shared: &Arc<Shared>) -> Option<Self> {
        match user_files::read(&path, LARGEST_FILE_BYTES) {
            Ok(bytes) => {
                shared.deserialize_fields(&[(FIELD.into(), String::from_utf8_lossy(&bytes).into())].into())
            }
            Err(cause) if cause.kind() == ErrorKind::NotFound => {}
            Err(cause) => {
                shared.report(format!("The last sound was not loaded. {}: {cause}", path.display()));
                return None;
            }
        }
        Some(Self { path, shared: shared.clone(), saved: state_of(shared) })
    }

    fn save(&mut self) {
        let state = state_of(&self.shared);
        if state != self.saved {
            if let Err(cause) = self.write(&state) {
                self.shared
                    .report(format!("The sound will not be remembered. {}: {cause}", self.path.display()));
            }
            self.saved = state;
        }
    }

    fn write(&self, state: &str) -> io::Result<()> {
        self.path.parent().map_or(Ok(()), fs::create_dir_all)?;
        write_atomically(&self.path, |file| file.write_all(state.as_bytes()))
    }
}

fn state_of(shared: &Shared) -> String {
    shared.serialize_fields().remove(FIELD).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use timbrel_engine::Param;

    use super::*;

    #[test]
    fn the_next_start_has_the_last_sound_and_a_newer_versions_file_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("data").join(FILE_NAME);
        let start = || Keeper::open(path.clone(), &Arc::default()).unwrap();
        let mut first = start();
        first.save();
        assert!(!path.exists(), "nothing has changed");
        first.shared.params.set_place(Param::Room, 0.75);
        first.save();
        assert_eq!(start().shared.params.place(Param::Room), 0.75);

        fs::write(&path, r#"{"version":9}"#).unwrap();
        let mut older = start();
        older.shared.params.set_place(Param::Room, 0.5);
        older.save();
        assert!(lock(&older.shared.error).is_some());
        assert_eq!(fs::read_to_string(&path).unwrap(), r#"{"version":9}"#);
    }
}
