//! What each event does to the controls and the voices.

use std::sync::Arc;

use timbrel_instrument::Kind;

use super::controls::{Controls, Mode};
use super::drums::{chokes_hi_hat, is_hi_hat, recorded_drum};
use super::motion::Glide;
use super::voice::{Stroke, Voice};
use super::voices::Voices;
use crate::depot::{Lease, Rack};
use crate::event::{CHANNELS, NoteName};
use crate::{Event, Notes, Param, Settings};

/// As fast as a note can end without a click.
const CHOKE_S: f32 = 0.015;
/// One note giving way to the next, in mono playing or under a closing hi-hat.
const HAND_OVER_S: f32 = 0.04;
/// An earlier stroke of a key fades under the attack of the next.
const RESTRIKE_S: f32 = 0.12;
const MOST_KEYS_DOWN: usize = 256;

const SOSTENUTO: u8 = 66;
const ALL_SOUND_OFF: u8 = 120;
/// The mode messages after this one end notes too.
const ALL_NOTES_OFF: u8 = 123;

/// A key that is down.
#[derive(Clone, Copy)]
struct Press {
    name: NoteName,
    velocity: f32,
    semitones: f32,
}

pub(crate) struct Keyboard {
    pub controls: Controls,
    pub voices: Voices,
    pub rack: Arc<Rack>,
    /// The latest instrument that was ready, which plays while another loads.
    stand_in: Arc<Lease>,
    /// Oldest first. Mono playing returns to them.
    keys_down: Vec<Press>,
    /// For each part, where a glide starts.
    last_pitches: [Option<f32>; CHANNELS],
}

impl Keyboard {
    pub(crate) fn new(settings: Settings, hop_s: f32, rack: Arc<Rack>, stand_in: Arc<Lease>) -> Self {
        let (controls, voices) = (Controls::new(settings), Voices::new(hop_s));
        let keys_down = Vec::with_capacity(MOST_KEYS_DOWN);
        Self { controls, voices, rack, stand_in, keys_down, last_pitches: [None; CHANNELS] }
    }

    pub(crate) fn reset(&mut self, seed: u64) {
        self.forget_playing();
        self.voices.reset(seed);
    }

    fn forget_playing(&mut self) {
        self.controls.reset();
        self.keys_down.clear();
        self.last_pitches = [None; CHANNELS];
    }

