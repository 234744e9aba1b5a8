//! Fills a host's blocks from the mixer's hops, and works on the next hop meanwhile.

use std::time::Instant;

use timbrel_dsp::effects::peak;

use super::{AFTERMATH_S, Engine};
use crate::play::{Keyboard, SLICE};

impl Engine {
    /// Overwrites both slices with the next samples. They may have any length.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let (mut done, mut limited) = (0, false);
        while done < length {
            if self.mixer.samples_left() == 0 {
                self.workload.count_hop(self.keyboard.voices.owing());
                self.begin_hop();
            }
            if let started @ 1.. =
                self.keyboard.voices.start_newcomers(&self.keyboard.controls, &mut self.mixer)
            {
                self.workload.count_starts(started);
                self.output.foresee(self.mixer.pending());
            }
            let count = self.mixer.samples_left().min(length - done);
            let (left, right) = (&mut left[done..][..count], &mut right[done..][..count]);
            self.mixer.read(left, right);
            limited |= self.output.process(left, right, self.mixer.sent(count));
            self.position += count as u64;
            self.work_ahead(count);
            done += count;
        }
        self.handle.meters.show_output([peak(&left[..length]), peak(&right[..length])], limited);
        self.worker.wake_if_needed();
    }

    /// Overwrites the slice with the mean of the two channels.
    pub fn process_mono(&mut self, samples: &mut [f32]) {
        let mut right = [0.0; 256];
        for left in samples.chunks_mut(right.len()) {
            self.process(left, &mut right);
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + right));
        }
    }

    fn begin_hop(&mut self) {
        let hop_s = self.mixer.hop_s();
        if !self.pace.is_offline {
            self.pace.count(hop_s, Instant::now());
        }
        self.await_instruments();
        self.is_under_way = true;
        self.advance_voices(usize::MAX);
        self.keyboard.add_accompaniment(&mut self.mixer);
        self.mixer.begin_hop();

        let now_s = self.now_s();
        let end_s = now_s + f64::from(hop_s);
        if !self.keyboard.is_silent() {
            self.quiet_from_s = end_s + AFTERMATH_S;
        }
        let Keyboard { voices, controls, .. } = &mut self.keyboard;
        voices.plan_hop(
            controls,
            end_s + f64::from(hop_s),
            self.output.doppler_semitones(&controls.settings),
        );
        self.handle.meters.show_voices(voices.count(), voices.held_keys());
        self.handle.meters.show_spectrum_if_watched(|| voices.spectrum());
        if now_s < self.hush_until_s && voices.are_all_fading() {
            self.keyboard.hush();
            self.output.hush();
        }
        self.handle
            .meters
            .show_channels(self.keyboard.sounding_channels(), |channel| self.keyboard.held_keys_on(channel));
        self.output.step(&self.keyboard, hop_s);
        self.output.foresee(self.mixer.pending());
    }

    /// Works on the next hop ahead of time, in each slice that the last `count` samples completed.
    fn work_ahead(&mut self, count: usize) {
        let (position, slices) = (self.mixer.hop() - self.mixer.samples_left(), self.mixer.hop() / SLICE);
        for slice in (position - count) / SLICE..position / SLICE {
            let voices = &self.keyboard.voices;
            let ahead = self.workload.end_slice(slices, voices.count(), voices.owing());
            if ahead.frames > 0 {
                self.advance_voices(ahead.frames);
            }
            if ahead.may_begin_hop && slice + 1 == slices {
                self.begin_hop();
            }
        }
    }

    fn advance_voices(&mut self, count: usize) {
        // A bounce wakes the worker only when it must, for many notes at once.
        if !self.pace.is_offline || self.keyboard.voices.soon_need_worker() {
            self.consult_worker();
        }
        self.worker.wake_if_needed();
        let late = self.keyboard.voices.advance(
            count,
            !self.pace.is_offline,
            &self.keyboard.controls,
            &mut self.mixer,
        );
        if late > 0 {
            self.handle.meters.count_late_frames(late);
        }
    }

    fn consult_worker(&mut self) {
        self.keyboard.voices.consult(&mut self.worker, self.pace.is_offline);
        if self.pace.is_bounce() && self.keyboard.voices.await_worker() {
            self.wait_until(|Self { keyboard, worker, pace, .. }| {
                keyboard.voices.consult(worker, pace.is_offline);
                !keyboard.voices.await_worker()
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::{Event, Handle, Settings};

    #[test]
    fn no_small_block_does_a_whole_hop_of_work() {
        const HOPS: usize = 20;
        for (voices, most_in_a_block) in [(128, 40), (60, 19 + 12)] {
            let mut engine = Handle::new().start(48_000.0, &Settings::default(), 0).unwrap();
            engine.set_offline(true);
            for note in 0..voices as u8 {
                engine.send(Event::NoteOn {
                    channel: note / 32,
                    key: 30 + note % 32,
                    id: None,
                    velocity: 0.8,
                });
            }
            engine.process(&mut [0.0; 1024], &mut [0.0; 1024]);
            let frames_in_block = |_| {
                let before = engine.keyboard.voices.owing();
                engine.process(&mut [0.0; 64], &mut [0.0; 64]);
                // With a new hop, every voice owes a frame again.
                (before + voices - engine.keyboard.voices.owing()) % voices
            };
            let frames: Vec<usize> = (0..4 * HOPS).map(frames_in_block).collect();
            assert_eq!(frames.iter().sum::<usize>(), HOPS * voices, "{frames:?}");
            assert!(frames.iter().all(|&count| count <= most_in_a_block), "{frames:?}");
        }
    }
}
