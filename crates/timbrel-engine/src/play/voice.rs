//! One player's note, from its key going down to silence.

use std::f32::consts::TAU;
use std::sync::Arc;

use timbrel_dsp::synth::{HopSpectrum, Mixer};
use timbrel_instrument::Kind;

use super::channel::Channel;
use super::controls::Controls;
use super::motion::{Damper, Envelope, Glide, Smoothed};
use crate::depot::Lease;
use crate::event::NoteName;
use crate::midi::Variation;
use crate::sound::{Note, Shape, Strike};
use crate::{Expression, Param, Slot};

/// From 4 Hz to 21 kHz.
const LOWEST_PITCH: f32 = -12.0;
const HIGHEST_PITCH: f32 = 136.0;
/// The swing in level that goes with half a semitone or more of vibrato: about 1.3 dB.
const VIBRATO_GAIN: f32 = 0.15;
/// The fully pressed soft pedal takes about 4 dB, and more of the high partials.
const SOFT_VELOCITY: f32 = 0.22;
const SOFT_BRIGHTNESS: f32 = 0.2;
/// Under this share of expression or breath, a note fades out instead of only getting softer.
const FAINTEST_DYNAMICS: f32 = 0.1;

/// A note as it was played.
#[derive(Clone)]
pub(super) struct Stroke {
    pub name: NoteName,
    pub lease: Arc<Lease>,
    /// The slot that should have played it, when that was still loading.
    pub stands_in_for: Option<Slot>,
    pub pitch: f32,
    /// From 1 to 127.
    pub velocity: f32,
    pub soft_pedal: f32,
    pub glide: Glide,
    pub variation: Variation,
}

/// How one of the players of a unison differs from the others.
#[derive(Clone, Copy)]
pub(super) struct Player {
    /// From -1 to 1, in pitch and from left to right.
    pub detune: f32,
    pub pan: f32,
    pub gain: f32,
    pub vibrato_speed: f32,
    pub hops_late: u32,
    pub seed: u64,
}

#[derive(Clone, Copy)]
struct Expressions {
    gain: f32,
    pan: f32,
    semitones: f32,
    vibrato: f32,
    dynamics: f32,
    brightness: f32,
    pressure: f32,
    lift: f32,
}

/// What is the same for every voice in a hop.
#[derive(Clone, Copy, Default)]
pub(super) struct Hop {
    pub length_s: f32,
    pub end_s: f64,
    /// From 0 to 1.
    pub tremolo_dip: f32,
}

pub(super) struct Voice {
    pub note: Box<Note>,
    pub stroke: Stroke,
    /// Shared by the players of one stroke, and rising.
    pub stroke_number: u64,
    pub ticket: u64,
    pub is_key_down: bool,
    /// What the worker has yet to be asked.
    pub question: Option<Strike>,
    pub age_s: f32,
    /// Whether it has yet to add its frame for the next hop.
    pub owes_frame: bool,
    /// Whether it is prepared, and has yet to add the frames around its first sample.
    pub owes_onset: bool,
    /// Its MPE member channel, as that was when the key came up.
    as_released: Option<Channel>,
    player: Player,
    has_started: bool,
    expressions: Expressions,
    smoothed: Smoothed,
    envelope: Envelope,
    damper: Damper,
    vibrato_turns: f32,
    fade: f32,
    fade_per_s: f32,
}

impl Voice {
    pub(super) fn new(
        note: Box<Note>,
        stroke: Stroke,
        player: Player,
        stroke_number: u64,
        ticket: u64,
    ) -> Self {
        let expressions = Expressions {
            gain: 1.0,
            pan: 0.0,
            semitones: 0.0,
            vibrato: 0.0,
            dynamics: 1.0,
            brightness: 0.0,
            pressure: 0.0,
            lift: 0.5,
        };
        Self {
            note,
            stroke,
            stroke_number,
            ticket,
            is_key_down: true,
            question: None,
            age_s: 0.0,
            owes_frame: false,
            owes_onset: false,
            as_released: None,
            player,
            has_started: false,
            expressions,
            smoothed: Smoothed::default(),
            envelope: Envelope::default(),
            damper: Damper::default(),
            vibrato_turns: 0.0,
            fade: 1.0,
            fade_per_s: 0.0,
        }
    }

