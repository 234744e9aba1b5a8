//! Tells a bounce from live playing: by the caller's word, or else by the clock.

use std::time::Instant;

/// More than a sound card is ever ahead: its largest block lasts 0.19 s.
const CLEARLY_AHEAD_S: f32 = 0.2;
/// The lead is capped, so it is soon gone when live playing follows a bounce.
const LONGEST_LEAD_S: f32 = 2.0;
/// The clock counts for more than it measures. A live host's drift and catching up then leak away, and a bounce this
/// slow leaves the worker time enough.
const CLOCK_WEIGHT: f32 = 1.25;

#[derive(Default)]
pub(crate) struct Pace {
    pub is_offline: bool,
    /// Whether `is_offline` is the whole truth. A host that renders ahead outruns the clock and is still live.
    pub is_stated: bool,
    lead_s: f32,
    last: Option<Instant>,
}

impl Pace {
    /// Counts `audio_s` as rendered since the last call.
    pub(crate) fn count(&mut self, audio_s: f32, now: Instant) {
        let clock_s =
            self.last.replace(now).map_or(0.0, |last| now.saturating_duration_since(last).as_secs_f32());
        self.lead_s = (self.lead_s + audio_s - CLOCK_WEIGHT * clock_s).clamp(0.0, LONGEST_LEAD_S);
    }

    pub(crate) fn reset(&mut self) {
        (self.lead_s, self.last) = (0.0, None);
    }

    /// Time spent waiting for the worker says nothing about the host.
    pub(crate) fn skip_wait(&mut self) {
        self.last = None;
    }

    pub(crate) fn is_bounce(&self) -> bool {
        self.is_offline || !self.is_stated && self.lead_s > CLEARLY_AHEAD_S
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    /// Whether the pace is ever taken for a bounce in the last block of `seconds` played at `speed`.
    fn play(pace: &mut Pace, clock: &mut Instant, seconds: f32, block_s: f32, speed: f32) -> bool {
        let mut is_bounce = false;
        for _ in 0..(seconds / block_s) as usize {
            *clock += Duration::from_secs_f32(block_s / speed);
            is_bounce = (0..(block_s / 0.005).round() as usize).fold(false, |seen, _| {
                pace.count(0.005, *clock);
                seen || pace.is_bounce()
            });
        }
        is_bounce
    }

    #[test]
    fn an_hour_live_on_a_fast_audio_clock_is_not_a_bounce() {
        for block_s in [0.005, 0.185] {
            assert!(!play(&mut Pace::default(), &mut Instant::now(), 3600.0, block_s, 1.001));
        }
    }

    #[test]
    fn a_bounce_is_noticed_before_a_note_needs_the_worker_and_forgotten_afterwards() {
        let (mut pace, mut clock) = (Pace::default(), Instant::now());
        assert!(play(&mut pace, &mut clock, 0.3, 0.01, 10.0));
        assert!(play(&mut pace, &mut clock, 60.0, 0.01, 10.0));
        assert!(!play(&mut pace, &mut clock, 8.0, 0.01, 1.0));
    }
}
