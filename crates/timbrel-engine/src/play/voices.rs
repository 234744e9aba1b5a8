//! The pool of voices: who gets one, who gives one up, and their traffic with the worker.

use fastrand::Rng;
use timbrel_dsp::synth::{Mixer, Onset};

use super::controls::Controls;
use super::stroke::{Seat, Stroke};
use super::voice::{Hop, Line, Voice};
use super::workload::CROWD;
use crate::sound::{Note, VoiceNotes};
use crate::tempo::Clock;
use crate::worker::{Request, Worker};
use crate::{Engine, Spectrum};

/// Voices beyond the polyphony, in which stolen notes fade out.
const SPARE_VOICES: usize = 24;
const STEAL_FADE_S: f32 = 0.04;
/// A note whose key is down is stolen only if it is this much quieter than any that rings on.
const KEY_DOWN_DB: f32 = 15.0;
/// A note this young is not at its full level yet.
const ATTACK_S: f32 = 0.08;
/// The most that a unison player comes in late.
const RAGGED_S: f32 = 0.025;
/// A note may fade in this much slower than it would alone, to start together with a lower one.
const SHARED_RISE: f32 = 1.7;
/// A crowd masks the difference, so there all pitched notes start together.
const SHARED_RISE_IN_CROWD: f32 = 2.7;
/// A bounce takes about as long over this much of a song as the worker takes to answer.
const NOTICE_S: f32 = 0.08;
/// It then asks about all notes that need an answer this soon.
const BATCHED_S: f32 = 0.24;

pub(crate) struct Voices {
    pub(super) sounding: Vec<Voice>,
    free_notes: Vec<Box<Note>>,
    pub(crate) random: Rng,
    /// Never reset, so that a late reply cannot be taken for a new note's.
    last_ticket: u64,
    has_newcomers: bool,
    /// Whether the worker has yet to be asked about any.
    has_questions: bool,
    hop: Hop,
    pub(crate) clock: Clock,
}

impl Voices {
    pub(crate) fn new(hop_s: f32) -> Self {
        let capacity = Engine::POLYPHONY + SPARE_VOICES;
        Self {
            sounding: Vec::with_capacity(capacity),
            free_notes: (0..capacity).map(|_| Box::default()).collect(),
            random: Rng::with_seed(0),
            last_ticket: 0,
            has_newcomers: false,
            has_questions: false,
            hop: Hop { length_s: hop_s, ..Hop::default() },
            clock: Clock::default(),
        }
    }

    pub(crate) fn reset(&mut self, seed: u64) {
        self.free_notes.extend(self.sounding.drain(..).flat_map(|voice| voice.notes.into_boxes()));
        self.random.seed(seed);
        self.clock.reset();
        self.hop = Hop { length_s: self.hop.length_s, ..Hop::default() };
    }

    pub(crate) fn count(&self) -> usize {
        self.sounding.len()
    }

    pub(crate) fn are_all_fading(&self) -> bool {
        self.sounding.iter().all(Voice::is_fading)
    }

    pub(crate) fn held_keys(&self) -> u128 {
        self.sounding
            .iter()
            .filter(|voice| voice.is_held())
            .fold(0, |keys, voice| keys | 1 << voice.stroke.name.key)
    }

    /// How far the sustain pedal lifts the dampers of any strings that have been played, on instruments without a
    /// manner.
    pub(crate) fn strings_lift(&self, controls: &Controls) -> Option<f32> {
        let strings = self.sounding.iter().filter(|voice| voice.stroke.lease.has_strings);
        let strings = strings.filter(|voice| voice.stroke.lease.manner().is_none());
        let channels = strings.fold(0_u128, |channels, voice| channels | 1 << voice.stroke.name.channel);
        let lifts =
            (0..(u128::BITS - channels.leading_zeros()) as u8).filter(|channel| channels >> channel & 1 == 1);
        lifts.map(|channel| 1.0 - controls.pedal_damping(channel)).reduce(f32::max)
    }

    /// Gives a stroke to each of its players. They start with the next sample, after its other events.
    pub(super) fn add(&mut self, stroke: &Stroke, players: usize) {
        let stroke_number = self.last_ticket + 1;
        for index in 0..players {
            let line = Line::new(stroke, self.seat(index, players));
            self.start(stroke, line, stroke_number);
        }
    }

    /// Has each player of an earlier stroke go on to this one, on a new voice.
    pub(super) fn step(&mut self, earlier: u64, stroke: &Stroke) {
        let stroke_number = self.last_ticket + 1;
        let is_earlier = |voice: &&mut Voice| voice.stroke_number == earlier && !voice.is_fading();
        while let Some(mut line) =
            self.sounding.iter_mut().find(is_earlier).map(|voice| voice.step_to(stroke))
        {
            line.seat.seed = self.random.u64(..);
            self.start(stroke, line, stroke_number);
        }
    }

