//! What the parameters, the controllers and a note's own expressions ask of it together.

use timbrel_dsp::synth::Handling;
use timbrel_instrument::Kind;

use super::controls::Playing;
use super::shaping::Shaping;
use super::smoothed::Smoothed;
use super::stroke::Stroke;
use super::voice::{Hop, Line};
use crate::sound::Touch;
use crate::tuning::PLAYABLE;
use crate::{Param, Settings};

/// The fully pressed soft pedal takes about 4 dB, and more of the high partials.
const SOFT_VELOCITY: f32 = 0.22;
const SOFT_BRIGHTNESS: f32 = 0.2;
/// Under this share of expression or breath, a note fades out instead of only getting softer.
const FAINTEST_DYNAMICS: f32 = 0.1;
const VIOLET_DB_PER_OCTAVE: f32 = 6.0;

pub(super) fn playable(pitch: f32) -> f32 {
    pitch.clamp(*PLAYABLE.start() as f32, *PLAYABLE.end() as f32)
}

/// What a channel's volume and expression do to the sounds of a struck instrument.
pub(super) fn struck_gain(playing: &Playing) -> f32 {
    playing.gain * playing.expression * playing.expression
}

/// What every sound of a channel shares.
pub(super) fn channel_handling(playing: &Playing, settings: &Settings) -> Handling {
    Handling {
        gain: playing.gain,
        natural: settings.get(Param::Natural),
        noise: settings.get(Param::Noise),
        width: settings.get(Param::Width),
        pan: playing.pan.clamp(-1.0, 1.0),
        send: playing.room_send,
        partial_limit: settings.get(Param::Partials) as usize,
        noise_db_per_octave: VIOLET_DB_PER_OCTAVE * settings.get(Param::NoiseColour),
        ..Handling::default()
    }
}

/// Whether a note's targets may change while no control does.
pub(super) fn move_by_themselves(settings: &Settings, hop: &Hop) -> bool {
    settings.get(Param::LfoTarget) != 0.0
        || settings.get(Param::FilterEnvelope) != 0.0
        || hop.doppler_semitones != 0.0
}

/// What moves the morph of each note.
#[derive(Clone, Copy, PartialEq)]
enum MorphSource {
    Velocity = 1,
    Wheel,
    Pressure,
    Slide,
}

pub(super) fn of_note(
    stroke: &Stroke,
    line: &Line,
    playing: &Playing,
    settings: &Settings,
    hop: &Hop,
) -> Smoothed {
    let (get, Line { seat, expressions: own, .. }) = (|param| settings.get(param), line);
    let mut morph = get(Param::Morph) + hop.modulation.morph / 2.0;
    // What moves the morph does so in place of its usual job, where it then stays at `rest`.
    let mut routed = |source: MorphSource, value: f32, rest: f32| {
        let is_routed = stroke.partner().is_some() && get(Param::MorphSource) as u8 == source as u8;
        morph += if is_routed { get(Param::MorphAmount) * value.clamp(0.0, 1.0) } else { 0.0 };
        if is_routed { rest } else { value }
    };
    routed(MorphSource::Velocity, stroke.velocity / 127.0, 0.0);
    let wheel = routed(MorphSource::Wheel, playing.wheel, 0.0);
    let pressure = routed(MorphSource::Pressure, playing.pressure.max(own.pressure), 0.0);
    let slide = 2.0 * routed(MorphSource::Slide, 0.5 + 0.5 * (playing.slide + own.brightness), 0.5) - 1.0;

    let dynamics = playing.expression * own.dynamics;
    let (velocity, dynamics_gain) = if stroke.lease.kind == Kind::Sustained {
        let (struck, dynamics) =
            (playing.velocity(stroke.name.key, stroke.velocity), dynamics * playing.breath);
        ((struck + (127.0 - struck) * pressure) * dynamics, (dynamics / FAINTEST_DYNAMICS).min(1.0))
    } else {
        (stroke.velocity, dynamics * dynamics)
    };
    let detune = seat.detune * get(Param::UnisonDetune) / 100.0 + hop.doppler_semitones;
    let touch = Touch {
        pitch: playable(stroke.pitch + stroke.glide.semitones + playing.semitones + own.semitones + detune),
        velocity: (velocity * (1.0 - SOFT_VELOCITY * stroke.soft_pedal)).max(1.0),
        articulation: [
            get(Param::Articulation1),
            (get(Param::Articulation2) + hop.modulation.vowel / 2.0).clamp(0.0, 1.0),
        ],
        brightness: (get(Param::Brightness) + slide - SOFT_BRIGHTNESS * stroke.soft_pedal).clamp(-1.0, 1.0),
        formant: get(Param::Formant),
    };
    let handling = Handling {
        gain: playing.gain * own.gain * seat.gain * stroke.share.gain(settings) * dynamics_gain,
        pan: (playing.pan + own.pan + seat.pan * get(Param::Width)).clamp(-1.0, 1.0),
        ..channel_handling(playing, settings)
    };
    Smoothed {
        touch,
        handling,
        shaping: Shaping::new(settings, touch.pitch, line.age_s, hop.modulation.cutoff),
        morph: if stroke.partner().is_some() { morph.clamp(0.0, 1.0) } else { 0.0 },
        channel_gain: struck_gain(playing),
        sustain: get(Param::Sustain),
        wheel: wheel.max(own.vibrato).max(get(Param::Vibrato)),
        vibrato_semitones: playing.vibrato_semitones,
        tremolo: get(Param::TremoloDepth),
    }
}
