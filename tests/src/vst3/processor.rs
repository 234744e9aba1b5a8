//! A VST3 host's audio thread.

use std::collections::HashMap;
use std::ptr::null_mut;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result};
use clack_host::events::event_types::NoteExpressionType;
use clack_host::prelude::Pckn;
use timbrel_engine::Param;
use vst3::Steinberg::Vst::Event_::EventTypes_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::kResultOk;
use vst3::{ComPtr, ComWrapper};

use super::lists::Lists;
use super::services::pointer;
use super::{Vst3Plugin, check, mode};
use crate::{Message, Processor};

pub(super) struct Vst3Processor {
    plugin: ComPtr<IAudioProcessor>,
    mapping: ComPtr<IMidiMapping>,
    ids: HashMap<Param, u32>,
    channels: i32,
    is_offline: Arc<AtomicBool>,
    edits: Arc<Mutex<Vec<(u32, f64)>>>,
    lists: ComWrapper<Lists>,
    song: Option<ProcessContext>,
}

// SAFETY: the lists are this processor's alone, and the plugin keeps no reference to them after a block.
unsafe impl Send for Vst3Processor {}

impl Vst3Processor {
    pub(super) fn start(plugin: &Vst3Plugin) -> Result<Self> {
        // SAFETY: the plugin is active.
        check(unsafe { plugin.processor.setProcessing(1) })?;
        Ok(Self {
            plugin: plugin.processor.clone(),
            mapping: plugin.controller.cast().context("no MIDI mapping")?,
            ids: plugin.ids.clone(),
            channels: plugin.channels,
            is_offline: plugin.is_offline.clone(),
            edits: plugin.services.edits.clone(),
            lists: ComWrapper::new(Lists::new()),
            song: None,
        })
    }

    fn add(&self, sample: i32, message: Message) {
        let (kind, body) = match message {
            Message::Midi(bytes) => return self.add_midi(sample, bytes),
            Message::Param(param, place) => return self.lists.add_point(self.ids[&param], sample, place),
            Message::NoteOn(note, velocity) => {
                return self.add(sample, Message::TunedNoteOn(note, velocity, 0.0));
            }
            Message::TunedNoteOn(note, velocity, semitones) => {
                let ((channel, pitch, id), tuning) = (name(note), 100.0 * semitones as f32);
                let event =
                    NoteOnEvent { channel, pitch, tuning, velocity: velocity as f32, length: 0, noteId: id };
                (kNoteOnEvent, Event__type0 { noteOn: event })
            }
            // VST3 has no choke.
            Message::NoteOff(note) | Message::Choke(note) => {
                let (channel, pitch, id) = name(note);
                let event = NoteOffEvent { channel, pitch, velocity: 0.0, noteId: id, tuning: 0.0 };
                (kNoteOffEvent, Event__type0 { noteOff: event })
            }
            Message::Expression(note, NoteExpressionType::Pressure, value) => {
                let (channel, pitch, id) = name(note);
                let event = PolyPressureEvent { channel, pitch, pressure: value as f32, noteId: id };
                (kPolyPressureEvent, Event__type0 { polyPressure: event })
            }
            Message::Expression(note, kind, value) => {
                let value = match kind {
                    NoteExpressionType::Volume => value / 4.0,
                    NoteExpressionType::Tuning => value / 240.0 + 0.5,
                    _ => value,
                };
                // Both formats number these six alike.
                let event = NoteExpressionValueEvent { typeId: kind as u32, noteId: name(note).2, value };
                (kNoteExpressionValueEvent, Event__type0 { noteExpressionValue: event })
            }
        };
        let event = Event {
            busIndex: 0,
            sampleOffset: sample,
            ppqPosition: 0.0,
            flags: 0,
            r#type: kind as u16,
            __field0: body,
        };
        self.lists.events.borrow_mut().push(event);
    }