    fn start(&mut self, stroke: &Stroke, line: Line, stroke_number: u64) {
        let Some(notes) = self.take_notes(stroke.partner().is_some()) else { return };
        // A ticket for each note.
        (self.last_ticket, self.has_newcomers) = (self.last_ticket + 2, true);
        self.sounding.push(Voice::new(notes, stroke.clone(), line, stroke_number, self.last_ticket));
    }

    fn seat(&mut self, index: usize, players: usize) -> Seat {
        let spread = |rank: usize| ((2 * rank + 1) as f32 - players as f32) / (players - 1).max(1) as f32;
        // Seats are taken from the two ends by turns, so neighbours in pitch sit apart.
        let seat = if index.is_multiple_of(2) { index / 2 } else { players - 1 - index / 2 };
        let stray = if index == 0 { [0.0; 2] } else { [self.random.f32(), self.random.f32() - 0.5] };
        Seat {
            detune: spread(index),
            pan: spread(seat),
            gain: (players as f32).sqrt().recip(),
            vibrato_speed: 1.0 + 0.2 * stray[1],
            hops_late: (stray[0] * RAGGED_S / self.hop.length_s).round() as u32,
            seed: self.random.u64(..),
        }
    }

    /// A morphing voice takes two, and counts twice.
    fn take_notes(&mut self, morphs: bool) -> Option<VoiceNotes> {
        let wanted = 1 + usize::from(morphs);
        if self.free_notes.len() < SPARE_VOICES + wanted {
            let alive = || self.sounding.iter().enumerate().filter(|(_, voice)| !voice.is_fading());
            if alive().map(|(_, voice)| voice.notes.each().count()).sum::<usize>() + wanted
                > Engine::POLYPHONY
            {
                let stolen = least_missed(alive())?;
                self.sounding[stolen].fade_out(STEAL_FADE_S);
            }
        }
        // With no spare voice left a fade is cut short. The note's last frame still ramps down over one hop.
        while self.free_notes.len() < wanted {
            let fading = self.sounding.iter().enumerate().filter(|(_, voice)| voice.is_fading());
            let cut = least_missed(fading).or_else(|| least_missed(self.sounding.iter().enumerate()))?;
            self.free_notes.extend(self.sounding.remove(cut).notes.into_boxes());
        }
        let first = self.free_notes.pop()?;
        Some(VoiceNotes::new(first, self.free_notes.pop_if(|_| morphs)))
    }

    /// Starts the voices that are due at the mixer's next sample, and returns how many.
    pub(crate) fn start_newcomers(&mut self, controls: &Controls, mixer: &mut Mixer) -> usize {
        if !self.has_newcomers {
            return 0;
        }
        let is_crowded = self.count() > CROWD;
        let first = self.sounding.iter().position(|voice| !voice.has_started());
        let newest = &mut self.sounding[first.unwrap_or_default()..];
        let mut started = 0;
        for voice in newest.iter_mut().filter(|voice| voice.is_due()) {
            voice.prepare(controls, &self.hop);
            started += 1;
        }
        add_onsets(newest, is_crowded, &self.hop, mixer);
        self.has_questions |= started > 0;
        self.has_newcomers = newest.iter().any(|voice| !voice.has_started());
        started
    }

    /// Frees the voices that are over, and gives the others a frame to add for the hop that ends at `end_s`.
    pub(crate) fn plan_hop(&mut self, controls: &Controls, end_s: f64, doppler_semitones: f32) {
        self.hop.modulation.step(&controls.settings, self.hop.length_s, self.clock.beats(end_s));
        (self.hop.end_s, self.hop.doppler_semitones) = (end_s, doppler_semitones);
        (self.hop.number, self.hop.is_crowded) = (self.hop.number + 1, self.count() > CROWD);
        let over = self.sounding.extract_if(.., |voice| voice.is_over());
        self.free_notes.extend(over.flat_map(|voice| voice.notes.into_boxes()));
        self.sounding.iter_mut().for_each(Voice::begin_hop);
    }

    /// The number of voices that have yet to add their frame for the next hop.
    pub(crate) fn owing(&self) -> usize {
        self.sounding.iter().filter(|voice| voice.owes_frame).count()
    }