    pub(super) fn kind(&self) -> Kind {
        self.stroke.lease.kind
    }

    pub(super) fn has_started(&self) -> bool {
        self.has_started
    }

    pub(super) fn is_fading(&self) -> bool {
        self.fade_per_s > 0.0
    }

    /// Whether a finger or a pedal keeps it sounding.
    pub(super) fn is_held(&self) -> bool {
        !self.is_fading() && (self.is_key_down || self.damper.amount < 0.5 && self.kind() != Kind::Percussion)
    }

    pub(super) fn is_over(&self) -> bool {
        // A held bow may be silent only for the moment, bent out of hearing.
        let may_return = self.kind() == Kind::Sustained && self.is_held();
        if self.has_started {
            self.fade == 0.0 || self.note.is_silent() && !may_return
        } else {
            self.is_fading()
        }
    }

    pub(super) fn release(&mut self, controls: &Controls) {
        if std::mem::take(&mut self.is_key_down) {
            self.as_released = controls.member(self.stroke.name.channel).copied();
        }
    }

    pub(super) fn fade_out(&mut self, time_s: f32) {
        self.fade_per_s = self.fade_per_s.max(1.0 / time_s);
    }

    pub(super) fn express(&mut self, kind: Expression, value: f32) {
        let (own, fraction) = (&mut self.expressions, value.clamp(0.0, 1.0));
        match kind {
            Expression::Volume => own.gain = value.clamp(0.0, 4.0),
            Expression::Pan => own.pan = value.clamp(-1.0, 1.0),
            Expression::Tuning => own.semitones = value.clamp(-120.0, 120.0),
            Expression::Vibrato => own.vibrato = fraction,
            Expression::Dynamics => own.dynamics = fraction,
            Expression::Brightness => own.brightness = 2.0 * fraction - 1.0,
            Expression::Pressure => own.pressure = fraction,
            Expression::Lift => own.lift = fraction,
        }
    }

    /// Moves to another note without a new attack. A struck string keeps the force that it was struck with.
    pub(super) fn slur(&mut self, to: &Stroke, glide_s: f32) {
        let glide = Glide::new(self.stroke.pitch + self.stroke.glide.semitones - to.pitch, glide_s);
        let velocity = if self.kind() == Kind::Sustained { to.velocity } else { self.stroke.velocity };
        let stroke = &mut self.stroke;
        (stroke.name, stroke.pitch, stroke.velocity, stroke.glide) = (to.name, to.pitch, velocity, glide);
        self.expressions.semitones = 0.0;
    }

    pub(super) fn update_damper(&mut self, controls: &Controls, now_s: f64) {
        let amount = match self.kind() {
            // A late pedal catches a ringing string, but cannot bring back a bow that has left it.
            Kind::Sustained if self.damper.amount > 0.0 => return,
            Kind::Percussion => return,
            _ if self.is_key_down => 0.0,
            kind => controls.damping(self.stroke.name, kind == Kind::Decaying),
        };
        self.damper.set(amount, now_s);
    }

    pub(super) fn is_due(&self) -> bool {
        !self.has_started && self.player.hops_late == 0 && !self.is_fading()
    }

    pub(super) fn begin_hop(&mut self) {
        self.owes_frame = self.has_started;
        self.player.hops_late = self.player.hops_late.saturating_sub(1);
    }

    pub(super) fn awaits_worker(&self) -> bool {
        self.owes_frame && self.note.awaits_later_frames()
    }

    /// Gets ready to start at the mixer's next sample.
    pub(super) fn prepare(&mut self, controls: &Controls, hop: &Hop) {
        (self.has_started, self.owes_frame, self.owes_onset) = (true, true, true);
        self.smoothed = self.target(controls);
        self.envelope.step(&controls.settings_for(&self.stroke.variation), 0.0, true);
        let shape = self.modulated(hop);
        self.question = Some(self.note.prepare(&self.stroke.lease, self.player.seed, &shape, hop.length_s));
    }

    pub(super) fn add_onset_frame(&mut self, hop: &Hop, time_s: f32, spectrum: &mut HopSpectrum) {
        let shape = self.modulated(hop);
        self.note.add_onset_frame(&self.stroke.lease, &shape, time_s, spectrum);
    }

