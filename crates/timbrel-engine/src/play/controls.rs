//! Everything that is set, by parameter or by MIDI, and how it adds up for the notes of one channel.

use std::borrow::Cow;
use std::ops::Range;

use super::channel::{Channel, Gestures, Setup};
use super::key_tunings::KeyTunings;
use crate::event::{CHANNELS, NoteName, PORT_CHANNELS};
use crate::midi::Variation;
use crate::{Event, Param, Settings, Slot, Tuning};

const LAST_CHANNEL: usize = PORT_CHANNELS - 1;
/// The glide of the portamento switch when neither its time nor the glide parameter is set.
const DEFAULT_GLIDE_S: f32 = 0.15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Poly,
    Mono,
    Legato,
}

#[derive(Clone)]
pub(crate) struct Controls {
    pub settings: Settings,
    pub fine_tuning: f32,
    pub coarse_tuning: f32,
    pub master_volume: f32,
    /// On the heap, like the tunings, as a host may build and reset an engine on a small stack.
    pub(super) channels: Box<[Channel]>,
    pub(super) key_tunings: KeyTunings,
    /// Each channel's MPE master; itself, outside a zone. The channels that share one are a part.
    masters: [usize; CHANNELS],
    /// Changes with anything that a sounding note may follow, so that one that has arrived can skip looking.
    pub(super) revision: u32,
}

/// Zones, registered parameters, volumes and tunings, apart from any engine.
pub struct MidiSetup(Controls);

/// The controllers of a channel, combined with those of its MPE master.
pub(super) struct Playing {
    /// From bend and every kind of tuning but the scale's.
    pub semitones: f32,
    pub wheel: f32,
    pub vibrato_semitones: f32,
    pub pressure: f32,
    pub expression: f32,
    pub breath: f32,
    pub gain: f32,
    pub pan: f32,
    /// CC74, from -1 to 1.
    pub slide: f32,
    /// From 0 to 1: how much more of the note goes to the room, by CC91.
    pub room_send: f32,
    /// A bit for each key whose breath says the same as its velocity.
    doubled_keys: u128,
}

impl Playing {
    /// The velocity of a sustained note, before its breath scales it.
    pub(super) fn velocity(&self, key: u8, struck: f32) -> f32 {
        if self.doubled_keys >> key & 1 == 1 { 127.0 } else { struck }
    }
}

impl Controls {
    pub(crate) fn new(settings: Settings) -> Self {
        let mut controls = Self {
            settings,
            fine_tuning: 0.0,
            coarse_tuning: 0.0,
            master_volume: 1.0,
            channels: vec![Channel::default(); CHANNELS].into(),
            key_tunings: KeyTunings::new(),
            revision: 0,
            masters: std::array::from_fn(|channel| channel),
        };
        controls.follow_mpe_parameter();
        controls
    }

    pub(crate) fn reset(&mut self) {
        self.reset_port(0..CHANNELS);
        self.key_tunings.clear();
        self.count_change();
    }

    pub(crate) fn count_change(&mut self) {
        self.revision = self.revision.wrapping_add(1);
    }

    /// A song's reset. The first port speaks for the whole instrument.
    pub(super) fn reset_port(&mut self, port: Range<usize>) {
        for channel in port.clone() {
            (self.channels[channel], self.masters[channel]) = (Channel::default(), channel);
        }
        if port.start == 0 {
            (self.fine_tuning, self.coarse_tuning, self.master_volume) = (0.0, 0.0, 1.0);
            self.key_tunings.offers_first = false;
            self.follow_mpe_parameter();
        }
    }

    pub(crate) fn midi_setup(&self) -> MidiSetup {
        MidiSetup(self.clone())
    }

    /// Keeps only what MIDI sends once.
    pub(crate) fn let_go(&mut self) {
        self.channels.iter_mut().for_each(Channel::let_go);
    }

