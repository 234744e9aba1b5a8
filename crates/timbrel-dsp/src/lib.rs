//! Signal analysis, additive synthesis and effects on slices.
