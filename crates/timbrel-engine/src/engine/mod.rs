//! Takes the events and parameters of one instance.

mod blocks;
mod loading;

use timbrel_dsp::synth::Mixer;

use crate::error::{Error, Result};
use crate::event::{ALL_SOUND_OFF, Exclusive, PORT_CHANNELS, SUSTAIN};
use crate::midi::GeneralMidi;
use crate::output::Output;
use crate::pace::Pace;
use crate::play::{Keyboard, MidiSetup, Workload};
use crate::worker::Worker;
use crate::{Event, Handle, Notes, Param, Settings, Slot, System};

/// Time enough for a choked voice, or the last frames of any, to leave the mixer.
const AFTERMATH_S: f64 = 0.04;

/// The side of an instance that lives on the audio thread. [`Handle::start`] makes one.
///
/// No method shown here allocates, frees, locks or runs the network. Dropping it does, as it ends the worker thread.
pub struct Engine {
    handle: Handle,
    worker: Worker,
    keyboard: Keyboard,
    general_midi: GeneralMidi,
    mixer: Mixer,
    output: Output,
    pace: Pace,
    /// Whether the worker has let a bounce wait in vain, and not answered since.
    worker_is_stuck: bool,
    rate_hz: f64,
    seed: u64,
    /// Samples since the start or the last reset.
    position: u64,
    workload: Workload,
    quiet_from_s: f64,
    /// Until then the tails are cut, unless another channel plays on.
    hush_until_s: f64,
    /// Whether the host has been given any audio, and so may be running against a clock.
    is_under_way: bool,
    /// A song's resets count even when one instrument plays all of it.
    plays_song: bool,
}

impl Engine {
    /// The most notes that sound at once. The next takes the voice that will be missed least.
    pub const POLYPHONY: usize = 160;

    pub(crate) fn new(handle: Handle, rate_hz: f32, settings: &Settings, seed: u64) -> Result<Self> {
        if !(1000.0..=768_000.0).contains(&rate_hz) {
            return Err(Error::Rate(rate_hz));
        }
        let chosen = handle.chosen_slots(settings);
        let mut slot = Slot::PIANO;
        for each in Slot::all().filter(|slot| chosen & slot.bit() != 0) {
            handle.depot.prepare(each)?;
            // A kit is a poor stand-in for an instrument that is still loading.
            slot = if each == Slot::DRUMS && chosen != each.bit() { slot } else { each };
        }
        // Another thread may restore a state between the loading and the looking.
        let (lease, rack) = loop {
            handle.depot.prepare(slot)?;
            let rack = handle.depot.rack();
            if let Some(lease) = rack.lease(slot) {
                break (lease.clone(), rack);
            }
        };
        let mixer = Mixer::new(rate_hz);
        let keyboard = Keyboard::new(settings.clone(), mixer.hop_s(), rack, lease);
        let mut engine = Self {
            worker: Worker::spawn(handle.depot.clone())?,
            output: Output::new(rate_hz, &keyboard),
            handle,
            keyboard,
            general_midi: GeneralMidi::new(),
            mixer,
            pace: Pace::default(),
            worker_is_stuck: false,
            rate_hz: rate_hz.into(),
            seed,
            position: 0,
            workload: Workload::default(),
            quiet_from_s: 0.0,
            hush_until_s: 0.0,
            is_under_way: false,
            plays_song: false,
        };
        engine.reset();
        Ok(engine)
    }

    /// Sets a parameter from the next sample on. The engine smooths the change.
    pub fn set(&mut self, param: Param, value: f32) {
        if !self.keyboard.controls.set(param, value) {
            return;
        }
        match param {
            Param::Instrument | Param::Library | Param::Multi | Param::Second => self.ask_for_chosen(),
            _ if Param::CHANNELS.contains(&param) => self.ask_for_chosen(),
            Param::Mpe => self.keyboard.update_dampers(self.now_s()),
            Param::Room | Param::RoomTime | Param::Gain | Param::Azimuth | Param::Distance | Param::Echo => {
                self.output.follow(&self.keyboard, self.is_silent());
            }
            _ => {}
        }
    }

    /// Gives the tempo in quarter notes per minute, which is 120 until then. The position of the next sample, in
    /// quarter notes, keeps synced waves on the beat.
    pub fn set_tempo(&mut self, beats_per_minute: f64, position_beats: Option<f64>) {
        let now_s = self.now_s();
        self.keyboard.voices.clock.follow(beats_per_minute, position_beats, now_s);
    }

    /// Makes an event happen just before the next sample.
    pub fn send(&mut self, event: Event) {
        self.send_on_port(0, event);
    }

    /// Sends the events of a complete MIDI message.
    pub fn send_midi(&mut self, message: &[u8]) {
        Event::each_from_midi(message, |event| self.send(event));
    }

