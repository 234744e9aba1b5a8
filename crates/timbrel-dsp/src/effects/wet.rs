use super::{CHUNK, Ramp, WILDEST_SAMPLE, peak};

/// -130 dB. A tail is dropped here, long before its numbers become denormal and slow.
const SILENCE: f32 = 3e-7;
/// Longer than any gap between a sound and its first echo.
const QUIET_S: f32 = 0.2;

/// Something that rings on after a sound.
pub(super) trait Resonator {
    /// Replaces at most a chunk of input by the answer to it.
    fn ring(&mut self, left: &mut [f32], right: &mut [f32]);
    fn clear(&mut self);
}

/// Adds a resonator's answer to a signal, and costs next to nothing while there is none.
pub(super) struct Wet<R> {
    pub resonator: R,
    /// Scales the input, so a tail rings out when this is turned down.
    pub send: Ramp,
    /// Below 1 only while the tail is being hushed.
    level: Ramp,
    awake_samples: usize,
    quiet_samples: usize,
    gap_samples: usize,
}

impl<R: Resonator> Wet<R> {
    pub(super) fn new(rate_hz: f32, resonator: R) -> Self {
        let (send, level) = (Ramp::new(rate_hz, 0.0), Ramp::new(rate_hz, 1.0));
        Self {
            resonator,
            send,
            level,
            awake_samples: 0,
            gap_samples: 0,
            quiet_samples: (QUIET_S * rate_hz) as usize,
        }
    }

    /// For a resonator that may be quiet for this much longer, and still answer.
    pub(super) fn allow_gap(&mut self, samples: usize) {
        if !self.is_silent() {
            self.awake_samples += samples.saturating_sub(self.gap_samples);
        }
        self.gap_samples = samples;
    }

    pub(super) fn is_silent(&self) -> bool {
        self.awake_samples == 0
    }

    pub(super) fn hush(&mut self) {
        if !self.is_silent() {
            self.level.aim(0.0);
        }
    }

    pub(super) fn reset(&mut self) {
        self.clear();
        self.send.finish();
    }

    /// The resonator also gets `sent`, which is as long as the signal.
    pub(super) fn process(&mut self, left: &mut [f32], right: &mut [f32], sent: Option<[&[f32]; 2]>) {
        let mut done = 0;
        while done < left.len() {
            // A hush ends on its exact sample, wherever the block does.
            let count = (left.len() - done).min(CHUNK).min(self.level.samples_to_go().unwrap_or(CHUNK));
            let sent = sent.map(|sent| sent.map(|channel| channel.get(done..).unwrap_or_default()));
            self.process_chunk(&mut left[done..][..count], &mut right[done..][..count], sent);
            done += count;
        }
    }

    fn process_chunk(&mut self, left: &mut [f32], right: &mut [f32], sent: Option<[&[f32]; 2]>) {
        let count = left.len();
        let is_fed = sent.is_some() || !self.send.rests_at(0.0) && (peak(left) > 0.0 || peak(right) > 0.0);
        if !is_fed && self.is_silent() {
            return self.send.skip(count);
        }
        let mut wet = [[0.0; CHUNK]; 2];
        let [wet_left, wet_right] = wet.each_mut().map(|channel| &mut channel[..count]);
        wet_left.copy_from_slice(left);
        wet_right.copy_from_slice(right);
        self.send.apply([wet_left, wet_right]);
        for (wet, sent) in [&mut *wet_left, &mut *wet_right].into_iter().zip(sent.into_iter().flatten()) {
            wet.iter_mut()
                .zip(sent)
                .for_each(|(wet, sent)| *wet += if sent.abs() < WILDEST_SAMPLE { *sent } else { 0.0 });
        }
        self.resonator.ring(wet_left, wet_right);
        self.level.apply([wet_left, wet_right]);

        let is_alive = is_fed || peak(wet_left).max(peak(wet_right)) > SILENCE;
        self.awake_samples = if is_alive {
            self.quiet_samples + self.gap_samples
        } else {
            self.awake_samples.saturating_sub(count)
        };
        for (dry, wet) in [(left, wet_left), (right, wet_right)] {
            dry.iter_mut().zip(wet).for_each(|(dry, wet)| *dry += *wet);
        }
        if self.is_silent() || self.level.rests_at(0.0) {
            self.clear();
        }
    }

    fn clear(&mut self) {
        self.resonator.clear();
        self.awake_samples = 0;
        self.level.aim(1.0);
        self.level.finish();
    }
}
