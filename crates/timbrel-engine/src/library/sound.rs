use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use timbrel_instrument::{Instrument, Kind};

use crate::error::{Error, Result};
use crate::sound::Timbre;

/// The timbres that any instance in this process is using.
static LOADED: Mutex<Vec<Weak<Timbre>>> = Mutex::new(Vec::new());

/// One instance's hold on a loaded instrument.
pub(crate) struct Sound {
    timbre: Arc<Timbre>,
    pub kind: Kind,
    pub has_strings: bool,
    /// The keys of a drum kit that were recorded.
    pub drum_keys: Vec<u8>,
}

impl Sound {
    pub(super) fn load(file: &[u8]) -> Result<Self> {
        let timbre = shared_timbre(file)?;
        let model = timbre.instrument().model();
        let keys = model.zones.iter().take(1).flat_map(|zone| &zone.keys).map(|key| key.number);
        let drum_keys = keys.filter(|_| model.kind == Kind::Percussion).collect();
        Ok(Self { kind: model.kind, has_strings: model.has_strings(), drum_keys, timbre })
    }
}

impl Deref for Sound {
    type Target = Timbre;

    fn deref(&self) -> &Timbre {
        &self.timbre
    }
}

/// The lock is held while loading, so that a project's sixteen pianos load one.
fn shared_timbre(file: &[u8]) -> Result<Arc<Timbre>> {
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    loaded.retain(|timbre| timbre.strong_count() > 0);
    if let Some(timbre) = loaded.iter().filter_map(Weak::upgrade).find(|t| t.instrument().bytes() == file) {
        return Ok(timbre);
    }
    let timbre = Arc::new(Timbre::new(Instrument::from_bytes(file)?).map_err(Error::network)?);
    loaded.push(Arc::downgrade(&timbre));
    Ok(timbre)
}
