//! What one voice plays: a note, or two that morph.

use timbrel_dsp::synth::{Handling, HopSpectrum, Morph, db_to_power, power_to_db};

use super::loaded::{LoadedInstrument, Strike};
use super::note::Note;
use super::voicing::Touch;

/// The instruments that the notes started with.
pub(crate) type Instruments<'a> = (&'a LoadedInstrument, Option<&'a LoadedInstrument>);

/// Each is boxed, because a note is large and moves between its pool and its voice.
pub(crate) struct VoiceNotes {
    pub first: Box<Note>,
    pub second: Option<Box<Note>>,
    morph: Option<Morph>,
    /// How far the latest frame was morphed.
    share: f32,
}

impl VoiceNotes {
    pub(crate) fn new(first: Box<Note>, second: Option<Box<Note>>) -> Self {
        Self { first, second, morph: None, share: 0.0 }
    }

    pub(crate) fn into_boxes(self) -> impl Iterator<Item = Box<Note>> {
        [self.first].into_iter().chain(self.second)
    }

    pub(crate) fn each(&self) -> impl Iterator<Item = &Note> {
        [&*self.first].into_iter().chain(self.second.as_deref())
    }

    pub(crate) fn each_mut(&mut self) -> impl Iterator<Item = &mut Note> {
        [&mut *self.first].into_iter().chain(self.second.as_deref_mut())
    }

    /// The one that is heard more.
    pub(crate) fn main(&self) -> &Note {
        self.second.as_deref().filter(|_| self.share > 0.5).unwrap_or(&self.first)
    }

    /// Loudness in dB relative to full scale, gain included.
    pub(crate) fn level_db(&self) -> f32 {
        match self.second {
            Some(_) => {
                power_to_db(self.shared().map(|(note, share)| share * db_to_power(note.level_db())).sum())
            }
            None => self.first.level_db(),
        }
    }

    /// Whether both have died away. One that is morphed away counts as such, unless it `may_return`.
    pub(crate) fn are_silent(&self, may_return: bool) -> bool {
        self.shared().all(|(note, share)| note.is_silent() || share == 0.0 && !may_return)
    }

    fn shared(&self) -> impl Iterator<Item = (&Note, f32)> {
        self.each().zip([1.0 - self.share, self.share])
    }

    /// Gets both ready for their onset frames, and returns what the worker is to be asked.
    pub(crate) fn prepare(
        &mut self,
        (own, other): Instruments,
        seed: u64,
        touch: Touch,
        hop_s: f32,
    ) -> [Option<Strike>; 2] {
        let mut strikes = [Some(self.first.prepare(own, seed, touch, hop_s)), None];
        if let Some((second, other)) = self.second.as_deref_mut().zip(other) {
            strikes[1] = Some(second.prepare(other, seed, touch, hop_s));
            self.morph = Some(Note::morph([(&mut self.first, own), (second, other)]));
        }
        strikes
    }

    /// Goes to one of the two frames around the first sample.
    pub(crate) fn start_at(&mut self, time_s: f32) {
        self.each_mut().for_each(|note| note.start_at(time_s));
    }

    /// Goes to the end of the next hop.
    pub(crate) fn step(&mut self, (own, other): Instruments, touch: Touch, may_revoice: bool) {
        self.each_mut()
            .zip([own].into_iter().chain(other))
            .for_each(|(note, loaded)| note.step(loaded, touch, may_revoice));
    }

    pub(crate) fn add_frame(
        &mut self,
        (own, other): Instruments,
        share: f32,
        handling: &Handling,
        to: &mut HopSpectrum,
    ) {
        self.share = share;
        match (self.second.as_deref_mut().zip(other), &mut self.morph) {
            (Some(second), Some(morph)) => {
                Note::add_morphed_frame([(&mut self.first, own), second], (morph, share), handling, to)
            }
            _ => self.first.add_frame(own, handling, to),
        }
    }
}
