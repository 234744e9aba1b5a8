//! One player's note, from its key going down to silence.

use timbrel_dsp::synth::{Handling, HopSpectrum, Momentum};
use timbrel_instrument::{Kind, Manner, Transition};

use super::channel::Channel;
use super::controls::Controls;
use super::ending::Knock;
use super::expressions::Expressions;
use super::modulation::Modulation;
use super::motion::{Damper, Envelope, Fade, Glide};
use super::phrase::{Entry, Phrase};
use super::second::Share;
use super::smoothed::Smoothed;
use super::stroke::{Seat, Stroke};
use super::targets;
use crate::sound::{FULL_VELOCITY_DB, Note, Strike, Touch, VoiceNotes};
use crate::{Expression, Param, Settings};

/// The swing in level that goes with half a semitone or more of vibrato: about 1.3 dB.
const VIBRATO_GAIN: f32 = 0.15;
/// The fastest key makes this much more noise than a usual one, and halves the release.
const LIFT_DB: f32 = 9.0;
/// What a released string without a damper loses beside its own decay, so that none rings for minutes. It goes
/// with the square of the release, which can so still stop it.
const UNDAMPED_DB_PER_S: f32 = 2.0;
/// A new timbre costs as much as two frames, which a bend of a whole crowd cannot afford in every hop.
const REVOICING_HOPS: u64 = 8;

/// What is the same for every voice in a hop.
#[derive(Clone, Copy, Default)]
pub(super) struct Hop {
    pub length_s: f32,
    pub end_s: f64,
    pub modulation: Modulation,
    pub doppler_semitones: f32,
    /// Counts the hops. The voices of a crowd take turns by it at working out a new timbre.
    pub number: u64,
    pub is_crowded: bool,
}

/// What goes on through a slur, from one voice to the next.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub seat: Seat,
    pub expressions: Expressions,
    pub age_s: f32,
    /// `None` until the first voice starts.
    envelope: Option<Envelope>,
    vibrato_turns: f64,
    phrase: Option<Phrase>,
    momentum: Option<Momentum>,
}

impl Line {
    pub(super) fn new(stroke: &Stroke, seat: Seat) -> Self {
        let phrase = stroke.join(stroke.entry).map(Phrase::new);
        Self {
            seat,
            expressions: Expressions::NONE,
            age_s: 0.0,
            envelope: None,
            vibrato_turns: 0.0,
            phrase,
            momentum: None,
        }
    }
}

pub(super) struct Voice {
    pub notes: VoiceNotes,
    pub stroke: Stroke,
    /// Shared by the players of one stroke, and rising.
    pub stroke_number: u64,
    pub ticket: u64,
    pub is_key_down: bool,
    /// What the worker has yet to be asked, for each note.
    pub questions: [Option<Strike>; 2],
    pub age_s: f32,
    /// Whether it has yet to add its frame for the next hop.
    pub owes_frame: bool,
    /// Whether it is prepared, and has yet to add the frames around its first sample.
    pub owes_onset: bool,
    /// Its MPE member channel, as that was when the key came up.
    as_released: Option<Channel>,
    has_started: bool,
    /// Whether its note has ended, under the mix or in silence. Its key's noise may go on.
    is_buried: bool,
    line: Line,
    smoothed: Smoothed,
    /// The revision of the controls that it has arrived at.
    arrived_at: Option<u32>,
    damper: Damper,
    fade: Fade,
    key_knock: Option<Knock>,
    damper_knock: Option<Knock>,
}

impl Voice {
    pub(super) fn new(
        notes: VoiceNotes,
        stroke: Stroke,
        line: Line,
        stroke_number: u64,
        ticket: u64,
    ) -> Self {
        Self {
            notes,
            stroke,
            stroke_number,
            ticket,
            is_key_down: true,
            questions: [None; 2],
            age_s: 0.0,
            owes_frame: false,
            owes_onset: false,
            as_released: None,
            has_started: false,
            is_buried: false,
            line,
            smoothed: Smoothed::default(),
            arrived_at: None,
            damper: Damper::default(),
            fade: Fade::default(),
            key_knock: None,
            damper_knock: None,
        }
    }

