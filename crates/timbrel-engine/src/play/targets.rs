//! What the parameters, the controllers and a note's own expressions ask of it together.

use timbrel_dsp::synth::{Handling, Phrasing};
use timbrel_instrument::Kind;

use super::controls::Playing;
use super::expressions::Expressions;
use super::motion::Smoothed;
use super::stroke::{Seat, Stroke};
use crate::sound::Touch;
use crate::{Param, Settings};

/// From 4 Hz to 21 kHz.
const LOWEST_PITCH: f32 = -12.0;
const HIGHEST_PITCH: f32 = 136.0;
/// The fully pressed soft pedal takes about 4 dB, and more of the high partials.
const SOFT_VELOCITY: f32 = 0.22;
const SOFT_BRIGHTNESS: f32 = 0.2;
/// Under this share of expression or breath, a note fades out instead of only getting softer.
const FAINTEST_DYNAMICS: f32 = 0.1;

pub(super) fn playable(pitch: f32) -> f32 {
    pitch.clamp(LOWEST_PITCH, HIGHEST_PITCH)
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
        phrasing: Phrasing::NONE,
    }
}

pub(super) fn of_note(
    stroke: &Stroke,
    seat: &Seat,
    own: &Expressions,
    playing: &Playing,
    settings: &Settings,
) -> Smoothed {
    let get = |param| settings.get(param);
    let dynamics = playing.expression * own.dynamics;
    let (velocity, dynamics_gain) = if stroke.lease.kind == Kind::Sustained {
        let struck = playing.velocity(stroke.velocity);
        let pressed = struck + (127.0 - struck) * playing.pressure.max(own.pressure);
        let dynamics = dynamics * playing.breath;
        (pressed * dynamics, (dynamics / FAINTEST_DYNAMICS).min(1.0))
    } else {
        (stroke.velocity, dynamics * dynamics)
    };
    let detune = seat.detune * get(Param::UnisonDetune) / 100.0;
    let touch = Touch {
        pitch: playable(stroke.pitch + stroke.glide.semitones + playing.semitones + own.semitones + detune),
        velocity: (velocity * (1.0 - SOFT_VELOCITY * stroke.soft_pedal)).max(1.0),
        articulation: [get(Param::Articulation1), get(Param::Articulation2)],
        brightness: (playing.brightness + own.brightness - SOFT_BRIGHTNESS * stroke.soft_pedal)
            .clamp(-1.0, 1.0),
    };
    let handling = Handling {
        gain: playing.gain * own.gain * seat.gain * dynamics_gain,
        pan: (playing.pan + own.pan + seat.pan * get(Param::Width)).clamp(-1.0, 1.0),
        ..channel_handling(playing, settings)
    };
    Smoothed {
        touch,
        handling,
        sustain: get(Param::Sustain),
        wheel: playing.wheel.max(own.vibrato),
        vibrato_semitones: playing.vibrato_semitones,
        tremolo: get(Param::TremoloDepth),
    }
}