    pub(crate) fn adopt(&mut self, setup: MidiSetup) {
        let settings = std::mem::replace(self, setup.0).settings;
        for param in Param::ALL {
            self.set(param, settings.get(param));
        }
    }

    /// Tells whether the value changed. A parameter that moves takes over again from the MIDI that overrode it.
    pub(crate) fn set(&mut self, param: Param, value: f32) -> bool {
        let before = self.settings.get(param);
        self.settings.set(param, value);
        if self.settings.get(param) == before {
            return false;
        }
        self.count_change();
        if param == Param::Mpe {
            self.follow_mpe_parameter();
        }
        for channel in &mut self.channels {
            match param {
                Param::BendRange | Param::MpeBendRange => channel.bend_range = None,
                Param::VibratoDepth => channel.vibrato_depth = None,
                Param::Glide => channel.glide_s = None,
                Param::Multi => (channel.doubling, channel.patch) = Default::default(),
                Param::Mode => (channel.is_mono, channel.gestures.bend) = (None, 0.0),
                _ => {}
            }
        }
        true
    }

    /// Follows an event that sets something and touches no note.
    pub(super) fn handle(&mut self, event: Event) {
        let channels = &mut self.channels;
        match event {
            Event::Bend { channel, value } => channels[usize::from(channel)].gestures.bend = value,
            Event::Pressure { channel, value } => channels[usize::from(channel)].gestures.pressure = value,
            Event::Instrument { channel, slot } => channels[usize::from(channel)].slot = Some(slot),
            Event::FineTuning { semitones } => self.fine_tuning = semitones,
            Event::CoarseTuning { semitones } => self.coarse_tuning = semitones,
            Event::MasterVolume(volume) => self.master_volume = volume,
            _ => {}
        }
    }

    pub(crate) fn watch_breath(&mut self, event: Event, now_s: f64) {
        match event {
            Event::NoteOn { channel, key, velocity, .. }
            | Event::TunedNoteOn { channel, key, velocity, .. } => {
                let channel = &mut self.channels[usize::from(channel)];
                channel.doubling.note_on(key, velocity, channel.gestures.breath, now_s);
            }
            Event::Control { channel, number: 2, .. } => {
                let channel = &mut self.channels[usize::from(channel)];
                channel.doubling.breathe(channel.gestures.breath, now_s);
            }
            _ => {}
        }
    }

    /// Gives a channel's next notes an instrument of their own, or takes it away.
    pub(crate) fn assign(&mut self, channel: u8, patch: Option<(Slot, Variation)>) {
        self.channels[usize::from(channel)].patch = patch;
    }

    /// What a note that starts now keeps to its end.
    pub(super) fn variation(&self, channel: u8) -> Variation {
        let Channel { slot, patch, .. } = &self.channels[usize::from(channel)];
        patch.filter(|_| slot.is_none()).map_or(Variation::NONE, |(_, variation)| variation)
    }