    pub(super) fn kind(&self) -> Kind {
        self.stroke.lease.kind
    }

    pub(super) fn handling(&self) -> &Handling {
        &self.smoothed.handling
    }

    /// The part of its gain that its whole channel has.
    pub(super) fn channel_gain(&self) -> f32 {
        self.smoothed.channel_gain
    }

    pub(super) fn morph(&self) -> f32 {
        self.smoothed.morph
    }

    pub(super) fn has_started(&self) -> bool {
        self.has_started
    }

    pub(super) fn is_fading(&self) -> bool {
        self.fade.has_started()
    }

    /// Whether a finger or a pedal keeps it sounding.
    pub(super) fn is_held(&self) -> bool {
        !self.is_fading() && (self.is_key_down || self.damper.amount < 0.5 && self.kind() != Kind::Percussion)
    }

    pub(super) fn is_over(&self) -> bool {
        // A held bow may be silent only for the moment, bent out of hearing.
        let may_return = self.stroke.sustains() && self.is_held();
        if self.has_started {
            let has_ended = self.is_buried || self.notes.are_silent(self.is_held()) && !may_return;
            self.fade.is_over() || has_ended && self.key_knock.is_none()
        } else {
            self.is_fading()
        }
    }

    pub(super) fn release(&mut self, controls: &Controls) {
        if std::mem::take(&mut self.is_key_down) {
            let Stroke { name, lease, pitch, velocity, .. } = &self.stroke;
            self.as_released = controls.member(name.channel).copied();
            // A key that was played softly is let go softly too.
            let gain_db =
                FULL_VELOCITY_DB + 20.0 * (velocity / 127.0).log10() + LIFT_DB * self.line.expressions.lift;
            self.key_knock =
                lease.manner().and_then(|manner| Knock::new(&manner.key_noises, *pitch, gain_db));
        }
    }

    pub(super) fn fade_out(&mut self, time_s: f32) {
        self.fade.start(time_s, false);
    }

    pub(super) fn express(&mut self, kind: Expression, value: f32) {
        if kind != Expression::Lift || self.is_key_down && self.stroke.lease.manner().is_some() {
            self.line.expressions.set(kind, value);
        }
    }

    /// Moves to another note without a new attack. A struck string keeps the force that it was struck with.
    pub(super) fn slide(&mut self, to: &Stroke, mut glide_s: f32) {
        self.arrived_at = None;
        let semitones = self.stroke.pitch + self.stroke.glide.semitones - to.pitch;
        match (&mut self.line.phrase, to.join(Entry::Slurred).filter(|_| self.has_started)) {
            (Some(phrase), Some(join)) if to.transition() == Some(Transition::Slide) => {
                phrase.slide(join);
                glide_s = if glide_s > 0.0 { glide_s } else { join.rise_s };
            }
            (Some(phrase), Some(join)) => phrase.slide(join.unmarked()),
            // A finger that lands on a string changes its pitch at once.
            _ if glide_s == 0.0 && to.lease.manner().is_some() => {
                self.smoothed.touch.pitch = targets::playable(self.smoothed.touch.pitch - semitones);
            }
            _ => {}
        }
        let velocity = if self.kind() == Kind::Sustained { to.velocity } else { self.stroke.velocity };
        let stroke = &mut self.stroke;
        if let (Share::Part { .. }, Share::Part { .. }) = (&stroke.share, &to.share) {
            stroke.share = to.share.clone();
        }
        (stroke.name, stroke.pitch, stroke.velocity) = (to.name, to.pitch, velocity);
        stroke.glide = Glide::new(semitones, glide_s);
        self.line.expressions = Expressions { semitones: 0.0, lift: 0.0, ..self.line.expressions };
    }

