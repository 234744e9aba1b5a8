//! How long a file's ticks are.

#[derive(Clone, Copy)]
pub(super) enum Division {
    TicksPerBeat(f64),
    TicksPerSecond(f64),
}

impl Division {
    pub(super) const COMMONEST: Self = Self::TicksPerBeat(480.0);

    pub(super) fn from_header(word: u16) -> Option<Self> {
        let [high, ticks_per_frame] = word.to_be_bytes();
        match (high as i8, f64::from(ticks_per_frame)) {
            (0.., _) if word > 0 => Some(Self::TicksPerBeat(f64::from(word))),
            (-29, ticks @ 1.0..) => Some(Self::TicksPerSecond(ticks * 30_000.0 / 1001.0)),
            (frames @ (-24 | -25 | -30), ticks @ 1.0..) => {
                Some(Self::TicksPerSecond(ticks * -f64::from(frames)))
            }
            _ => None,
        }
    }

    pub(super) fn tick_s(self, beat_us: u32) -> f64 {
        match self {
            Self::TicksPerBeat(ticks) => f64::from(beat_us) * 1e-6 / ticks,
            Self::TicksPerSecond(ticks) => 1.0 / ticks,
        }
    }
}
