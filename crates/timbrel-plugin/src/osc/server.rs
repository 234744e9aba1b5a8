//! The thread that reads packets.

use std::io::{self, ErrorKind, Write};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use rosc::OscPacket;
use rtrb::Producer;
use timbrel_engine::{Param, Slot};

use super::Command;
use super::message::{Request, understand};
use crate::presets;
use crate::shared::Shared;

/// rosc recurses into bundles and arrays, so the packet's size and the stack's go together.
pub(super) const LARGEST_PACKET_BYTES: usize = 8192;
const STACK_BYTES: usize = 16 << 20;
/// How soon the thread notices that the plugin is gone.
const PATIENCE: Duration = Duration::from_millis(250);
/// A fader on a wrong address would otherwise fill the terminal.
const BETWEEN_COMPLAINTS: Duration = Duration::from_millis(200);

pub(super) struct Server {
    shared: Arc<Shared>,
    presets_folder: PathBuf,
    to_engine: Producer<Command>,
    complained: Option<Instant>,
}

impl Server {
    pub(super) fn new(shared: Arc<Shared>, presets_folder: PathBuf, to_engine: Producer<Command>) -> Self {
        Self { shared, presets_folder, to_engine, complained: None }
    }

    pub(super) fn start(self, socket: UdpSocket) -> io::Result<()> {
        socket.set_read_timeout(Some(PATIENCE))?;
        let thread = thread::Builder::new().name("timbrel-osc".into()).stack_size(STACK_BYTES);
        thread.spawn(move || self.serve(&socket)).map(drop)
    }

    fn serve(mut self, socket: &UdpSocket) {
        // Room for any datagram, so that none is read cut short.
        let mut buffer = vec![0; 1 << 16];
        while !self.to_engine.is_abandoned() {
            match socket.recv(&mut buffer) {
                Ok(length) => self.receive(&buffer[..length]),
                Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) => {}
                Err(cause) => {
                    self.complain(&cause.to_string());
                    thread::sleep(PATIENCE);
                }
            }
        }
    }

    fn receive(&mut self, bytes: &[u8]) {
        if bytes.len() > LARGEST_PACKET_BYTES {
            return self.complain(&format!("a packet is over {LARGEST_PACKET_BYTES} bytes"));
        }
        match rosc::decoder::decode_udp(bytes) {
            Ok((_, packet)) => self.follow(&packet),
            Err(_) => self.complain("a packet is malformed"),
        }
    }

    fn follow(&mut self, packet: &OscPacket) {
        let message = match packet {
            OscPacket::Bundle(bundle) => return bundle.content.iter().for_each(|packet| self.follow(packet)),
            OscPacket::Message(message) => message,
        };
        let outcome = match understand(message) {
            Ok(Request::Command(command)) => return self.send(command),
            Ok(Request::Instrument(slot)) => return self.choose(slot),
            Ok(Request::Preset(name)) => self.load_preset(name),
            Err(cause) => Err(cause.to_owned()),
        };
        if let Err(cause) = outcome {
            self.complain(&format!("{:.80}: {cause}", message.addr.escape_debug().to_string()));
        }
    }

    /// The name is only compared with those of the editor's menu, and never becomes a path.
    fn load_preset(&mut self, name: &str) -> Result<(), String> {
        let (presets, name) = (presets::list(&self.presets_folder), name.trim().to_lowercase());
        let preset = presets.iter().rfind(|preset| preset.name.to_lowercase() == name);
        let preset = preset.ok_or("no preset has that name")?;
        let values = preset.load(&self.shared)?;
        self.shared.repaint.request();
        values.into_iter().for_each(|(param, value)| self.set(param, value));
        Ok(())
    }

    fn choose(&mut self, slot: Slot) {
        if slot.library_place().is_none() {
            self.set(Param::Instrument, slot.value());
        }
        self.set(Param::Library, slot.library_place().unwrap_or(0.0));
    }

    fn set(&mut self, param: Param, value: f32) {
        self.send(Command::Move(param, param.def().normalize(value)));
    }

    /// Waits for room, because a lost note-off would hang a note.
    fn send(&mut self, command: Command) {
        while self.to_engine.push(command).is_err() && !self.to_engine.is_abandoned() {
            thread::sleep(Duration::from_millis(1));
        }
    }

    fn complain(&mut self, text: &str) {
        if self.complained.is_none_or(|last| last.elapsed() > BETWEEN_COMPLAINTS) {
            self.complained = Some(Instant::now());
            // A closed terminal is no reason to stop.
            let _ = writeln!(io::stderr(), "OSC: {text}");
        }
    }
}
