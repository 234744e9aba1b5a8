//! Runs an instrument's ONNX network through ort.

use std::sync::{Mutex, OnceLock, PoisonError};

use ort::environment::Environment;
use ort::session::Session;
use ort::session::builder::GraphOptimizationLevel;
use ort::sys::{OrtApi, OrtStatusPtr, OrtTypeInfo, OrtValue};
use ort::value::TensorRef;
use timbrel_instrument::{Instrument, NETWORK_INPUTS};

use crate::Error;

pub(crate) struct Network {
    session: Mutex<Session>,
}

impl Network {
    pub(crate) fn new(instrument: &Instrument) -> ort::Result<Self> {
        // Below this level tract does not optimise at all, and runs 45 times slower.
        let session = Session::builder(environment()?)?
            .with_optimization_level(GraphOptimizationLevel::Level3)?
            .commit_from_memory(&instrument.network_in_floats())?;
        Ok(Self { session: Mutex::new(session) })
    }

    /// Runs `rows` in one batch and shows `read` the output rows, end to end.
    pub(crate) fn run<T>(
        &self,
        rows: &[[f32; NETWORK_INPUTS]],
        read: impl FnOnce(&[f32]) -> T,
    ) -> ort::Result<T> {
        let input = TensorRef::from_array_view(([rows.len(), NETWORK_INPUTS], rows.as_flattened()))?;
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        let outputs = session.run(ort::inputs![input])?;
        Ok(read(outputs[0].try_extract_tensor::<f32>()?.1))
    }
}

/// ort allows one to a process.
fn environment() -> ort::Result<&'static Environment> {
    static ENVIRONMENT: OnceLock<Result<Environment, String>> = OnceLock::new();
    let environment = ENVIRONMENT.get_or_init(|| {
        #[cfg(windows)]
        super::no_child::settle_cache_sizes();
        ort::set_api(OrtApi { GetTypeInfo: no_type_info, ..ort_tract::api() });
        ort::init().build().map_err(|cause| cause.to_string())
    });
    environment.as_ref().map_err(ort::Error::new)
}

/// ort asks for the type of every value that it wraps. For a tensor it neither reads nor releases the answer, which
/// leaks 56 bytes with each note. tract has only tensors, so a pointer that owns nothing is answer enough.
unsafe extern "system" fn no_type_info(_: *const OrtValue, answer: *mut *mut OrtTypeInfo) -> OrtStatusPtr {
    // SAFETY: ort passes the address of a local variable. Its version is pinned, so what it reads cannot change.
    unsafe { answer.write(std::ptr::dangling_mut()) };
    OrtStatusPtr::default()
}

/// Runs rows of inputs, end to end, through an instrument's network, for comparing runtimes.
pub fn infer(instrument: &Instrument, rows: &[f32]) -> Result<Vec<f32>, Error> {
    let outputs =
        Network::new(instrument).and_then(|network| network.run(rows.as_chunks().0, <[f32]>::to_vec));
    outputs.map_err(Error::network)
}