    /// Gives way to a new voice, which is to play `to` and go on with the result.
    pub(super) fn step_to(&mut self, to: &Stroke) -> Line {
        let join = to.join(Entry::Slurred).unwrap_or_default();
        self.fade.start(join.fall_s, to.transition() == Some(Transition::Bow));
        Line {
            expressions: Expressions { semitones: 0.0, lift: 0.0, ..self.line.expressions },
            phrase: self.line.phrase.map(|phrase| phrase.stepped(join)),
            momentum: self.has_started.then(|| self.notes.main().momentum()),
            ..self.line
        }
    }

    pub(super) fn update_damper(&mut self, controls: &Controls, now_s: f64) {
        let amount = match self.kind() {
            // A late pedal catches a ringing string, but cannot bring back a bow that has left it.
            Kind::Sustained if self.damper.amount > 0.0 => return,
            Kind::Percussion => return,
            _ if self.is_key_down => 0.0,
            kind => controls.damping(self.stroke.name, kind == Kind::Decaying),
        };
        let lands = self.damper.amount < 0.5 && amount >= 0.5 && self.has_started;
        if let (true, Some(_), Some(manner)) =
            (lands, self.notes.first.damping_db_per_s, self.stroke.lease.manner())
        {
            let gain_db = self.notes.first.player.loudness_db() + LIFT_DB * self.line.expressions.lift;
            self.damper_knock = Knock::new(&manner.damper_noises, self.stroke.pitch, gain_db);
        }
        self.damper.set(amount, now_s);
    }

    pub(super) fn is_due(&self) -> bool {
        !self.has_started && self.line.seat.hops_late == 0 && !self.is_fading()
    }

    pub(super) fn begin_hop(&mut self) {
        self.owes_frame = self.has_started;
        self.line.seat.hops_late = self.line.seat.hops_late.saturating_sub(1);
    }

    pub(super) fn awaits_worker(&self) -> bool {
        self.owes_frame && self.notes.each().any(Note::awaits_later_frames)
    }

    /// Gets ready to start at the mixer's next sample.
    pub(super) fn prepare(&mut self, controls: &Controls, hop: &Hop) {
        (self.has_started, self.owes_frame, self.owes_onset) = (true, true, true);
        let settings = &controls.settings_for(&self.stroke.variation);
        self.smoothed = self.target(controls, settings, hop);
        if self.kind() == Kind::Percussion {
            // A drum is chosen by its first pitch, so it starts on its own key and is bent from there.
            self.smoothed.touch.pitch = self.stroke.pitch;
        }
        self.line.envelope.get_or_insert(Envelope::new(settings));
        let (touch, _) = self.modulated(hop);
        self.questions =
            self.notes.prepare(self.stroke.instruments(), self.line.seat.seed, touch, hop.length_s);
        if let Some(momentum) = self.line.momentum {
            self.notes.each_mut().for_each(|note| note.player.tone.take_up(momentum));
        }
    }

    pub(super) fn add_onset_frame(&mut self, hop: &Hop, time_s: f32, to: &mut HopSpectrum) {
        self.line.phrase.iter_mut().for_each(|phrase| phrase.start_at(time_s));
        let (_, handling) = self.modulated(hop);
        self.notes.start_at(time_s);
        self.notes.add_frame(self.stroke.instruments(), self.smoothed.morph, &handling, to);
    }

