//! What an OSC message asks for.

use std::ops::RangeInclusive;

use rosc::{OscMessage, OscType};
use timbrel_engine::{Event, Notes, Param, Slot, factory};

use super::Command;

const MIDI_VALUES: RangeInclusive<f32> = 0.0..=127.0;

pub(super) enum Request<'a> {
    Command(Command),
    /// Of either parameter that chooses one.
    Instrument(Slot),
    Preset(&'a str),
}

/// The error says what was expected.
pub(super) fn understand(OscMessage { addr, args }: &OscMessage) -> Result<Request<'_>, &'static str> {
    let play = |event: Option<Event>, usage| event.map(Command::Play).ok_or(usage);
    let param = |id: &str| Param::from_id(id).ok_or("no parameter has that id");
    if let ("/param/instrument", [OscType::String(name)]) = (addr.as_str(), &args[..]) {
        let place = || Param::Instrument.def().parse(name).map(Slot::from_value);
        let slot = factory::find(name).map(|built_in| built_in.slot).or_else(place);
        return slot.map(Request::Instrument).ok_or("no instrument has that name");
    }
    let command = match addr.split('/').skip(1).collect::<Vec<_>>()[..] {
        ["preset"] => {
            let [OscType::String(name)] = &args[..] else { return Err("expected a preset's name") };
            return Ok(Request::Preset(name));
        }
        ["param", id] => set(param(id)?, args).ok_or("expected one value of this parameter"),
        ["knob", id] => turn(param(id)?, args).ok_or("expected one number from 0 to 1"),
        ["note"] => play(note(args), "expected a key and a velocity from 0 to 127, and perhaps a channel"),
        ["control"] => {
            play(control(args), "expected a number and a value from 0 to 127, and perhaps a channel")
        }
        ["bend"] => play(bend(args), "expected a number from -1 to 1, and perhaps a channel"),
        ["panic"] => Ok(Command::Play(Event::Panic)),
        _ => Err("no such address"),
    };
    command.map(Request::Command)
}

/// A number beyond the range gives the nearest value, as a fader would.
fn set(param: Param, args: &[OscType]) -> Option<Command> {
    let value = match args {
        [OscType::String(text)] => param.def().parse(text)?,
        [value] => number(value)?,
        _ => return None,
    };
    Some(Command::Move(param, param.def().normalize(value)))
}

fn turn(param: Param, args: &[OscType]) -> Option<Command> {
    let [place] = args else { return None };
    Some(Command::Move(param, number(place)?.clamp(0.0, 1.0)))
}

fn note(args: &[OscType]) -> Option<Event> {
    let (key, velocity, channel) = number_value_and_channel(args)?;
    Some(match velocity > 0.0 {
        true => Event::NoteOn { channel, key, id: None, velocity },
        false => Event::NoteOff(Notes::on_key(channel, key)),
    })
}

fn control(args: &[OscType]) -> Option<Event> {
    number_value_and_channel(args).map(|(number, value, channel)| Event::Control { channel, number, value })
}

fn bend(args: &[OscType]) -> Option<Event> {
    let (value, rest) = args.split_first()?;
    Some(Event::Bend { channel: channel(rest)?, value: within(value, -1.0..=1.0)? })
}

fn number_value_and_channel(args: &[OscType]) -> Option<(u8, f32, u8)> {
    let [number, value, rest @ ..] = args else { return None };
    Some((within(number, MIDI_VALUES)?.round() as u8, within(value, MIDI_VALUES)? / 127.0, channel(rest)?))
}

/// People count channels from 1.
fn channel(args: &[OscType]) -> Option<u8> {
    match args {
        [] => Some(0),
        [channel] => Some(within(channel, 1.0..=16.0)?.round() as u8 - 1),
        _ => None,
    }
}

fn within(arg: &OscType, range: RangeInclusive<f32>) -> Option<f32> {
    number(arg).filter(|number| range.contains(number))
}

/// The type means nothing, since Pure Data sends floats for everything.
fn number(arg: &OscType) -> Option<f32> {
    let number = match *arg {
        OscType::Int(number) => number as f32,
        OscType::Long(number) => number as f32,
        OscType::Float(number) => number,
        OscType::Double(number) => number as f32,
        OscType::Bool(is_on) => is_on.into(),
        _ => return None,
    };
    number.is_finite().then_some(number)
}
