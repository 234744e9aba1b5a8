//! A CLAP host's audio thread.

use std::collections::HashMap;

use anyhow::Result;
use clack_extensions::tail::PluginTail;
use clack_host::events::event_types::*;
use clack_host::prelude::*;
use clack_host::process::{PluginAudioProcessor, StoppedPluginAudioProcessor};
use clack_host::utils::BeatTime;
use timbrel_engine::Param;

use super::callbacks::Callbacks;
use crate::format::MOST_MESSAGES;
use crate::{Message, Processor};

/// Each parameter's id and highest value.
pub(super) type ParamTable = HashMap<Param, (ClapId, f64)>;

pub(super) struct ClapProcessor {
    plugin: PluginAudioProcessor<Callbacks>,
    params: ParamTable,
    channels: usize,
    ports: AudioPorts,
    events: EventBuffer,
    answers: EventBuffer,
    note_ends: Vec<i32>,
    song: Option<TransportEvent>,
}

impl ClapProcessor {
    pub(super) fn start(
        stopped: StoppedPluginAudioProcessor<Callbacks>,
        params: ParamTable,
        channels: usize,
    ) -> Result<Self> {
        let mut plugin = PluginAudioProcessor::from(stopped);
        plugin.start_processing()?;
        let [events, answers] = [(); 2].map(|()| EventBuffer::with_capacity(MOST_MESSAGES));
        let (ports, note_ends) = (AudioPorts::with_capacity(2, 1), Vec::with_capacity(MOST_MESSAGES));
        Ok(Self { plugin, params, channels, ports, events, answers, note_ends, song: None })
    }
}

impl Processor for ClapProcessor {
    fn process(&mut self, messages: &[(u32, Message)], channels: [&mut [f32]; 2]) -> Result<()> {
        self.events.clear();
        self.answers.clear();
        messages.iter().for_each(|&(time, message)| push(time, message, &self.params, &mut self.events));
        let channels = AudioPortBufferType::f32_output_only(channels.into_iter().take(self.channels));
        let mut output = self.ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (input, events) = (InputAudioBuffers::empty(), self.events.as_input());
        self.plugin.as_started_mut()?.process(
            &input,
            &mut output,
            &events,
            &mut self.answers.as_output(),
            None,
            self.song.as_ref(),
        )?;
        let ends = self.answers.iter().filter_map(|event| event.as_event::<NoteEndEvent>());
        self.note_ends.extend(ends.map(|end| end.pckn().raw_note_id()));
        Ok(())
    }

    fn sleep_and_wake(&mut self) {
        self.plugin.ensure_processing_stopped();
        self.plugin.start_processing().expect("the plugin wakes");
    }

    fn reset(&mut self) {
        self.plugin.reset();
    }

    fn set_rolling(&mut self, is_rolling: bool) {
        // SAFETY: the event is plain numbers.
        let song: &mut TransportEvent = self.song.insert(unsafe { std::mem::zeroed() });
        song.flags.set(TransportFlags::IS_PLAYING, is_rolling);
    }

    fn set_tempo(&mut self, beats_per_minute: f64, position_beats: f64) {
        self.set_rolling(true);
        if let Some(song) = &mut self.song {
            song.flags |= TransportFlags::HAS_TEMPO | TransportFlags::HAS_BEATS_TIMELINE;
            (song.tempo, song.song_pos_beats) = (beats_per_minute, BeatTime::from_float(position_beats));
        }
    }

    fn tail_samples(&mut self) -> u32 {
        let plugin = self.plugin.plugin_handle();
        plugin.get_extension::<PluginTail>().map_or(0, |tail| tail.get(&plugin).to_raw())
    }

    fn take_note_ends(&mut self) -> Vec<i32> {
        self.note_ends.drain(..).collect()
    }
}

impl Drop for ClapProcessor {
    fn drop(&mut self) {
        self.plugin.ensure_processing_stopped();
    }
}

pub(super) fn push(time: u32, message: Message, params: &ParamTable, events: &mut EventBuffer) {
    match message {
        Message::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
        Message::NoteOn(note, velocity) => events.push(&NoteOnEvent::new(time, note, velocity)),
        Message::TunedNoteOn(note, velocity, semitones) => {
            events.push(&NoteOnEvent::new(time, note, velocity));
            events.push(&NoteExpressionEvent::new(time, note, NoteExpressionType::Tuning, semitones));
        }
        Message::NoteOff(notes) => events.push(&NoteOffEvent::new(time, notes, 0.0)),
        Message::Choke(notes) => events.push(&NoteChokeEvent::new(time, notes)),
        Message::Expression(notes, kind, value) => {
            events.push(&NoteExpressionEvent::new(time, notes, kind, value))
        }
        Message::Param(param, place) => {
            let (id, highest) = params[&param];
            events.push(&ParamValueEvent::new(time, id, Pckn::match_all(), place * highest));
        }
    }
}
