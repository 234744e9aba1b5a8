//! The .timbrel instrument file.
