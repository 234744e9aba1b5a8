//! Open Sound Control for the standalone app. A thread reads the packets, and the audio thread gets their
//! commands in order through a ring.

mod message;
mod server;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::Arc;

use rtrb::{Consumer, RingBuffer};
use timbrel_engine::{Event, Param};

use crate::block::Block;
use crate::shared::Shared;
use crate::user_files::Folders;
use server::Server;

const WAITING_COMMANDS: usize = 512;

thread_local! {
    /// Waits for the plugin, which nice-plug's wrapper makes without arguments.
    static SOCKET: Cell<Option<UdpSocket>> = const { Cell::new(None) };
}

/// Removes `--osc` from a command line, since the wrapper would refuse it, and returns its address.
pub fn take_option(args: &mut Vec<String>) -> Result<Option<SocketAddr>, String> {
    let Some(index) = args.iter().position(|arg| arg == "--osc" || arg.starts_with("--osc=")) else {
        return Ok(None);
    };
    let text = match args.remove(index).strip_prefix("--osc=") {
        Some(text) => text.to_owned(),
        None if index < args.len() => args.remove(index),
        None => String::new(),
    };
    let own_port = text.strip_prefix("localhost:").unwrap_or(&text).parse::<u16>();
    let address = own_port.map(|port| (Ipv4Addr::LOCALHOST, port).into()).or_else(|_| text.parse());
    address
        .map(Some)
        .map_err(|_| format!("--osc takes a port, or an IP address and a port, and not {text:?}"))
}

/// Opens the port for the next plugin that this thread makes, and returns its address.
pub fn listen(address: SocketAddr) -> Result<SocketAddr, String> {
    let opened = UdpSocket::bind(address).and_then(|socket| Ok((socket.local_addr()?, socket)));
    let (address, socket) = opened.map_err(|cause| format!("cannot listen for OSC on {address}: {cause}"))?;
    SOCKET.set(Some(socket));
    Ok(address)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Command {
    Play(Event),
    /// To a place from 0 to 1.
    Move(Param, f32),
}

/// The audio thread's end. The server's thread ends soon after this is dropped.
pub(crate) struct Remote(Consumer<Command>);

impl Remote {
    pub(crate) fn start_if_listening(shared: &Arc<Shared>) -> Option<Self> {
        let socket = SOCKET.take()?;
        let (to_engine, commands) = RingBuffer::new(WAITING_COMMANDS);
        let started = Server::new(shared.clone(), Folders::of_user().presets, to_engine).start(socket);
        started.map_err(|cause| shared.report(format!("OSC is off: {cause}."))).ok()?;
        Some(Self(commands))
    }

    /// Takes only what is waiting now, so that a flood cannot hold a block up.
    pub(crate) fn play(&mut self, block: &mut Block) {
        for command in self.0.read_chunk(self.0.slots()).into_iter().flatten() {
            match command {
                Command::Play(event) => block.send(event),
                Command::Move(param, place) => block.automate(param, place),
            }
        }
    }
}
