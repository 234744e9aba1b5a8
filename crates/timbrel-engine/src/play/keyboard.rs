//! What each event does to the controls and the voices.

use std::sync::Arc;

use timbrel_dsp::synth::{Handling, Mixer};
use timbrel_instrument::{Dampers, Kind};

use super::controls::{Controls, Mode};
use super::free_strings::FreeStrings;
use super::joining::HAND_OVER_S;
use super::pedal_noise::PedalNoise;
use super::targets;
use super::voice::Voice;
use super::voices::Voices;
use crate::depot::{Lease, Rack};
use crate::event::{ALL_NOTES_OFF, ALL_SOUND_OFF, CHANNELS, NoteName, SUSTAIN};
use crate::{Event, Notes, Param, Settings};

/// As fast as a note can end without a click.
const CHOKE_S: f32 = 0.015;
const MOST_KEYS_DOWN: usize = 256;

const SOSTENUTO: u8 = 66;

/// A key that is down.
#[derive(Clone, Copy)]
pub(super) struct Press {
    pub name: NoteName,
    pub velocity: f32,
    pub semitones: f32,
}

/// What a part remembers of its latest notes.
#[derive(Clone, Copy)]
pub(super) struct Past {
    /// Where a glide starts.
    pub pitch: Option<f32>,
    pub released_s: f64,
}

impl Past {
    const NONE: Self = Self { pitch: None, released_s: f64::NEG_INFINITY };
}

pub(crate) struct Keyboard {
    pub controls: Controls,
    pub voices: Voices,
    pub rack: Arc<Rack>,
    /// The latest instrument that was ready, which plays while another loads.
    pub(super) stand_in: Arc<Lease>,
    /// Oldest first. Mono playing returns to them.
    keys_down: Vec<Press>,
    pub(super) parts: [Past; CHANNELS],
    free_strings: FreeStrings,
    pedal_noise: PedalNoise,
}

impl Keyboard {
    pub(crate) fn new(settings: Settings, hop_s: f32, rack: Arc<Rack>, stand_in: Arc<Lease>) -> Self {
        let (controls, voices) = (Controls::new(settings), Voices::new(hop_s));
        let keys_down = Vec::with_capacity(MOST_KEYS_DOWN);
        let (free_strings, pedal_noise) = (FreeStrings::new(hop_s), PedalNoise::default());
        Self {
            controls,
            voices,
            rack,
            stand_in,
            keys_down,
            parts: [Past::NONE; CHANNELS],
            free_strings,
            pedal_noise,
        }
    }

    /// Leaves the controls alone.
    pub(crate) fn reset(&mut self, seed: u64) {
        self.forget_playing();
        self.voices.reset(seed);
        self.hush();
    }

    /// Ends what sounds beside the voices.
    pub(crate) fn hush(&mut self) {
        self.free_strings.silence(|_| true);
        self.pedal_noise = PedalNoise::default();
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.voices.count() == 0 && self.free_strings.is_silent() && self.pedal_noise.is_silent()
    }

    /// Adds what sounds beside the voices, once they have added their frames.
    pub(crate) fn add_accompaniment(&mut self, mixer: &mut Mixer) {
        let (controls, tuning) = (&self.controls, &self.rack.tuning);
        let pitch = |&Press { name, semitones, .. }: &Press| {
            Some((name.channel, controls.pitch(tuning, name.channel, name.key)? + semitones))
        };
        let keys_down = self.keys_down.iter().filter_map(pitch);
        self.free_strings.add_frames(&self.voices.sounding, keys_down, controls, mixer.spectrum());
        self.pedal_noise.add_frame(mixer.hop_s(), mixer.spectrum());
    }

    fn forget_playing(&mut self) {
        self.keys_down.clear();
        self.parts = [Past::NONE; CHANNELS];
    }

    /// Takes up a new rack. Held notes that a stand-in began are played again on the instrument that they were meant for.
    pub(crate) fn change_rack(&mut self, rack: Arc<Rack>, now_s: f64) {
        self.rack = rack;
        for index in 0..self.keys_down.len() {
            let press @ Press { name, .. } = self.keys_down[index];
            let is_ready =
                |voice: &Voice| voice.stroke.stands_in_for.is_some_and(|s| self.rack.lease(s).is_some());
            let mut is_replaced = false;
            for voice in &mut self.voices.sounding {
                if voice.stroke.name == name && voice.is_key_down && !voice.is_fading() && is_ready(voice) {
                    voice.fade_out(HAND_OVER_S);
                    is_replaced = true;
                }
            }
            if is_replaced {
                self.play(press, now_s);
            }
        }
    }

    /// `event` has passed [`Event::checked`].
    pub(crate) fn handle(&mut self, event: Event, now_s: f64) {
        match event {
            Event::NoteOn { channel, key, id, velocity } => {
                self.press(Press { name: NoteName { channel, key, id }, velocity, semitones: 0.0 }, now_s);
            }
            Event::TunedNoteOn { channel, key, id, velocity, semitones } => {
                self.press(Press { name: NoteName { channel, key, id }, velocity, semitones }, now_s);
            }
            Event::NoteOff(notes) => self.release(|_, name| notes.contains(name), now_s),
            Event::Choke(notes) => self.choke(|_, name| notes.contains(name)),
            Event::Expression { notes, kind, value } => {
                self.voices_of(notes).for_each(|voice| voice.express(kind, value));
            }
            Event::Control { channel, number, value } => self.control(channel, number, value, now_s),
            Event::Panic => {
                self.choke(|_, _| true);
                self.controls.reset();
                self.forget_playing();
            }
            setting => self.controls.handle(setting),
        }
    }