    pub(super) fn advance(&mut self, controls: &Controls, hop: &Hop, mixer: &mut Mixer) {
        self.owes_frame = false;
        let (settings, step_s) = (&controls.settings_for(&self.stroke.variation), hop.length_s);
        self.age_s += step_s;
        self.stroke.glide.step(step_s);
        self.smoothed.approach(&self.target(controls), step_s);
        self.envelope.step(settings, step_s, self.damper.amount < 0.5);
        self.fade = (self.fade - self.fade_per_s * step_s).max(0.0);
        let vibrato_hz = settings.get(Param::VibratoRate) * self.player.vibrato_speed;
        self.vibrato_turns = (self.vibrato_turns + vibrato_hz * step_s).fract();
        let damped_s = self.damper.take(hop.end_s) / settings.get(Param::Release);
        self.note.advance(&self.stroke.lease, &Shape { damped_s, ..self.modulated(hop) }, mixer);
    }

    /// Where the controls have been set.
    fn target(&self, controls: &Controls) -> Smoothed {
        let Self { stroke, player, expressions: own, .. } = self;
        let playing = controls.playing(stroke.name.channel, self.as_released.as_ref(), &stroke.variation);
        let settings = controls.settings_for(&stroke.variation);
        let get = |param| settings.get(param);
        let dynamics = playing.expression * own.dynamics;
        let (velocity, dynamics_gain) = if self.kind() == Kind::Sustained {
            let struck = playing.velocity(stroke.velocity);
            let pressed = struck + (127.0 - struck) * playing.pressure.max(own.pressure);
            let dynamics = dynamics * playing.breath;
            (pressed * dynamics, (dynamics / FAINTEST_DYNAMICS).min(1.0))
        } else {
            (stroke.velocity, dynamics * dynamics)
        };
        let detune = player.detune * get(Param::UnisonDetune) / 100.0;
        let pitch = stroke.pitch + stroke.glide.semitones + playing.semitones + own.semitones + detune;
        // A drum is chosen by its first pitch, so it starts on its own key and is bent from there.
        let is_choosing_drum = self.kind() == Kind::Percussion && self.age_s == 0.0;
        let shape = Shape {
            pitch: if is_choosing_drum { stroke.pitch } else { pitch.clamp(LOWEST_PITCH, HIGHEST_PITCH) },
            velocity: (velocity * (1.0 - SOFT_VELOCITY * stroke.soft_pedal)).max(1.0),
            articulation: [get(Param::Articulation1), get(Param::Articulation2)],
            gain: playing.gain * own.gain * player.gain * dynamics_gain,
            damped_s: 0.0,
            natural: get(Param::Natural),
            brightness: (playing.brightness + own.brightness - SOFT_BRIGHTNESS * stroke.soft_pedal)
                .clamp(-1.0, 1.0),
            noise: get(Param::Noise),
            width: get(Param::Width),
            pan: (playing.pan + own.pan + player.pan * get(Param::Width)).clamp(-1.0, 1.0),
            partial_limit: get(Param::Partials) as usize,
        };
        let wheel = playing.wheel.max(own.vibrato);
        let (sustain, tremolo) = (get(Param::Sustain), get(Param::TremoloDepth));
        Smoothed { shape, sustain, wheel, vibrato_semitones: playing.vibrato_semitones, tremolo }
    }

    /// The smoothed controls with vibrato, tremolo, the envelope and any fade.
    fn modulated(&self, hop: &Hop) -> Shape {
        let Smoothed { mut shape, sustain, wheel, vibrato_semitones, tremolo } = self.smoothed;
        if wheel > 0.0 {
            let swing = wheel * (TAU * self.vibrato_turns).sin();
            shape.pitch = (shape.pitch + swing * vibrato_semitones).clamp(LOWEST_PITCH, HIGHEST_PITCH);
            shape.gain *= 1.0 + VIBRATO_GAIN * swing * (2.0 * vibrato_semitones).min(1.0);
        }
        let fade = self.fade * self.fade * (3.0 - 2.0 * self.fade);
        shape.gain *= fade * self.envelope.gain(sustain) * (1.0 - tremolo * hop.tremolo_dip);
        shape
    }
}