    /// Has the oldest `count` of them add it, and returns how many had to do without the worker's answer.
    pub(crate) fn advance(
        &mut self,
        count: usize,
        is_live: bool,
        controls: &Controls,
        mixer: &mut Mixer,
    ) -> usize {
        let mut late = 0;
        let mut owing = self.sounding.iter_mut().filter(|voice| voice.owes_frame).take(count).peekable();
        while let Some(voice) = owing.next() {
            owing.peek().filter(|_| is_live).inspect(|next| next.notes.each().for_each(Note::prefetch));
            late += usize::from(voice.awaits_worker());
            voice.advance(controls, &self.hop, mixer.spectrum());
        }
        late
    }

    /// Hands out the worker's answers and asks it about new notes. A bounce can wait, so it leaves out the
    /// youngest, of which many end before they need an answer, and it has time to look up what is known already.
    pub(crate) fn consult(&mut self, worker: &mut Worker, is_offline: bool) {
        worker.collect(|ticket, frames| {
            let voice = self.sounding.iter_mut().find(|voice| voice.ticket == ticket & !1);
            if let Some(note) = voice.and_then(|voice| voice.notes.each_mut().nth(ticket as usize & 1)) {
                note.receive(frames);
            }
        });
        if !std::mem::take(&mut self.has_questions) {
            return;
        }
        for Voice { questions, stroke, ticket, notes, .. } in &mut self.sounding {
            let leases = [&stroke.lease].into_iter().chain(stroke.partner());
            let asked = questions.iter_mut().zip(notes.each_mut()).zip(leases).zip(*ticket..);
            for (((question, note), lease), ticket) in asked {
                let is_due = !is_offline || note.needs_later_frames_within(BATCHED_S);
                if let Some(strike) = question.take_if(|_| is_due) {
                    if is_offline && let Some(frames) = lease.known_later_frames(&strike) {
                        note.receive(&frames);
                    } else if !worker.ask(Request { ticket, lease: lease.clone(), strike }) {
                        *question = Some(strike);
                    }
                }
                self.has_questions |= question.is_some();
            }
        }
    }

    pub(crate) fn soon_need_worker(&self) -> bool {
        self.sounding
            .iter()
            .flat_map(|voice| voice.notes.each())
            .any(|note| note.needs_later_frames_within(NOTICE_S))
    }

    /// Whether any note needs an answer now.
    pub(crate) fn await_worker(&self) -> bool {
        self.sounding.iter().any(Voice::awaits_worker)
    }

    pub(crate) fn spectrum(&self) -> Spectrum {
        Spectrum::of(
            self.sounding.iter().filter(|voice| voice.has_started()).flat_map(|voice| voice.notes.each()),
        )
    }
}

/// Each start takes FFTs of its own, so notes that fade in at about the same pace share one: a chord needs at most two.
fn add_onsets(voices: &mut [Voice], is_crowded: bool, hop: &Hop, mixer: &mut Mixer) {
    let shared_rise = if is_crowded { SHARED_RISE_IN_CROWD } else { SHARED_RISE };
    let slowest = |voices: &[Voice]| {
        let onsets = voices.iter().filter(|voice| voice.owes_onset).map(|voice| voice.notes.first.onset);
        onsets.max_by(|a, b| a.rise_s.total_cmp(&b.rise_s))
    };
    while let Some(Onset { seed, rise_s, .. }) = slowest(voices) {
        // By the same order that found the slowest, so that it always joins and the loop ends.
        let joins = |voice: &&mut Voice| {
            voice.owes_onset && (voice.notes.first.onset.rise_s * shared_rise).total_cmp(&rise_s).is_ge()
        };
        let may_blur =
            is_crowded && voices.iter_mut().filter(joins).all(|voice| voice.notes.first.onset.may_blur);
        mixer.start_notes(Onset { seed, rise_s, may_blur }, |time_s, spectrum| {
            voices.iter_mut().filter(joins).for_each(|voice| voice.add_onset_frame(hop, time_s, spectrum));
        });
        voices.iter_mut().filter(joins).for_each(|voice| voice.owes_onset = false);
    }
}

/// The place of the voice whose loss would be heard least; among equals, the oldest.
fn least_missed<'a>(voices: impl Iterator<Item = (usize, &'a Voice)>) -> Option<usize> {
    let importance_db = |voice: &Voice| match voice.has_started() {
        false if voice.is_fading() => f32::NEG_INFINITY,
        true if voice.age_s >= ATTACK_S || voice.is_fading() => {
            voice.notes.level_db() + if voice.is_key_down { KEY_DOWN_DB } else { 0.0 }
        }
        _ => voice.stroke.velocity,
    };
    voices
        .map(|(index, voice)| (index, importance_db(voice)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(index, _)| index)
}
