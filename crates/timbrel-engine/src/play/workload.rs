//! Spreads the work of a hop over its slices, so that no small block does all of it.

/// The samples in a slice.
pub(crate) const SLICE: usize = 64;
/// With more voices than this, evening out the work counts for more than a millisecond in any one note.
pub(super) const CROWD: usize = 64;
/// Short of a crowd, this many of the newest voices read their controls at the last moment. Others do so up to
/// a hop sooner.
const PROMPT_VOICES: usize = 12;
/// Starting a note, and a hop's FFT and planning, each cost as much as this many frames of a voice.
const FRAMES_PER_START: usize = 6;
const FRAMES_PER_HOP: usize = 8;

/// The work that the current slice has had to do, in frames of a voice.
#[derive(Default)]
pub(crate) struct Workload {
    frames: usize,
}

/// What a slice has time left for.
pub(crate) struct WorkAhead {
    /// How many voices are to add their frame for the next hop.
    pub frames: usize,
    /// Whether the next hop may be begun too, once it is due, which leaves its first slice free for a chord.
    pub may_begin_hop: bool,
}

impl Workload {
    pub(crate) fn count_starts(&mut self, notes: usize) {
        self.frames += FRAMES_PER_START * notes;
    }

    pub(crate) fn count_hop(&mut self, frames: usize) {
        self.frames += FRAMES_PER_HOP + frames;
    }

    /// Ends one of a hop's `slices`. Each may do a quarter more than its share, to make up for one that had a chord.
    pub(crate) fn end_slice(&mut self, slices: usize, voices: usize, owing: usize) -> WorkAhead {
        let spare = (5 * voices).div_ceil(4 * slices).saturating_sub(std::mem::take(&mut self.frames));
        let prompt = if voices > CROWD { 0 } else { PROMPT_VOICES };
        WorkAhead {
            frames: spare.min(owing.saturating_sub(prompt)),
            may_begin_hop: voices > CROWD && spare >= owing + FRAMES_PER_HOP,
        }
    }
}
