use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use timbrel_instrument::{Instrument, Kind};

use crate::error::{Error, Result};
use crate::sound::LoadedInstrument;

/// The instruments that any instance in this process is using.
static LOADED: Mutex<Vec<Weak<LoadedInstrument>>> = Mutex::new(Vec::new());

/// One instance's hold on a loaded instrument.
pub(crate) struct Lease {
    loaded: Arc<LoadedInstrument>,
    pub kind: Kind,
    pub has_strings: bool,
    /// The keys of a drum kit that were recorded.
    pub drum_keys: Vec<u8>,
}

impl Lease {
    pub(super) fn load(file: &[u8]) -> Result<Self> {
        let loaded = load_once(file)?;
        let model = loaded.instrument().model();
        let keys = model.zones.iter().take(1).flat_map(|zone| &zone.keys).map(|key| key.number);
        let drum_keys = keys.filter(|_| model.kind == Kind::Percussion).collect();
        Ok(Self { kind: model.kind, has_strings: model.has_strings(), drum_keys, loaded })
    }
}

impl Deref for Lease {
    type Target = LoadedInstrument;

    fn deref(&self) -> &LoadedInstrument {
        &self.loaded
    }
}

/// The lock is held while loading, so that a project's sixteen pianos load one.
fn load_once(file: &[u8]) -> Result<Arc<LoadedInstrument>> {
    let mut in_use = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    in_use.retain(|loaded| loaded.strong_count() > 0);
    let same = in_use.iter().filter_map(Weak::upgrade).find(|loaded| loaded.instrument().bytes() == file);
    if let Some(loaded) = same {
        return Ok(loaded);
    }
    let loaded = Arc::new(LoadedInstrument::new(Instrument::from_bytes(file)?).map_err(Error::network)?);
    in_use.push(Arc::downgrade(&loaded));
    Ok(loaded)
}