    pub(crate) fn update_dampers(&mut self, now_s: f64) {
        self.voices.sounding.iter_mut().for_each(|voice| voice.update_damper(&self.controls, now_s));
    }

    /// Lets go of every key and pedal.
    pub(crate) fn let_go(&mut self, now_s: f64) {
        for channel in &mut self.controls.channels {
            (channel.gestures.sustain, channel.gestures.sostenuto) = (0.0, None);
        }
        self.release(|_, _| true, now_s);
    }

    pub(crate) fn is_playing(&self, notes: Notes) -> bool {
        self.voices.sounding.iter().any(|voice| notes.contains(voice.stroke.name))
            || self.keys_down.iter().any(|press| notes.contains(press.name))
    }

    fn voices_of(&mut self, notes: Notes) -> impl Iterator<Item = &mut Voice> {
        self.voices.sounding.iter_mut().filter(move |voice| notes.contains(voice.stroke.name))
    }

    fn control(&mut self, channel: u8, number: u8, value: f32, now_s: f64) {
        let is_reached = |controls: &Controls, name: NoteName| controls.reaches(channel, name.channel);
        match number {
            SOSTENUTO => {
                let down = self.keys_down.iter().filter(|press| is_reached(&self.controls, press.name));
                let down = down.fold(0, |keys, press| keys | 1 << press.name.key);
                let held = &mut self.controls.channels[usize::from(channel)].gestures.sostenuto;
                *held = (value >= 0.5).then(|| held.unwrap_or(down));
            }
            ALL_SOUND_OFF => {
                self.choke(is_reached);
                self.free_strings.silence(|own| self.controls.reaches(channel, own));
            }
            ALL_NOTES_OFF.. => self.release(is_reached, now_s),
            _ => {}
        }
        let damping_before = self.controls.pedal_damping(channel);
        self.controls.control(channel.into(), number, value);
        if number == SUSTAIN {
            self.move_pedal(channel, damping_before - self.controls.pedal_damping(channel));
        }
        self.update_dampers(now_s);
    }

    fn move_pedal(&mut self, channel: u8, lift: f32) {
        let manner = self.rack.lease(self.controls.slot(channel)).and_then(|lease| lease.manner());
        if lift != 0.0 && manner.is_some_and(|manner| manner.dampers == Dampers::Pedal) {
            let (playing, settings) = (
                self.controls.playing(channel, None, &self.controls.variation(channel)),
                self.controls.settings_of(channel),
            );
            let handling = targets::channel_handling(&playing, &settings);
            let gain = targets::struck_gain(&playing) * handling.noise * settings.get(Param::Action);
            self.pedal_noise.stir(lift, Handling { gain, ..handling });
        }
    }

    fn press(&mut self, press: Press, now_s: f64) {
        self.keys_down.retain(|other| other.name != press.name);
        if self.keys_down.len() == MOST_KEYS_DOWN {
            self.keys_down.remove(0);
        }
        self.keys_down.push(press);
        self.play(press, now_s);
    }

    fn release(&mut self, is_meant: impl Fn(&Controls, NoteName) -> bool, now_s: f64) {
        self.keys_down.retain(|press| !is_meant(&self.controls, press.name));
        let mut mono_parts = 0_u128;
        for voice in self.voices.sounding.iter().filter(|voice| voice.is_key_down && !voice.is_fading()) {
            let name = voice.stroke.name;
            if is_meant(&self.controls, name) && self.mode(name.channel, voice.kind()) != Mode::Poly {
                mono_parts |= 1 << self.controls.part(name.channel);
            }
        }
        for part in (0..CHANNELS).filter(|part| mono_parts >> part & 1 == 1) {
            let latest = self.keys_down.iter().rfind(|press| self.controls.part(press.name.channel) == part);
            if let Some(&press) = latest {
                self.play(press, now_s);
            }
        }
        for voice in &mut self.voices.sounding {
            if voice.is_key_down && is_meant(&self.controls, voice.stroke.name) {
                self.parts[self.controls.part(voice.stroke.name.channel)].released_s = now_s;
                voice.release(&self.controls);
            }
        }
        self.update_dampers(now_s);
    }

    fn choke(&mut self, is_meant: impl Fn(&Controls, NoteName) -> bool) {
        self.keys_down.retain(|press| !is_meant(&self.controls, press.name));
        let meant =
            self.voices.sounding.iter_mut().filter(|voice| is_meant(&self.controls, voice.stroke.name));
        meant.for_each(|voice| voice.fade_out(CHOKE_S));
    }

    pub(super) fn mode(&self, channel: u8, kind: Kind) -> Mode {
        if kind == Kind::Percussion { Mode::Poly } else { self.controls.mode(channel) }
    }
}
