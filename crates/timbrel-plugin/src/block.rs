//! One block of a host's, whatever the format: its song position, its buffers and the events within it.

use std::sync::atomic::Ordering::Relaxed;

use timbrel_engine::{Engine, Event, Notes, Param};

use crate::controllers::{HOLDING_PEDALS, Route};
use crate::shared::Shared;

pub(crate) const MIDI_CHANNELS: u8 = 16;
const MIDI_KEYS: u8 = 128;

/// What a host says of a block.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transport {
    pub is_offline: bool,
    /// Whether the song is playing, if the host says.
    pub is_rolling: Option<bool>,
    /// In quarter notes per minute.
    pub tempo_bpm: Option<f64>,
    /// Where the block starts, in quarter notes. It counts only while the song is playing.
    pub position_beats: Option<f64>,
}

/// A host's buffers. They may be empty, when it only passes events on.
#[derive(Default)]
pub(crate) struct Output<'a> {
    pub left: &'a mut [f32],
    /// `None` in mono. As long as `left`.
    pub right: Option<&'a mut [f32]>,
}

impl Output<'_> {
    /// # Safety
    /// `channels` is null or holds `count` pointers, each null or valid for `length` samples while this lives.
    pub(crate) unsafe fn from_raw(channels: *const *mut f32, count: usize, length: usize) -> Self {
        // SAFETY: by the caller's promise. A buffer that is given twice is taken once.
        unsafe {
            let channel = |index| (!channels.is_null() && index < count).then(|| *channels.add(index));
            let [left, right] = [0, 1].map(|index| channel(index).filter(|samples| !samples.is_null()));
            let slice = |samples| std::slice::from_raw_parts_mut(samples, length);
            left.map_or_else(Self::default, |left| Self {
                left: slice(left),
                right: right.filter(|&right| right != left).map(slice),
            })
        }
    }
}

/// A block that is being played.
pub(crate) struct Block<'a, 'o> {
    shared: &'a Shared,
    /// `None` plays silence.
    pub engine: Option<&'a mut Engine>,
    pub output: Output<'o>,
    samples_done: usize,
    /// Whether the editor has anything new to show.
    pub is_news: bool,
}

impl<'a, 'o> Block<'a, 'o> {
    pub(crate) fn new(shared: &'a Shared, engine: Option<&'a mut Engine>, output: Output<'o>) -> Self {
        Self { shared, engine, output, samples_done: 0, is_news: false }
    }

    pub(crate) fn length(&self) -> usize {
        self.output.left.len()
    }

    /// Plays up to a sample. One that has passed stands for now, and one beyond the block for its end.
    pub(crate) fn advance_to(&mut self, sample: usize) {
        let samples = self.samples_done..sample.clamp(self.samples_done, self.length());
        let left = &mut self.output.left[samples.clone()];
        let right = self.output.right.as_mut().map(|right| &mut right[samples.clone()]);
        match (&mut self.engine, right) {
            _ if samples.is_empty() => {}
            (Some(engine), Some(right)) => engine.process(left, right),
            (Some(engine), None) => engine.process_mono(left),
            (None, right) => right.into_iter().chain([left]).for_each(|channel| channel.fill(0.0)),
        }
        self.samples_done = samples.end;
    }

    pub(crate) fn finish(&mut self) {
        self.advance_to(self.length());
    }

    pub(crate) fn send(&mut self, event: Event) {
        if let Route::ToParam { param, place, is_new } = self.shared.controllers.route(event) {
            self.shared.is_modified.fetch_or(is_new, Relaxed);
            self.is_news = true;
            self.automate(param, place);
        } else if let Some(engine) = &mut self.engine {
            engine.send(event);
            self.is_news = true;
        }
    }

    pub(crate) fn send_midi(&mut self, message: &[u8]) {
        Event::each_from_midi(message, |event| self.send(event));
    }

    /// Takes up the song's tempo and position, from the sample that has been reached.
    pub(crate) fn follow(&mut self, transport: Transport) {
        if let (Some(engine), Some(tempo_bpm)) = (&mut self.engine, transport.tempo_bpm) {
            engine.set_tempo(
                tempo_bpm,
                transport.position_beats.filter(|_| transport.is_rolling == Some(true)),
            );
        }
    }

    pub(crate) fn lift_pedals(&mut self) {
        for channel in 0..MIDI_CHANNELS {
            for number in HOLDING_PEDALS {
                self.send(Event::Control { channel, number, value: 0.0 });
            }
        }
    }

    pub(crate) fn automate(&mut self, param: Param, place: f32) {
        if place.is_finite() {
            self.is_news |= place != self.shared.params.place(param);
            self.shared.params.set_place(param, place);
            // Not read back, as a host's main thread may be writing an older value for the editor to show.
            self.set(param, self.shared.params.value_at(param, place));
        }
    }

    pub(crate) fn modulate(&mut self, param: Param, offset: f32) {
        self.shared.params.modulate(param, offset);
        self.set(param, self.shared.params.value(param));
    }

    fn set(&mut self, param: Param, value: f32) {
        if let Some(engine) = &mut self.engine {
            engine.set(param, value);
        }
    }

    pub(crate) fn is_playing(&self, notes: Notes) -> bool {
        self.engine.as_ref().is_some_and(|engine| engine.is_playing(notes))
    }
}

/// In both formats, a number that is out of range matches any note.
pub(crate) fn notes(channel: i16, key: i16, id: i32) -> Notes {
    let under = |number: i16, limit| u8::try_from(number).ok().filter(|&number| number < limit);
    Notes { channel: under(channel, MIDI_CHANNELS), key: under(key, MIDI_KEYS), id: (id >= 0).then_some(id) }
}
