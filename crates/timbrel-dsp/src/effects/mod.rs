//! What happens to the mixed notes: sympathetic strings, an echo, a place, a room and a limiter.
//!
//! Nothing here allocates after `new`, and the output does not depend on how the audio is cut into blocks.

mod delay;
mod echo;
mod limiter;
mod place;
mod ramp;
mod room;
mod strings;
mod wet;

pub use echo::Echo;
pub use limiter::Limiter;
pub use place::{Place, SOUND_M_PER_S};
pub use ramp::Ramp;
pub use room::Room;
pub use strings::SympatheticStrings;

use crate::simd::vectorised;

/// Samples worked on at a time. No feedback delay is shorter, so the loops over a chunk vectorise.
const CHUNK: usize = 128;

/// No instrument comes near this. A damaged one must not leave a NaN circling in the room.
pub const WILDEST_SAMPLE: f32 = 1e4;

/// The largest magnitude in a signal. Magnitudes order as their bits do, and integer maxima vectorise.
pub fn peak(samples: &[f32]) -> f32 {
    vectorised(
        #[inline(always)]
        || {
            let mut bits = 0;
            for sample in samples {
                bits = bits.max(sample.abs().to_bits() as i32);
            }
            f32::from_bits(bits as u32)
        },
    )
}
