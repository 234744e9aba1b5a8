//! Note events in, audio out.
