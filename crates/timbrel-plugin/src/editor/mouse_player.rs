//! How an open window plays: one key, the wheels and the panic button.

use std::sync::{Arc, Mutex};

use rtrb::Producer;
use timbrel_engine::{Event, Notes};

use crate::controllers::MOD_WHEEL;
use crate::locks::lock;
use crate::shared::Shared;

pub(super) struct MousePlayer {
    shared: Arc<Shared>,
    /// Only the editor takes this lock: the audio thread has the ring's other end.
    to_engine: Arc<Mutex<Producer<Event>>>,
    key: Option<u8>,
    bend: Option<HeldBend>,
}

#[derive(Clone, Copy, PartialEq)]
struct HeldBend {
    channel: u8,
    value: f32,
}

impl MousePlayer {
    pub(super) fn new(shared: Arc<Shared>, to_engine: Arc<Mutex<Producer<Event>>>) -> Self {
        Self { shared, to_engine, key: None, bend: None }
    }

    pub(super) fn key(&self) -> Option<u8> {
        self.key
    }

    /// Holds one key, with a velocity from 0 to 1, or none.
    pub(super) fn play(&mut self, note: Option<(u8, f32)>) {
        if note.map(|(key, _)| key) == self.key {
            return;
        }
        if let Some(key) = self.key.take() {
            self.send_ending(Event::NoteOff(Notes { id: Notes::SCREEN_ID, key: Some(key), channel: None }));
        }
        if let Some((key, velocity)) = note {
            self.send(Event::NoteOn { channel: self.channel(), key, id: Notes::SCREEN_ID, velocity });
            self.key = Some(key);
        }
    }

    /// Holds the pitch wheel, from -1 to 1, or lets it spring back.
    pub(super) fn bend(&mut self, value: Option<f32>) {
        let channel = self.bend.map_or_else(|| self.channel(), |held| held.channel);
        let held = value.map(|value| HeldBend { channel, value });
        if std::mem::replace(&mut self.bend, held) != held {
            match value {
                Some(value) => self.send(Event::Bend { channel, value }),
                None => self.send_ending(Event::Bend { channel, value: 0.0 }),
            }
        }
    }

    pub(super) fn modulate(&self, value: f32) {
        self.send(Event::Control { channel: self.channel(), number: MOD_WHEEL, value });
    }

    pub(super) fn panic(&self) {
        self.send(Event::Panic);
    }

    pub(super) fn let_go(&mut self) {
        self.play(None);
        self.bend(None);
    }

    fn channel(&self) -> u8 {
        self.shared.channel().unwrap_or(0)
    }

    /// The ring fills only while the host is not processing. Its last place is kept for an ending.
    fn send(&self, event: Event) {
        let mut ring = lock(&self.to_engine);
        if ring.slots() > 1 {
            let _ = ring.push(event);
        }
    }

    /// It finds no room only if what it ends found none.
    fn send_ending(&self, event: Event) {
        let _ = lock(&self.to_engine).push(event);
    }
}
