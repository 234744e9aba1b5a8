//! The Timbrel VST3 and CLAP plugin.
