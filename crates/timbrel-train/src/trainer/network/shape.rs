//! How large a network and its notes' codes are.

use serde::Serialize;
use timbrel_instrument::{CODE_LENGTH, Kind, NETWORK_INPUTS};

use super::Lesson;

/// Leaves 128 KB room for what the estimate misses.
const USUAL_FILE_BYTES: usize = 124_000;
/// What a recording of a sustained note or a drum adds. Struck notes share a texture, and fit in the margin.
const TEXTURE_BYTES: usize = 130;
const NOTE_BYTES: usize = 40;
const FIXED_HEADER_BYTES: usize = 5000;
/// A scale and a bias.
const BYTES_PER_UNIT: usize = 8;
const NARROWEST_USUAL: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(in crate::trainer) struct Shape {
    /// Of each hidden layer.
    pub width: usize,
    pub outputs: usize,
    pub codes: Codes,
}

/// Shorter and coarser codes compress better.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(in crate::trainer) struct Codes {
    /// The rest of a code is zero.
    pub length: usize,
    /// Every number is a multiple of this.
    pub step: i8,
}

impl Codes {
    pub(in crate::trainer) const FULL: Self = Self { length: CODE_LENGTH, step: 1 };
}

impl Shape {
    /// Wider for more recordings, as far as the file has room beside the notes' codes, keys and textures.
    pub(in crate::trainer) fn usual(kind: Kind, lessons: &[Lesson], outputs: usize) -> Self {
        let recorded = lessons.iter().filter(|lesson| lesson.recorded).count();
        let texture_bytes = if kind == Kind::Decaying { 0 } else { TEXTURE_BYTES * recorded };
        let header_bytes = FIXED_HEADER_BYTES + NOTE_BYTES * lessons.len() + texture_bytes;
        let wanted = NARROWEST_USUAL + (13.0 * (recorded as f32).sqrt()) as usize;
        let of_width = |width| Self { width, outputs, codes: Codes::FULL };
        (NARROWEST_USUAL..=wanted)
            .step_by(8)
            .map(of_width)
            .take_while(|shape| shape.weight_bytes() + header_bytes <= USUAL_FILE_BYTES)
            .last()
            .unwrap_or(of_width(NARROWEST_USUAL))
    }

    /// From the inputs to the outputs.
    pub(in crate::trainer) fn widths(&self) -> [usize; 5] {
        [NETWORK_INPUTS, self.width, self.width, self.width, self.outputs]
    }

    pub(in crate::trainer) fn weight_bytes(&self) -> usize {
        self.widths().windows(2).map(|pair| (pair[0] + BYTES_PER_UNIT) * pair[1]).sum()
    }
}