    pub(crate) fn send_on_port(&mut self, port: u8, event: Event) {
        if !matches!(event, Event::NoteOff(_) | Event::Control { number: SUSTAIN, .. }) {
            self.keyboard.controls.count_change();
        }
        let first = usize::from(port) * PORT_CHANNELS;
        let (port, now_s) = (first..first + PORT_CHANNELS, self.now_s());
        let Some(event) = event.checked().map(|event| event.shifted(first as u8)) else { return };
        let is_multi_timbral = self.keyboard.controls.settings.is_multi_timbral();
        self.general_midi.follow(event, port.clone(), &self.handle.depot.programs);
        match event {
            Event::NoteOn { channel, key, .. } | Event::TunedNoteOn { channel, key, .. } => {
                self.assign_patch(channel, key);
                self.ready_instrument(self.keyboard.controls.slot(channel));
                if let Some(second) = self.keyboard.controls.settings.second_slot() {
                    self.ready_instrument(second);
                }
            }
            // Whether the pedal makes a noise depends on the instrument.
            Event::Control { channel, number: SUSTAIN, value } if is_multi_timbral => {
                self.assign_patch(channel, 0);
                if value > 0.0 {
                    self.ready_instrument(self.slot(channel));
                }
            }
            Event::Instrument { slot, .. } if !self.plays_song => self.ask_for(slot),
            Event::Program { .. } if is_multi_timbral => self.ask_for_chosen(),
            // A host's track of one instrument has no use for the setup of a whole sound module.
            Event::System(System(Exclusive::Reset { .. } | Exclusive::ScaleStep { .. }))
                if !is_multi_timbral && !self.plays_song =>
            {
                return;
            }
            _ => {}
        }
        self.keyboard.handle_from(port, event, now_s);
        // On a host's track of one instrument the breath may be a wind controller's, which takes its velocity from it.
        if is_multi_timbral || self.plays_song {
            self.keyboard.controls.watch_breath(event, now_s);
        }
        if let Event::Panic
        | Event::Control { number: ALL_SOUND_OFF, .. }
        | Event::System(System(Exclusive::Reset { .. })) = event
        {
            self.hush_until_s = now_s + AFTERMATH_S;
        }
    }

    /// Says that the host is bouncing, so that the engine may wait for its worker. It also finds that out for
    /// itself, when it runs well ahead of the clock.
    pub fn set_offline(&mut self, is_offline: bool) {
        self.pace.is_offline = is_offline;
    }

    /// Makes [`set_offline`](Self::set_offline) the only sign of a bounce, for a host that says which it is. A live
    /// engine then never waits, however far ahead of the clock it runs.
    pub fn rely_on_offline_flag(&mut self) {
        self.pace.is_stated = true;
    }

    /// What MIDI has set and does not send again. This allocates.
    #[doc(hidden)]
    pub fn midi_setup(&self) -> MidiSetup {
        self.keyboard.controls.midi_setup()
    }

    /// Resets the engine, but to that setup. A parameter that has moved since takes over from it as usual.
    /// This frees memory.
    #[doc(hidden)]
    pub fn reset_to(&mut self, setup: MidiSetup) {
        self.keyboard.controls.adopt(setup);
        self.reset_keeping_setup();
    }

    /// Resets all but its own [`midi_setup`](Self::midi_setup).
    #[doc(hidden)]
    pub fn reset_keeping_setup(&mut self) {
        self.keyboard.controls.let_go();
        self.fall_silent();
    }

    /// Whether any of these notes is down or still sounds.
    #[doc(hidden)]
    pub fn is_playing(&self, notes: Notes) -> bool {
        self.keyboard.is_playing(notes)
    }

    /// Falls silent at once, and plays from here on as a new engine with these parameters would.
    pub fn reset(&mut self) {
        self.keyboard.controls.reset();
        self.fall_silent();
    }

    fn fall_silent(&mut self) {
        self.keyboard.reset(self.seed);
        self.mixer.reset();
        self.output.reset(&self.keyboard);
        self.pace.reset();
        self.workload = Workload::default();
        (self.position, self.quiet_from_s, self.hush_until_s) = (0, 0.0, 0.0);
        self.handle.meters.show_voices(0, 0);
        self.handle.meters.show_channels(0, |_| 0);
    }

    /// Whether every note and tail has ended.
    pub fn is_silent(&self) -> bool {
        self.keyboard.is_silent() && self.now_s() >= self.quiet_from_s && self.output.is_silent()
    }

    /// Gets ready for the first message of a song, whose instruments load when they first play.
    pub(crate) fn begin_song(&mut self, follows_programs: bool) {
        self.plays_song = true;
        self.set_offline(true);
        self.set(Param::Multi, follows_programs.into());
        self.general_midi = GeneralMidi::new();
        self.handle.depot.programs.restore(None);
    }

    /// The source of the notes' phases and timing.
    pub(crate) fn random(&mut self) -> &mut fastrand::Rng {
        &mut self.keyboard.voices.random
    }

    /// The channel whose pedal holds this one's notes: its MPE master, or itself.
    pub(crate) fn pedalling_channel(&self, channel: u8) -> u8 {
        self.keyboard.controls.part(channel) as u8
    }

    /// The slot that a channel's latest note played.
    pub(crate) fn slot(&self, channel: u8) -> Slot {
        self.keyboard.controls.slot(channel)
    }

    /// Lets go of every key and pedal.
    pub(crate) fn let_go(&mut self) {
        self.keyboard.let_go(self.now_s());
    }

    pub(crate) fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    fn now_s(&self) -> f64 {
        self.position as f64 / self.rate_hz
    }
}
