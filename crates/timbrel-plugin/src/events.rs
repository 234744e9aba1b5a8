//! From a host's events to the engine's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi, SysExMessage};
use timbrel_engine::{Event, Expression, Notes};

/// VST3 carries controllers as parameters, and nice-plug 0.4.2 tells a host that each stands at 0.5. Ardour sends
/// that back when it opens a project, which would half press every pedal. No step of a MIDI controller is 0.5.
const UNKNOWN_CONTROLLER: f32 = 0.5;

/// A system-exclusive message that the engine follows.
#[derive(Clone, Debug, PartialEq)]
pub struct SysEx(Event);

impl SysExMessage for SysEx {
    type Buffer = [u8; 0];

    fn from_buffer(message: &[u8]) -> Option<Self> {
        Event::from_midi(message).map(Self)
    }

    /// Timbrel sends no MIDI.
    fn as_buffer(&self) -> (Self::Buffer, usize) {
        ([], 0)
    }
}

pub(crate) fn translate(event: NoteEvent<SysEx>, api: PluginApi) -> Option<Event> {
    let express =
        |kind, value, id, channel, key| Event::Expression { notes: notes(id, channel, key), kind, value };
    // nice-plug 0.4.2 delivers VST3's expression as brightness, and its brightness as expression.
    let (dynamics, brightness) = match api {
        PluginApi::Vst3 => (Expression::Brightness, Expression::Dynamics),
        _ => (Expression::Dynamics, Expression::Brightness),
    };
    Some(match event {
        NoteEvent::MidiCC { value: UNKNOWN_CONTROLLER, .. }
        | NoteEvent::MidiChannelPressure { pressure: UNKNOWN_CONTROLLER, .. }
            if api == PluginApi::Vst3 =>
        {
            return None;
        }
        NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => Event::NoteOn {
            channel: channel.number().unwrap_or(0),
            key: key.number()?,
            id: voice_id.id(),
            velocity,
        },
        NoteEvent::NoteOff { voice_id, channel, key, .. } => Event::NoteOff(notes(voice_id, channel, key)),
        NoteEvent::Choke { voice_id, channel, key, .. } => Event::Choke(notes(voice_id, channel, key)),
        NoteEvent::PolyPressure { voice_id, channel, key, pressure, .. } => {
            express(Expression::Pressure, pressure, voice_id, channel, key)
        }
        NoteEvent::PolyVolume { voice_id, channel, key, gain, .. } => {
            express(Expression::Volume, gain, voice_id, channel, key)
        }
        NoteEvent::PolyPan { voice_id, channel, key, pan, .. } => {
            express(Expression::Pan, pan, voice_id, channel, key)
        }
        NoteEvent::PolyTuning { voice_id, channel, key, tuning, .. } => {
            express(Expression::Tuning, tuning, voice_id, channel, key)
        }
        NoteEvent::PolyVibrato { voice_id, channel, key, vibrato, .. } => {
            express(Expression::Vibrato, vibrato, voice_id, channel, key)
        }
        NoteEvent::PolyExpression { voice_id, channel, key, expression, .. } => {
            express(dynamics, expression, voice_id, channel, key)
        }
        NoteEvent::PolyBrightness { voice_id, channel, key, brightness: value, .. } => {
            express(brightness, value, voice_id, channel, key)
        }
        NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
            Event::Pressure { channel, value: pressure }
        }
        NoteEvent::MidiPitchBend { channel, value, .. } => {
            Event::Bend { channel, value: centred_bend(value) }
        }
        NoteEvent::MidiCC { channel, cc, value, .. } => Event::Control { channel, number: cc, value },
        NoteEvent::MidiSysEx { message, .. } => message.0,
        _ => return None,
    })
}

fn notes(id: VoiceID, channel: Channel, key: Key) -> Notes {
    Notes { channel: channel.number(), key: key.number(), id: id.id() }
}

/// A resting wheel arrives as 8192/16383 from MIDI and as 0.5 from some VST3 hosts. Both must be no bend.
fn centred_bend(fraction: f32) -> f32 {
    ((fraction * 16383.0).round() - 8192.0) / 8192.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn midi_means_the_same_as_in_a_file() {
        let messages: [&[u8]; 9] = [
            &[0x93, 60, 100],
            &[0x93, 60, 0],
            &[0x83, 60, 64],
            &[0xA1, 61, 5],
            &[0xB2, 64, 127],
            &[0xD4, 77],
            &[0xE5, 0, 64],
            &[0xE5, 127, 127],
            &[0xF0, 0x7F, 0x7F, 4, 4, 0, 66, 0xF7],
        ];
        for message in messages {
            let event = NoteEvent::from_midi(0, message).unwrap();
            assert_eq!(translate(event, PluginApi::Clap), Event::from_midi(message), "{message:02x?}");
        }
        assert_eq!(centred_bend(0.5), 0.0);
    }

    #[test]
    fn a_vst3_hosts_echo_of_unknown_controllers_is_ignored() {
        let volume = |value| NoteEvent::MidiCC { timing: 0, channel: 0, cc: 7, value };
        let pressure = NoteEvent::MidiChannelPressure { timing: 0, channel: 0, pressure: 0.5 };
        assert_eq!(translate(volume(0.5), PluginApi::Vst3), None);
        assert_eq!(translate(pressure, PluginApi::Vst3), None);
        assert_eq!(translate(volume(64.0 / 127.0), PluginApi::Vst3), Event::from_midi(&[0xB0, 7, 64]));
    }

    #[test]
    fn the_swap_of_two_vst3_expressions_is_undone() {
        let (voice_id, channel, key) = (VoiceID::Wildcard, Channel::Wildcard, Key::Wildcard);
        let event = NoteEvent::PolyBrightness { timing: 0, voice_id, channel, key, brightness: 0.25 };
        let expected = |kind| Some(Event::Expression { notes: Notes::ALL, kind, value: 0.25 });
        assert_eq!(translate(event.clone(), PluginApi::Clap), expected(Expression::Brightness));
        assert_eq!(translate(event, PluginApi::Vst3), expected(Expression::Dynamics));
    }
}