    fn add_midi(&self, sample: i32, [status, first, second]: [u8; 3]) {
        let (channel, fraction) = (i16::from(status & 0x0F), |value: u8| f64::from(value) / 127.0);
        let note = Pckn::from_raw(0, channel, first.into(), -1);
        let (number, value) = match status & 0xF0 {
            0x90 => return self.add(sample, Message::NoteOn(note, fraction(second))),
            0x80 => return self.add(sample, Message::NoteOff(note)),
            0xC0 => (ControllerNumbers_::kCtrlProgramChange as i16, fraction(first)),
            0xA0 => {
                return self
                    .add(sample, Message::Expression(note, NoteExpressionType::Pressure, fraction(second)));
            }
            0xB0 => (first.into(), fraction(second)),
            0xD0 => (ControllerNumbers_::kAfterTouch as i16, fraction(first)),
            0xE0 => (
                ControllerNumbers_::kPitchBend as i16,
                (128.0 * f64::from(second) + f64::from(first)) / 16383.0,
            ),
            _ => return,
        };
        let mut id = 0;
        // SAFETY: `id` is the place for the answer.
        if unsafe { self.mapping.getMidiControllerAssignment(0, channel, number, &mut id) } == kResultOk {
            self.lists.add_point(id, sample, value);
        }
    }
}

fn name(note: Pckn) -> (i16, i16, i32) {
    (note.raw_channel(), note.raw_key(), note.raw_note_id())
}

impl Processor for Vst3Processor {
    fn process(&mut self, messages: &[(u32, Message)], channels: [&mut [f32]; 2]) -> Result<()> {
        self.lists.clear();
        if let Ok(mut edits) = self.edits.try_lock() {
            edits.drain(..).for_each(|(id, place)| self.lists.add_point(id, 0, place));
        }
        messages.iter().for_each(|&(sample, message)| self.add(sample as i32, message));
        let (length, mut pointers) = (channels[0].len() as i32, channels.map(<[f32]>::as_mut_ptr));
        let buffers = AudioBusBuffers__type0 { channelBuffers32: pointers.as_mut_ptr() };
        let mut data = ProcessData {
            processMode: mode(&self.is_offline),
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            numSamples: length,
            numInputs: 0,
            numOutputs: 1,
            inputs: null_mut(),
            outputs: &mut AudioBusBuffers { numChannels: self.channels, silenceFlags: 0, __field0: buffers },
            inputParameterChanges: pointer(&self.lists),
            outputParameterChanges: null_mut(),
            inputEvents: pointer(&self.lists),
            outputEvents: null_mut(),
            processContext: self.song.as_mut().map_or(null_mut(), std::ptr::from_mut),
        };
        // SAFETY: all that `data` points to outlives the call.
        check(unsafe { self.plugin.process(&mut data) })
    }

    fn sleep_and_wake(&mut self) {
        // SAFETY: the plugin is active.
        unsafe { (self.plugin.setProcessing(0), self.plugin.setProcessing(1)) };
    }

    fn set_rolling(&mut self, is_rolling: bool) {
        let state = if is_rolling { ProcessContext_::StatesAndFlags_::kPlaying as u32 } else { 0 };
        // SAFETY: the context is plain numbers.
        self.song = Some(ProcessContext { state, ..unsafe { std::mem::zeroed() } });
    }

    fn set_tempo(&mut self, beats_per_minute: f64, position_beats: f64) {
        use ProcessContext_::StatesAndFlags_::{kProjectTimeMusicValid, kTempoValid};
        self.set_rolling(true);
        if let Some(song) = &mut self.song {
            song.state |= (kTempoValid | kProjectTimeMusicValid) as u32;
            (song.tempo, song.projectTimeMusic) = (beats_per_minute, position_beats);
        }
    }

    fn tail_samples(&mut self) -> u32 {
        // SAFETY: the plugin is active.
        unsafe { self.plugin.getTailSamples() }
    }
}

impl Drop for Vst3Processor {
    fn drop(&mut self) {
        // SAFETY: the plugin is active.
        unsafe { self.plugin.setProcessing(0) };
    }
}
