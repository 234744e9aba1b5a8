//! Timbrel without a DAW, on the system's audio and MIDI devices.

use std::process::ExitCode;

use nice_plug::prelude::nice_export_standalone_with_args;
use timbrel_plugin::{Timbrel, last_sound, osc};

const CLIENT_NAME: &str = "timbrel-probe";
const OSC_HELP: &str = "Besides the options below:
      --osc <[ADDRESS:]PORT>
          Follow OSC messages on this UDP port. Without an address, only this computer can send them
";

fn main() -> ExitCode {
    #[cfg(unix)]
    end_on_signals();
    // SAFETY: this program has its process to itself. Otherwise Windows would blur it on a scaled display.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    let mut args: Vec<String> = std::env::args().collect();
    let wants_help = args.iter().any(|arg| arg == "--help" || arg == "-h");
    if wants_help {
        println!("{OSC_HELP}");
    }
    match osc::take_option(&mut args).and_then(|address| address.map(osc::listen).transpose()) {
        Ok(Some(address)) => eprintln!("Listening for OSC on {address}"),
        Ok(None) => {}
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    // nice-plug connects no MIDI input unless it is told to, and a keyboard should just play.
    if !wants_help && !args.iter().any(|arg| arg.contains("midi-input")) {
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
    last_sound::keep();
    let has_run = nice_export_standalone_with_args::<Timbrel, _>(args);
    last_sound::save();
    if has_run { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// nice-plug catches Ctrl-C and `kill`, and then leaves its window open. Threads inherit a blocked signal, so if
/// this is called before any starts, only the one that waits here ever sees them.
#[cfg(unix)]
fn end_on_signals() {
    // SAFETY: all zeros is a valid set, and every pointer is to a local variable or null where that is allowed.
    unsafe {
        let mut signals: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut signals);
        for signal in [libc::SIGINT, libc::SIGTERM] {
            libc::sigaddset(&mut signals, signal);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &signals, std::ptr::null_mut());
        std::thread::spawn(move || {
            let mut signal = 0;
            while libc::sigwait(&signals, &mut signal) != 0 {}
            last_sound::save();
            libc::_exit(128 + signal);
        });
    }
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