    /// Takes up a new rack. Held notes that a stand-in began are played again on the instrument that they were meant for.
    pub(crate) fn change_rack(&mut self, rack: Arc<Rack>) {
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
                self.play(press);
            }
        }
    }

    /// `event` has passed [`Event::checked`].
    pub(crate) fn handle(&mut self, event: Event, now_s: f64) {
        match event {
            Event::NoteOn { channel, key, id, velocity } => {
                self.press(Press { name: NoteName { channel, key, id }, velocity, semitones: 0.0 });
            }
            Event::TunedNoteOn { channel, key, id, velocity, semitones } => {
                self.press(Press { name: NoteName { channel, key, id }, velocity, semitones });
            }
            Event::NoteOff(notes) => self.release(|_, name| notes.contains(name), now_s),
            Event::Choke(notes) => self.choke(|_, name| notes.contains(name)),
            Event::Expression { notes, kind, value } => {
                self.voices_of(notes).for_each(|voice| voice.express(kind, value));
            }
            Event::Control { channel, number, value } => self.control(channel, number, value, now_s),
            Event::Panic => {
                self.choke(|_, _| true);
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
            ALL_SOUND_OFF => self.choke(is_reached),
            ALL_NOTES_OFF.. => self.release(is_reached, now_s),
            _ => {}
        }
        self.controls.control(channel.into(), number, value);
        self.update_dampers(now_s);
    }

    fn press(&mut self, press: Press) {
        self.keys_down.retain(|other| other.name != press.name);
        if self.keys_down.len() == MOST_KEYS_DOWN {
            self.keys_down.remove(0);
        }
        self.keys_down.push(press);
        self.play(press);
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
                self.play(press);
            }
        }
        for voice in &mut self.voices.sounding {
            if is_meant(&self.controls, voice.stroke.name) {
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

    fn mode(&self, channel: u8, kind: Kind) -> Mode {
        if kind == Kind::Percussion { Mode::Poly } else { self.controls.mode(channel) }
    }

    fn play(&mut self, press @ Press { name, .. }: Press) {
        let Some(mut stroke) = self.stroke(press) else { return };
        let (part, mode) = (self.controls.part(name.channel), self.mode(name.channel, stroke.lease.kind));
        let source = self.controls.channels[part].gestures.glide_source.take();
        let glide_s = self.controls.glide_s(name.channel, source.is_some());
        let last_pitch = self.last_pitches[part].replace(stroke.pitch);

        if (mode != Mode::Poly || source.is_some()) && self.hand_over(&stroke, mode, source, glide_s) {
            return;
        }

        // In legato playing a detached note starts on its pitch.
        let from = source
            .and_then(|key| self.pitch(name.channel, key))
            .or(last_pitch.filter(|_| mode != Mode::Legato));
        if let (Some(from), true) = (from, stroke.lease.kind != Kind::Percussion) {
            stroke.glide = Glide::new(from - stroke.pitch, glide_s);
        }
        self.make_way_for(&stroke);
        self.voices.add(&stroke, self.controls.settings_of(name.channel).get(Param::Unison) as usize);
    }

    /// Slurs a note of the part to `stroke` if one can be, and tells whether it did. In mono playing the others end.
    fn hand_over(&mut self, stroke: &Stroke, mode: Mode, source: Option<u8>, glide_s: f32) -> bool {
        let part = self.controls.part(stroke.name.channel);
        let in_part =
            |voice: &Voice| self.controls.part(voice.stroke.name.channel) == part && !voice.is_fading();
        let can_slur = |voice: &&Voice| {
            let is_joined = mode == Mode::Legato || source == Some(voice.stroke.name.key);
            let is_pitched =
                voice.kind() != Kind::Percussion && Arc::ptr_eq(&voice.stroke.lease, &stroke.lease);
            is_joined && is_pitched && in_part(voice) && voice.is_key_down && voice.stroke.name != stroke.name
        };
        let slurred = self.voices.sounding.iter().rfind(can_slur).map(|voice| voice.stroke_number);
        for voice in self.voices.sounding.iter_mut().filter(|voice| in_part(voice)) {
            if Some(voice.stroke_number) == slurred {
                voice.slur(stroke, glide_s);
            } else if mode != Mode::Poly {
                voice.fade_out(HAND_OVER_S);
            }
        }
        slurred.is_some()
    }

    fn pitch(&self, channel: u8, key: u8) -> Option<f32> {
        self.controls.pitch(&self.rack.tuning, channel, key)
    }

    /// `None` for a key that the tuning leaves silent.
    fn stroke(&mut self, Press { name, velocity, semitones }: Press) -> Option<Stroke> {
        let slot = self.controls.slot(name.channel);
        let ready = self.rack.lease(slot).inspect(|&lease| self.stand_in = lease.clone());
        let lease = self.stand_in.clone();
        let pitch = match lease.kind {
            Kind::Percussion => recorded_drum(name.key, &lease.drum_keys).into(),
            _ => self.pitch(name.channel, name.key)? + semitones,
        };
        let exponent = 3_f32.powf(-self.controls.settings_of(name.channel).get(Param::VelocityCurve));
        Some(Stroke {
            name,
            lease,
            stands_in_for: ready.is_none().then_some(slot),
            pitch,
            velocity: (127.0 * velocity.powf(exponent)).max(1.0),
            soft_pedal: self.controls.soft_pedal(name.channel),
            glide: Glide::default(),
            variation: self.controls.variation(name.channel),
        })
    }

    /// Keeps repeated strokes of a key from piling up, and closes the hi-hat.
    fn make_way_for(&mut self, stroke: &Stroke) {
        let (new, kind, controls) = (stroke.name, stroke.lease.kind, &self.controls);
        let in_part = |voice: &Voice| controls.part(voice.stroke.name.channel) == controls.part(new.channel);
        // The same key held under another name, as in MPE, is a note of its own.
        let is_earlier = |voice: &Voice| {
            let is_another_note = || voice.is_key_down && voice.stroke.name != new;
            voice.stroke.name.key == new.key && in_part(voice) && !voice.is_fading() && !is_another_note()
        };
        // A soft stroke does not silence a loud one that still rings, and a cymbal rings under any.
        let rings_on = |voice: &&Voice| match kind {
            Kind::Decaying => voice.stroke.velocity > stroke.velocity,
            Kind::Sustained => !voice.is_held(),
            Kind::Percussion => true,
        };
        let survivors = self.voices.sounding.iter().filter(|voice| is_earlier(voice) && voice.has_started());
        let loudest =
            survivors.filter(rings_on).max_by(|a, b| a.note.level_db().total_cmp(&b.note.level_db()));
        let survivor = loudest.map(|voice| voice.stroke_number);

        let closes_hi_hat = kind == Kind::Percussion && chokes_hi_hat(new.key);
        for voice in &mut self.voices.sounding {
            let is_drum = || voice.kind() == Kind::Percussion && in_part(voice);
            if closes_hi_hat && is_drum() && is_hi_hat(voice.stroke.name.key) {
                voice.fade_out(HAND_OVER_S);
            } else if is_earlier(voice) && Some(voice.stroke_number) != survivor {
                voice.fade_out(RESTRIKE_S);
            }
        }
    }
}
