//! Recordings in, instrument out.