    /// The parameters that a note plays with.
    pub(super) fn settings_for(&self, variation: &Variation) -> Cow<'_, Settings> {
        match variation.changes {
            [] => Cow::Borrowed(&self.settings),
            _ => Cow::Owned(variation.applied_to(&self.settings)),
        }
    }

    /// The parameters of a note that starts now on a channel.
    pub(super) fn settings_of(&self, channel: u8) -> Cow<'_, Settings> {
        self.settings_for(&self.variation(channel))
    }

    pub(super) fn control(&mut self, channel: usize, number: u8, value: f32) {
        match self.channels[channel].control(number, value) {
            Some(Setup::BendRange(semitones)) => {
                // The members of a zone share one range.
                let master = self.masters[channel];
                let shares =
                    |other: usize| master != channel && other != master && self.masters[other] == master;
                for other in (0..CHANNELS).filter(|&other| other == channel || shares(other)) {
                    self.channels[other].bend_range = Some(semitones);
                }
            }
            Some(Setup::MpeZone { members }) if matches!(channel % PORT_CHANNELS, 0 | LAST_CHANNEL) => {
                self.set_zone(channel, members.into());
            }
            _ => {}
        }
    }

    fn follow_mpe_parameter(&mut self) {
        let zone = self.settings.get(Param::Mpe) as usize;
        self.masters[..PORT_CHANNELS].iter_mut().zip(0..).for_each(|(master, channel)| *master = channel);
        self.channels[..PORT_CHANNELS].iter_mut().for_each(Channel::change_role);
        self.set_zone(if zone == 2 { LAST_CHANNEL } else { 0 }, if zone == 0 { 0 } else { LAST_CHANNEL });
    }

    /// A zone of no members is off, and claims not even its master's channel from the other zone.
    fn set_zone(&mut self, master: usize, members: usize) {
        let was_on = (0..CHANNELS).any(|other| other != master && self.masters[other] == master);
        for (index, (channel, own_master)) in self.channels.iter_mut().zip(&mut self.masters).enumerate() {
            if members > 0
                && index.abs_diff(master) <= members
                && index / PORT_CHANNELS == master / PORT_CHANNELS
            {
                *own_master = master;
            } else if was_on && *own_master == master {
                *own_master = index;
            } else {
                continue;
            }
            channel.change_role();
        }
    }

    pub(crate) fn part(&self, channel: u8) -> usize {
        self.masters[usize::from(channel)]
    }

    /// Whether a message on the channel `sent` is meant for the notes of `channel`.
    pub(super) fn reaches(&self, sent: u8, channel: u8) -> bool {
        sent == channel || usize::from(sent) == self.part(channel)
    }

    /// A channel, and its master if it has one.
    fn layers(&self, channel: u8) -> impl Iterator<Item = &Channel> + Clone {
        let (own, master) = (usize::from(channel), self.part(channel));
        [Some(own), (master != own).then_some(master)]
            .into_iter()
            .flatten()
            .map(|index| &self.channels[index])
    }

    fn gestures(&self, channel: u8) -> impl Iterator<Item = &Gestures> + Clone {
        self.layers(channel).map(|layer| &layer.gestures)
    }

    pub(crate) fn slot(&self, channel: u8) -> Slot {
        let Channel { slot, patch, .. } = &self.channels[usize::from(channel)];
        slot.or(patch.map(|(slot, _)| slot)).unwrap_or_else(|| self.settings.slot())
    }

    pub(super) fn mode(&self, channel: u8) -> Mode {
        let chosen =
            [Mode::Poly, Mode::Mono, Mode::Legato].get(self.settings.get(Param::Mode) as usize).copied();
        match (self.channels[self.part(channel)].is_mono, chosen.unwrap_or(Mode::Poly)) {
            (Some(false), _) => Mode::Poly,
            (Some(true), Mode::Poly) => Mode::Mono,
            (_, chosen) => chosen,
        }
    }

    /// The time of a glide to a new note. `is_asked_for` is for portamento control, which needs no switch.
    pub(super) fn glide_s(&self, channel: u8, is_asked_for: bool) -> f32 {
        let (part, glide_s) = (&self.channels[self.part(channel)], self.settings.get(Param::Glide) / 1000.0);
        if is_asked_for || part.gestures.portamento {
            part.glide_s.unwrap_or(if glide_s > 0.0 { glide_s } else { DEFAULT_GLIDE_S })
        } else {
            glide_s
        }
    }

    pub(super) fn soft_pedal(&self, channel: u8) -> f32 {
        self.gestures(channel).map(|gestures| gestures.soft).fold(0.0, f32::max)
    }

    /// How hard the sustain pedal lets the dampers press, from 0 to 1.
    pub(crate) fn pedal_damping(&self, channel: u8) -> f32 {
        self.gestures(channel).map(Gestures::damping).fold(1.0, f32::min)
    }

    /// The damping of a note whose key is up. Bows and breath know no half pedal.
    pub(super) fn damping(&self, note: NoteName, has_dampers: bool) -> f32 {
        let holds = |gestures: &Gestures| {
            gestures.sostenuto_holds(note.key) || !has_dampers && gestures.sustain >= 0.5
        };
        match self.gestures(note.channel).any(holds) {
            true => 0.0,
            false if has_dampers => self.pedal_damping(note.channel),
            false => 1.0,
        }
    }

    /// The tuning of the whole instrument, in semitones.
    pub(crate) fn master_semitones(&self) -> f32 {
        12.0 * (self.settings.get(Param::Tuning) / 440.0).log2() + self.fine_tuning
    }

    /// A zone's member as it is now. Any other channel's notes go on following it after their release.
    pub(super) fn member(&self, channel: u8) -> Option<&Channel> {
        (usize::from(channel) != self.part(channel)).then(|| &self.channels[usize::from(channel)])
    }

    /// `as_released` stands in for a member channel, which belongs to the next note by now.
    pub(super) fn playing(
        &self,
        channel: u8,
        as_released: Option<&Channel>,
        variation: &Variation,
    ) -> Playing {
        let member = self.member(channel).map(|now| as_released.unwrap_or(now));
        let layers = member.into_iter().chain([&self.channels[self.part(channel)]]);
        let (gestures, is_member) = (layers.clone().map(|layer| &layer.gestures), member.is_some());
        let ranges = [if is_member { Param::MpeBendRange } else { Param::BendRange }, Param::BendRange];
        let offsets = layers.clone().zip(ranges).map(|(layer, range)| {
            layer.gestures.bend * layer.bend_range.unwrap_or(self.settings.get(range)) + layer.fine_tuning
        });
        let depth = layers.clone().find_map(|layer| layer.vibrato_depth);
        Playing {
            semitones: self.master_semitones() + offsets.sum::<f32>() + variation.semitones,
            wheel: gestures.clone().map(|gestures| gestures.wheel).fold(0.0, f32::max),
            vibrato_semitones: depth.unwrap_or(self.settings.get(Param::VibratoDepth) / 100.0),
            pressure: gestures.clone().map(|gestures| gestures.pressure).fold(0.0, f32::max),
            expression: gestures.clone().map(|gestures| gestures.expression).product(),
            breath: gestures.filter_map(|gestures| gestures.breath).product(),
            doubled_keys: layers
                .clone()
                .filter(|layer| layer.gestures.breath.is_some())
                .fold(0, |keys, layer| keys | layer.doubling.keys),
            room_send: self.settings.get(Param::RoomSend)
                * layers.clone().map(|layer| layer.room_send).fold(0.0, f32::max),
            gain: variation.gain()
                * self.master_volume.powi(2)
                * layers.clone().map(Channel::gain).product::<f32>(),
            pan: self.settings.get(Param::Pan) + layers.clone().map(|layer| layer.pan).sum::<f32>(),
            slide: layers.map(|layer| layer.brightness).sum::<f32>(),
        }
    }

    /// The pitch at which a key is played; `None` for one that the tuning leaves silent.
    pub(super) fn pitch(&self, tuning: &Tuning, channel: u8, key: u8) -> Option<f32> {
        Some(tuning.pitch(key)? + self.key_tuning(channel, key) + self.transposition(channel, key))
    }

    pub(super) fn key_tuning(&self, channel: u8, key: u8) -> f32 {
        self.key_tunings.semitones(self.layers(channel).find_map(|layer| layer.key_tuning), key)
    }

    fn transposition(&self, channel: u8, key: u8) -> f32 {
        let own = |layer: &Channel| layer.coarse_tuning + layer.scale_cents[usize::from(key % 12)] / 100.0;
        self.variation(channel).value(Param::Transpose, &self.settings)
            + self.coarse_tuning
            + self.layers(channel).map(own).sum::<f32>()
    }
}
