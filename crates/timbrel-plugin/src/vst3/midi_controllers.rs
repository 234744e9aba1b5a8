//! VST3 carries MIDI controllers as hidden parameters, 130 to a channel, at the top of the range of ids.

use timbrel_engine::Event;

use crate::block::MIDI_CHANNELS;

const PRESSURE: u8 = 128;
const BEND: u8 = 129;
const PER_CHANNEL: u32 = 130;
pub(super) const COUNT: u32 = MIDI_CHANNELS as u32 * PER_CHANNEL;
pub(super) const FIRST_ID: u32 = (1 << 31) - COUNT;
/// What a host is told of every controller, and what Ardour sends back on opening a project. Real defaults would
/// act: a mode message overrides the parameter whatever its value. No step of a MIDI controller is 0.5.
pub(super) const UNKNOWN: f64 = 0.5;

#[derive(Clone, Copy)]
pub(super) struct Controller {
    channel: u8,
    number: u8,
}

impl Controller {
    pub(super) fn new(channel: i16, number: i16) -> Option<Self> {
        let exists =
            (0..i16::from(MIDI_CHANNELS)).contains(&channel) && (0..PER_CHANNEL as i16).contains(&number);
        exists.then_some(Self { channel: channel as u8, number: number as u8 })
    }

    pub(super) fn with_id(id: u32) -> Option<Self> {
        let index = id.checked_sub(FIRST_ID).filter(|&index| index < COUNT)?;
        Some(Self { channel: (index / PER_CHANNEL) as u8, number: (index % PER_CHANNEL) as u8 })
    }

    pub(super) fn id(self) -> u32 {
        FIRST_ID + u32::from(self.channel) * PER_CHANNEL + u32::from(self.number)
    }

    pub(super) fn name(self) -> String {
        let channel = self.channel + 1;
        match self.number {
            PRESSURE => format!("MIDI Ch. {channel} Channel Pressure"),
            BEND => format!("MIDI Ch. {channel} Pitch Bend"),
            number => format!("MIDI Ch. {channel} CC {number}"),
        }
    }

    pub(super) fn event(self, fraction: f64) -> Option<Event> {
        let (channel, value) = (self.channel, fraction as f32);
        match self.number {
            // A resting wheel is 8192/16383 in some hosts and 0.5 in others. Both must be no bend.
            BEND => Some(Event::Bend { channel, value: ((value * 16383.0).round() - 8192.0) / 8192.0 }),
            _ if fraction == UNKNOWN => None,
            PRESSURE => Some(Event::Pressure { channel, value }),
            number => Some(Event::Control { channel, number, value }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hosts_echo_of_unknown_controllers_changes_nothing() {
        for controller in (FIRST_ID..FIRST_ID + COUNT).map(|id| Controller::with_id(id).unwrap()) {
            assert!(matches!(controller.event(UNKNOWN), None | Some(Event::Bend { value: 0.0, .. })));
        }
        assert_eq!(Controller::new(3, 7).unwrap().event(64.0 / 127.0), Event::from_midi(&[0xB3, 7, 64]));
    }
}
