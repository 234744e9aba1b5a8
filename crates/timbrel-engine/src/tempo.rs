//! The host's tempo and position, and note values.

/// Each note value with its length in quarter notes. Projects hold positions in this list.
const VALUES: [(&str, f64); 18] = [
    ("off", 0.0),
    ("8/1", 32.0),
    ("4/1", 16.0),
    ("2/1", 8.0),
    ("1/1", 4.0),
    ("1/2 dotted", 3.0),
    ("1/2", 2.0),
    ("1/2 triplet", 4.0 / 3.0),
    ("1/4 dotted", 1.5),
    ("1/4", 1.0),
    ("1/4 triplet", 2.0 / 3.0),
    ("1/8 dotted", 0.75),
    ("1/8", 0.5),
    ("1/8 triplet", 1.0 / 3.0),
    ("1/16 dotted", 0.375),
    ("1/16", 0.25),
    ("1/16 triplet", 1.0 / 6.0),
    ("1/32", 0.125),
];
pub(crate) const SYNC_NAMES: [&str; VALUES.len()] = {
    let (mut names, mut index) = ([""; VALUES.len()], 0);
    while index < names.len() {
        names[index] = VALUES[index].0;
        index += 1;
    }
    names
};
/// The echo's choices start here.
pub(crate) const FIRST_ECHO: usize = 4;
/// A position that is nearer than this to the clock's own is only rounding, and would make the sound depend on the
/// size of the blocks.
const TOLERANCE_BEATS: f64 = 0.002;

/// The quarter notes in one of [`SYNC_NAMES`], unless it is off.
pub(crate) fn beats_of(choice: usize) -> Option<f64> {
    VALUES.get(choice).map(|value| value.1).filter(|&beats| beats > 0.0)
}

/// Counts quarter notes.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub beats_per_s: f64,
    /// Its reading when the engine's time was 0.
    origin_beats: f64,
}

impl Default for Clock {
    fn default() -> Self {
        Self { beats_per_s: 2.0, origin_beats: 0.0 }
    }
}

impl Clock {
    pub(crate) fn beats(&self, time_s: f64) -> f64 {
        self.origin_beats + self.beats_per_s * time_s
    }

    /// Starts again from the first beat, at the same tempo.
    pub(crate) fn reset(&mut self) {
        self.origin_beats = 0.0;
    }

    pub(crate) fn follow(&mut self, beats_per_minute: f64, position_beats: Option<f64>, now_s: f64) {
        let own_beats = self.beats(now_s);
        let jump =
            position_beats.filter(|beats| beats.abs() < 1e9 && (beats - own_beats).abs() > TOLERANCE_BEATS);
        let beats_per_s = if beats_per_minute > 0.0 {
            beats_per_minute.clamp(5.0, 1000.0) / 60.0
        } else {
            self.beats_per_s
        };
        if jump.is_some() || beats_per_s != self.beats_per_s {
            *self = Self { beats_per_s, origin_beats: jump.unwrap_or(own_beats) - beats_per_s * now_s };
        }
    }
}
