//! Timbrel without a DAW, on the system's audio and MIDI devices.

use std::process::ExitCode;

use nice_plug::prelude::nice_export_standalone_with_args;
use timbrel_plugin::Timbrel;

const CLIENT_NAME: &str = "timbrel-probe";

fn main() -> ExitCode {
    // SAFETY: this program has its process to itself. Otherwise Windows would blur it on a scaled display.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    let mut args: Vec<String> = std::env::args().collect();
    // nice-plug connects no MIDI input unless it is told to, and a keyboard should just play.
    if !args.iter().any(|arg| arg.contains("midi-input") || arg == "--help" || arg == "-h") {
        let found = [("--midi-input", system_keyboard()), ("--connect-jack-midi-input", jack_keyboard())];
        let found: Vec<_> =
            found.into_iter().filter_map(|(flag, port)| Some(format!("{flag}={}", port?))).collect();
        match &found[..] {
            [] => {
                eprintln!("No MIDI keyboard was found. Connect one and start again, or play with the mouse.")
            }
            found => eprintln!("Using {}", found.join(" ")),
        }
        args.extend(found);
    }
    if nice_export_standalone_with_args::<Timbrel, _>(args) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The first input that is a device; ALSA lists its own loopback port before those.
fn system_keyboard() -> Option<String> {
    let input = midir::MidiInput::new(CLIENT_NAME).ok()?;
    input
        .ports()
        .iter()
        .filter_map(|port| input.port_name(port).ok())
        .find(|name| !name.contains("Midi Through"))
}

fn jack_keyboard() -> Option<String> {
    let (client, _) = jack::Client::new(CLIENT_NAME, jack::ClientOptions::NO_START_SERVER).ok()?;
    let ports = client.ports(None, Some("midi"), jack::PortFlags::IS_OUTPUT | jack::PortFlags::IS_PHYSICAL);
    ports.into_iter().find(|name| !name.contains("Through"))
}
