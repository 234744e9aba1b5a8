//! The stretches of a note that the trainer judges it by, as frames.

use std::ops::Range;

use timbrel_dsp::synth::FRAME_TIMES_S;

/// A sustained note after its attack, and the first second of that.
pub(super) const HELD: Range<usize> = frames(0.19, 2.5);
pub(super) const EARLY_HELD: Range<usize> = frames(0.19, 1.2);
/// A sustained note once it has swelled to its loudness.
pub(super) const SWELLED: Range<usize> = frames(0.4, 2.5);
/// A struck note after the knock: while its partials show the body, and while it is brightest.
pub(super) const RINGING: Range<usize> = frames(0.035, 0.5);
pub(super) const EARLY_RINGING: Range<usize> = frames(0.025, 0.4);
/// What the loudness of a struck note, of its strike alone and of a drum is heard from.
pub(super) const STRUCK: Range<usize> = frames(0.003, 0.4);
pub(super) const STRIKE: Range<usize> = frames(0.003, 0.035);
pub(super) const HIT: Range<usize> = frames(0.003, 0.15);

const fn frames(from_s: f32, to_s: f32) -> Range<usize> {
    first_frame_from(from_s)..first_frame_from(to_s)
}

const fn first_frame_from(time_s: f32) -> usize {
    let mut frame = 0;
    while FRAME_TIMES_S[frame] < time_s {
        frame += 1;
    }
    frame
}