    pub(super) fn advance(&mut self, controls: &Controls, hop: &Hop, to: &mut HopSpectrum) {
        self.owes_frame = false;
        let (settings, step_s) = (&controls.settings_for(&self.stroke.variation), hop.length_s);
        self.age_s += step_s;
        self.follow(controls, settings, hop);
        self.fade.step(step_s);
        let Line { seat, age_s, envelope, vibrato_turns, phrase, .. } = &mut self.line;
        *age_s += step_s;
        envelope.iter_mut().for_each(|envelope| envelope.step(settings, step_s, self.damper.amount < 0.5));
        phrase.iter_mut().for_each(|phrase| phrase.step(step_s));
        *vibrato_turns += f64::from(settings.get(Param::VibratoRate) * seat.vibrato_speed * step_s);
        if let damped_s @ f32::MIN_POSITIVE.. = self.damper.take(hop.end_s) {
            self.damp(damped_s, settings);
        }

        let (touch, handling) = self.modulated(hop);
        let has_turn = hop.number.wrapping_add(self.line.seat.seed).is_multiple_of(REVOICING_HOPS);
        self.notes.step(self.stroke.instruments(), touch, has_turn || !hop.is_crowded);
        if !self.is_buried {
            self.notes.add_frame(self.stroke.instruments(), self.smoothed.morph, &handling, to);
            let is_buried = self.notes.each().all(|note| note.is_buried(to));
            self.is_buried = !self.is_held() && (is_buried || self.notes.are_silent(false));
        }
        if self.key_knock.is_some() || self.damper_knock.is_some() {
            let action = handling.noise * settings.get(Param::Action) * (1.0 - self.smoothed.morph);
            self.add_knocks(step_s, &Handling { gain: handling.gain * action, ..handling }, to);
        }
    }

    fn add_knocks(&mut self, step_s: f32, handling: &Handling, to: &mut HopSpectrum) {
        if let Some(Manner { key_noises, damper_noises, .. }) = self.stroke.lease.manner() {
            for (knock, noises) in
                [(&mut self.key_knock, key_noises), (&mut self.damper_knock, damper_noises)]
            {
                *knock = knock.and_then(|knock| knock.advance(noises, step_s, handling, to));
            }
        }
    }

    fn follow(&mut self, controls: &Controls, settings: &Settings, hop: &Hop) {
        let is_drifting = self.stroke.glide.semitones != 0.0 || targets::move_by_themselves(settings, hop);
        if is_drifting || self.arrived_at != Some(controls.revision) {
            self.stroke.glide.step(hop.length_s);
            let target = self.target(controls, settings, hop);
            self.smoothed.approach(&target, hop.length_s);
            self.arrived_at = (!is_drifting && self.smoothed == target).then_some(controls.revision);
        }
    }

    fn damp(&mut self, damped_s: f32, settings: &Settings) {
        let (haste, lift) = (settings.get(Param::Release).recip(), self.line.expressions.lift.exp2());
        for note in self.notes.each_mut() {
            note.player.damped_db +=
                damped_s * haste * note.damping_db_per_s.map_or(UNDAMPED_DB_PER_S * haste, |own| own * lift);
        }
    }

    /// Where the controls have been set.
    fn target(&self, controls: &Controls, settings: &Settings, hop: &Hop) -> Smoothed {
        let playing =
            controls.playing(self.stroke.name.channel, self.as_released.as_ref(), &self.stroke.variation);
        targets::of_note(&self.stroke, &self.line, &playing, settings, hop)
    }

    /// The smoothed controls with vibrato, tremolo, the envelope, the phrase and any fade.
    fn modulated(&self, hop: &Hop) -> (Touch, Handling) {
        let Smoothed { mut touch, mut handling, shaping, sustain, wheel, vibrato_semitones, tremolo, .. } =
            self.smoothed;
        let Modulation { vibrato_wave, vibrato_turns, tremolo_dip, .. } = hop.modulation;
        shaping.apply(&mut handling);
        if wheel > 0.0 {
            let swing = wheel * vibrato_wave.at(vibrato_turns.unwrap_or(self.line.vibrato_turns));
            touch.pitch = targets::playable(touch.pitch + swing * vibrato_semitones);
            handling.gain *= 1.0 + VIBRATO_GAIN * swing * (2.0 * vibrato_semitones).min(1.0);
        }
        let envelope = self.line.envelope.map_or(0.0, |envelope| envelope.gain(sustain));
        handling.gain *= self.fade.gain() * envelope * (1.0 - tremolo * tremolo_dip);
        // What has morphed into a struck note keeps its strike.
        let is_struck = self.stroke.partner().is_some_and(|lease| lease.kind != Kind::Sustained);
        self.line
            .phrase
            .inspect(|phrase| phrase.apply(&mut handling, if is_struck { self.morph() } else { 0.0 }));
        (touch, handling)
    }
}
