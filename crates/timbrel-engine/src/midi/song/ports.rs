//! The ports by which a file has more than 16 channels.

use super::Message;
use super::faults::{Fault, Faults};
use super::track::Step;
use crate::event::PORTS;

/// Gives numbers to the ports that have only names.
#[derive(Default)]
pub(super) struct Ports<'a> {
    devices: Vec<&'a [u8]>,
}

impl<'a> Ports<'a> {
    /// The port that a step turns its track to. In a track that numbers its ports, names do not count.
    pub(super) fn named_by(&mut self, step: &Step<'a>, is_numbered: bool) -> Option<u8> {
        match *step {
            Step::Port(port) => Some(port),
            Step::Device(name) if !is_numbered => {
                if !self.devices.contains(&name) && self.devices.len() <= u8::MAX.into() {
                    self.devices.push(name);
                }
                self.devices.iter().position(|device| *device == name).map(|port| port as u8)
            }
            _ => None,
        }
    }
}

/// Counts the ports that have notes from 0. A port without any, as of a track of setup, joins the first.
pub(super) fn renumber(messages: &mut Vec<Message>, faults: &mut Faults) {
    let mut has_notes = [false; 256];
    messages
        .iter()
        .filter(|message| message.is_note_on())
        .for_each(|on| has_notes[usize::from(on.port)] = true);
    let (mut numbers, mut count) = ([0; 256], 0);
    for port in (0..256).filter(|&port| has_notes[port]) {
        numbers[port] = (count % PORTS) as u8;
        count += 1;
    }
    if count > PORTS {
        faults.add(Fault::Ports);
    }
    // What is sent to a silent port after the first that plays is meant for some other device.
    let first = has_notes.iter().position(|&has_notes| has_notes).unwrap_or(usize::MAX);
    messages.retain(|message| has_notes[usize::from(message.port)] || usize::from(message.port) < first);
    messages.iter_mut().for_each(|message| message.port = numbers[usize::from(message.port)]);
}
