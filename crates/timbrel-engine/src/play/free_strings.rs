//! Which strings are free to ring in sympathy, and which notes stir them.

use timbrel_dsp::synth::{Handling, HopSpectrum, Sympathy};
use timbrel_instrument::Dampers;

use super::controls::Controls;
use super::targets::struck_gain;
use super::voice::Voice;
use crate::Param;
use crate::midi::Variation;
use crate::sound::Stringing;

/// The instruments whose strings can ring at one time.
const MOST_SETS: usize = 3;
/// How long a stroke's noise counts as its knock.
const KNOCK_S: f32 = 0.05;
/// How much of the way to its channel's volume a set's gain goes in each hop.
const GAIN_SHARE: f32 = 0.3;

pub(super) struct FreeStrings {
    sets: Vec<Set>,
}

/// The strings of one instrument. They hear its notes without the channel's volume, and sound with it.
struct Set {
    sympathy: Sympathy,
    owner: Option<Owner>,
    handling: Handling,
}

#[derive(Clone, Copy)]
struct Owner {
    /// One of its part's.
    channel: u8,
    is_second: bool,
    stringing: Stringing,
    variation: Variation,
}

impl FreeStrings {
    pub(super) fn new(hop_s: f32) -> Self {
        let set = |_| Set { sympathy: Sympathy::new(hop_s), owner: None, handling: Handling::default() };
        Self { sets: (0..MOST_SETS).map(set).collect() }
    }

    /// Stops the strings of the channels that are meant.
    pub(super) fn silence(&mut self, is_meant: impl Fn(u8) -> bool) {
        for set in &mut self.sets {
            if set.owner.take_if(|owner| is_meant(owner.channel)).is_some() {
                set.sympathy.reset();
            }
        }
    }

    pub(super) fn is_silent(&self) -> bool {
        self.sets.iter().all(|set| set.owner.is_none())
    }

    /// `voices` have added their frames. `keys_down` are channels and pitches, of notes that have died away too.
    pub(super) fn add_frames(
        &mut self,
        voices: &[Voice],
        keys_down: impl Iterator<Item = (u8, f32)> + Clone,
        controls: &Controls,
        to: &mut HopSpectrum,
    ) {
        let is_due = self.sets.iter().any(|set| set.owner.is_some() && set.sympathy.is_due());
        for voice in voices.iter().filter(|voice| voice.has_started() && !voice.is_fading()) {
            if is_due || voice.age_s < KNOCK_S || self.is_silent() {
                self.hear(voice, controls);
            }
        }
        for Set { sympathy, owner, handling } in &mut self.sets {
            let Some(Owner { channel, stringing, variation, .. }) = *owner else { continue };
            if sympathy.is_due() {
                let mut dampings = stringing.dampings(controls.pedal_damping(channel));
                let held = voices.iter().filter(|voice| voice.is_held());
                let held = held
                    .map(|voice| (voice.stroke.name.channel, voice.stroke.pitch))
                    .chain(keys_down.clone());
                for (_, pitch) in held.filter(|&(other, _)| controls.part(other) == controls.part(channel)) {
                    dampings[string_at(pitch)] = 0.0;
                }
                sympathy.step(&dampings, controls.settings.get(Param::Resonance));
            }
            if sympathy.is_silent() {
                sympathy.reset();
                *owner = None;
                continue;
            }
            // The small term keeps a muted channel's gain from turning denormal.
            handling.gain += GAIN_SHARE
                * (struck_gain(&controls.playing(channel, None, &variation)) + 1e-9 - handling.gain);
            sympathy.add_frame(handling, to);
        }
    }

    fn hear(&mut self, voice: &Voice, controls: &Controls) {
        let (stroke, channel_gain) = (&voice.stroke, voice.channel_gain());
        let Some(stringing) = stroke.lease.stringing else { return };
        let (channel, is_second) = (stroke.name.channel, stroke.share.is_second());
        // A hand keeps the other strings still, unless the pedal says to let all ring.
        let is_muted = stringing.dampers == Dampers::Hand && controls.pedal_damping(channel) == 1.0;
        if is_muted || channel_gain < 0.01 || controls.settings.get(Param::Resonance) == 0.0 {
            return;
        }
        let is_own = |owner: Owner| {
            controls.part(owner.channel) == controls.part(channel) && owner.is_second == is_second
        };
        let own = self.sets.iter().position(|set| set.owner.is_some_and(is_own));
        let Some(place) = own.or_else(|| self.sets.iter().position(|set| set.owner.is_none())) else {
            return;
        };
        let (set, note) = (&mut self.sets[place], &voice.notes.first);
        set.handling =
            Handling { gain: own.map_or(channel_gain, |_| set.handling.gain), ..*voice.handling() };
        set.owner = Some(Owner { channel, is_second, stringing, variation: stroke.variation });

        let share = (1.0 - voice.morph()) / (channel_gain * channel_gain);
        if set.sympathy.is_due() {
            set.sympathy.hear(string_at(stroke.pitch), &note.player.tone, share);
        }
        if voice.age_s < KNOCK_S {
            let tuning = (controls.master_semitones() / 12.0).exp2();
            set.sympathy.hear_knock(note.player.noise_db(), note.gain * share.sqrt(), tuning);
        }
    }
}

fn string_at(pitch: f32) -> usize {
    (pitch.round() as usize).min(Sympathy::STRINGS - 1)
}
