use timbrel_instrument::FormatError;

/// Why an instrument, a tuning, a song or a saved state could not be used. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Instrument(#[from] FormatError),
    #[error("the instrument's network does not run: {0}")]
    Network(String),
    #[error("this build has no piano in it")]
    NoPiano,
    #[error("{0}")]
    Tuning(String),
    #[error("{0}")]
    Midi(String),
    #[error("the saved state {0}")]
    State(&'static str),
    #[error("a sample rate of {0} Hz is outside 1000 to 768000 Hz")]
    Rate(f32),
    #[error("the inference thread did not start: {0}")]
    Worker(std::io::Error),
}

impl Error {
    pub(crate) fn network(cause: ort::Error) -> Self {
        Self::Network(cause.to_string())
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
