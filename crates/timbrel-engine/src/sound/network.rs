//! Runs an instrument's ONNX network through ort.

use std::sync::{Mutex, Once, PoisonError};

use ort::session::Session;
use ort::session::builder::GraphOptimizationLevel;
use ort::value::TensorRef;
use timbrel_instrument::NETWORK_INPUTS;

pub(crate) struct Network {
    session: Mutex<Session>,
}

impl Network {
    pub(crate) fn new(onnx: &[u8]) -> ort::Result<Self> {
        static BACKEND: Once = Once::new();
        BACKEND.call_once(|| {
            ort::set_api(ort_tract::api());
        });
        // Below this level tract does not optimise at all, and runs 45 times slower.
        let session = Session::builder()?
            .with_optimization_level(GraphOptimizationLevel::Level3)?
            .commit_from_memory(onnx)?;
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
