//! Which strings are free to ring in sympathy, and which notes stir them.

use timbrel_dsp::synth::{Handling, HopSpectrum, Sympathy};
use timbrel_instrument::Dampers;

use super::controls::Controls;
use super::voice::Voice;
use crate::Param;
use crate::sound::Stringing;

/// The parts whose strings can ring at one time.
const MOST_PARTS: usize = 3;
/// How long a stroke's noise counts as its knock.
const KNOCK_S: f32 = 0.05;

pub(super) struct FreeStrings {
    parts: Vec<Part>,
}

struct Part {
    sympathy: Sympathy,
    /// One of the part's channels, and its instrument's strings.
    owner: Option<(u8, Stringing)>,
    handling: Handling,
}

impl FreeStrings {
    pub(super) fn new(hop_s: f32) -> Self {
        let part = |_| Part { sympathy: Sympathy::new(hop_s), owner: None, handling: Handling::default() };
        Self { parts: (0..MOST_PARTS).map(part).collect() }
    }

    pub(super) fn reset(&mut self) {
        for part in self.parts.iter_mut().filter(|part| part.owner.is_some()) {
            part.sympathy.reset();
            part.owner = None;
        }
    }

    pub(super) fn is_silent(&self) -> bool {
        self.parts.iter().all(|part| part.owner.is_none())
    }

    /// `voices` have added their frames. `keys_down` are channels and pitches, of notes that have died away too.
    pub(super) fn add_frames(
        &mut self,
        voices: &[Voice],
        keys_down: impl Iterator<Item = (u8, f32)> + Clone,
        controls: &Controls,
        to: &mut HopSpectrum,
    ) {
        voices
            .iter()
            .filter(|voice| voice.has_started() && !voice.is_fading())
            .for_each(|voice| self.hear(voice, controls));
        for Part { sympathy, owner, handling } in &mut self.parts {
            let Some((channel, stringing)) = *owner else { continue };
            let pedal_damping = controls.pedal_damping(channel);
            let mut dampings = std::array::from_fn(|string| stringing.damping(string, pedal_damping));
            let held = voices.iter().filter(|voice| voice.is_held());
            let held =
                held.map(|voice| (voice.stroke.name.channel, voice.stroke.pitch)).chain(keys_down.clone());
            for (_, pitch) in held.filter(|&(other, _)| controls.part(other) == controls.part(channel)) {
                dampings[string_at(pitch)] = 0.0;
            }
            sympathy.add_frame(&dampings, controls.settings.get(Param::Resonance), handling, to);
            owner.take_if(|_| sympathy.is_silent());
        }
    }

    fn hear(&mut self, voice: &Voice, controls: &Controls) {
        let (Some(stringing), channel) = (voice.stroke.lease.stringing, voice.stroke.name.channel) else {
            return;
        };
        // A hand keeps the other strings still, unless the pedal says to let all ring.
        let is_muted = stringing.dampers == Dampers::Hand && controls.pedal_damping(channel) == 1.0;
        if is_muted || controls.settings.get(Param::Resonance) == 0.0 {
            return;
        }
        let is_own =
            |part: &Part| part.owner.is_some_and(|(other, _)| controls.part(other) == controls.part(channel));
        let own = self.parts.iter().position(is_own);
        let Some(place) = own.or_else(|| self.parts.iter().position(|part| part.owner.is_none())) else {
            return;
        };
        let (part, player) = (&mut self.parts[place], &voice.notes.first.player);
        (part.owner, part.handling) =
            (Some((channel, stringing)), Handling { gain: 1.0, ..*voice.handling() });
        part.sympathy.hear(string_at(voice.stroke.pitch), &player.tone, 1.0 - voice.morph());
        if voice.age_s < KNOCK_S {
            part.sympathy.hear_knock(
                player.noise_db(),
                voice.notes.first.gain * (1.0 - voice.morph()),
                (controls.master_semitones() / 12.0).exp2(),
            );
        }
    }
}

fn string_at(pitch: f32) -> usize {
    (pitch.round() as usize).min(Sympathy::STRINGS - 1)
}
