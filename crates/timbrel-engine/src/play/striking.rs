//! What a key that goes down plays.

use std::sync::Arc;

use timbrel_instrument::Kind;

use super::controls::Mode;
use super::drums::recorded_drum;
use super::keyboard::{Keyboard, Press};
use super::motion::Glide;
use super::phrase::Entry;
use super::second::{self, Share};
use super::stroke::Stroke;
use crate::Param;
use crate::depot::Lease;

impl Keyboard {
    pub(super) fn play(&mut self, press @ Press { name, .. }: Press, now_s: f64) {
        let slot = self.controls.slot(name.channel);
        let is_ready = self.rack.lease(slot).inspect(|&lease| self.stand_in = lease.clone()).is_some();
        let Some(mut first) = self.stroke(press, &self.stand_in) else { return };
        first.stands_in_for = (!is_ready).then_some(slot);

        let (part, settings) = (self.controls.part(name.channel), &self.controls.settings);
        let source = self.controls.channels[part].gestures.glide_source.take();
        let last_pitch = self.parts[part].pitch.replace(first.pitch);
        let is_mono = self.mode(name.channel, first.lease.kind) != Mode::Poly;
        let strokes = match settings.second_slot().and_then(|slot| self.stroke(press, self.rack.lease(slot)?))
        {
            Some(second) => second::blend(first, second, settings),
            None => [Some(first), None],
        };
        for (stroke, is_second) in strokes.into_iter().zip([false, true]) {
            match stroke {
                Some(stroke) => self.strike(stroke, source, last_pitch, now_s),
                None if is_mono => self.leave(part, is_second),
                None => {}
            }
        }
    }

    /// `source` is the key that portamento control named.
    fn strike(&mut self, mut stroke: Stroke, source: Option<u8>, last_pitch: Option<f32>, now_s: f64) {
        let channel = stroke.name.channel;
        let (mode, glide_s) =
            (self.mode(channel, stroke.lease.kind), self.controls.glide_s(channel, source.is_some()));
        stroke.entry = self.entry(&stroke, mode, now_s);
        if (mode != Mode::Poly || source.is_some()) && self.hand_over(&stroke, mode, source, glide_s) {
            return;
        }

        // In legato playing a detached note starts on its pitch.
        let from =
            source.and_then(|key| self.pitch(channel, key)).or(last_pitch.filter(|_| mode != Mode::Legato));
        if let (Some(from), true) = (from, stroke.lease.kind != Kind::Percussion) {
            stroke.glide = Glide::new(from - stroke.pitch, glide_s);
        }
        self.make_way_for(&stroke);
        self.voices.add(&stroke, self.controls.settings_of(channel).get(Param::Unison) as usize);
    }

    fn pitch(&self, channel: u8, key: u8) -> Option<f32> {
        self.controls.pitch(&self.rack.tuning, channel, key)
    }

    /// `None` for a key that the tuning leaves silent.
    fn stroke(&self, Press { name, velocity, semitones }: Press, lease: &Arc<Lease>) -> Option<Stroke> {
        let pitch = match lease.kind {
            Kind::Percussion => recorded_drum(name.key, &lease.drum_keys).into(),
            _ => self.pitch(name.channel, name.key)? + semitones,
        };
        Some(Stroke {
            name,
            lease: lease.clone(),
            stands_in_for: None,
            pitch,
            velocity: (127.0 * self.controls.settings_of(name.channel).curved_velocity(velocity)).max(1.0),
            soft_pedal: self.controls.soft_pedal(name.channel),
            glide: Glide::default(),
            entry: Entry::Alone,
            share: Share::Whole,
            variation: self.controls.variation(name.channel),
        })
    }
}
