//! What the keyboard does for songs of many channels and ports.

use std::ops::Range;

use super::keyboard::Keyboard;
use crate::event::{ALL_SOUND_OFF, Exclusive};
use crate::{Event, System};

impl Keyboard {
    /// Like [`handle`](Self::handle), for an event that came from the port with these channels.
    pub(crate) fn handle_from(&mut self, port: Range<usize>, event: Event, now_s: f64) {
        match event {
            Event::ScaleTuning { channels, cents } => {
                let chosen = port.enumerate().filter(|(index, _)| channels >> index & 1 == 1);
                chosen.for_each(|(_, channel)| self.controls.channels[channel].scale_cents = cents);
            }
            Event::System(System(Exclusive::ScaleStep { channel, step, cents })) => {
                self.controls.channels[usize::from(channel)].scale_cents[usize::from(step)] = cents;
            }
            Event::System(System(Exclusive::KeyTuning { table, key, semitones, moves_sounding_notes })) => {
                // Each note gives back the key's old tuning, and takes the new.
                self.move_notes_by_tuning(key, if moves_sounding_notes { -1.0 } else { 0.0 });
                self.controls.key_tunings.set(table, key, semitones);
                self.move_notes_by_tuning(key, if moves_sounding_notes { 1.0 } else { 0.0 });
            }
            Event::System(System(Exclusive::Reset { .. })) => {
                for channel in port.clone() {
                    self.handle(
                        Event::Control { channel: channel as u8, number: ALL_SOUND_OFF, value: 0.0 },
                        now_s,
                    );
                }
                self.controls.reset_port(port);
            }
            _ => self.handle(event, now_s),
        }
    }

    /// A bit for each channel that has a note sounding.
    pub(crate) fn sounding_channels(&self) -> u128 {
        self.voices.sounding.iter().fold(0, |channels, voice| channels | 1 << voice.stroke.name.channel)
    }

    pub(crate) fn held_keys_on(&self, channel: u8) -> u128 {
        let held = self.voices.sounding.iter().filter(|voice| voice.is_held()).map(|voice| voice.stroke.name);
        held.filter(|name| name.channel == channel).fold(0, |keys, name| keys | 1 << name.key)
    }

    fn move_notes_by_tuning(&mut self, key: u8, share: f32) {
        let strokes = self.voices.sounding.iter_mut().map(|voice| &mut voice.stroke);
        for stroke in strokes.filter(|stroke| stroke.name.key == key && stroke.lease.drum_keys.is_empty()) {
            stroke.pitch += share * self.controls.key_tuning(stroke.name.channel, key);
        }
    }
}
