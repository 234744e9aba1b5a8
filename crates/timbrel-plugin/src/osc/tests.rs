//! Packets over loopback, to a server of the test's own.

use std::path::Path;
use std::time::{Duration, Instant};

use rosc::OscType::{Double, Float, Int};
use rosc::{OscMessage, OscPacket, OscType};
use timbrel_engine::Notes;

use super::server::LARGEST_PACKET_BYTES;
use super::*;
use crate::locks::lock;
use crate::presets;

/// A command that follows those of a test's packet.
const MARK: Command = Command::Play(Event::Bend { channel: 15, value: 0.125 });

struct Line {
    shared: Arc<Shared>,
    client: UdpSocket,
    commands: Consumer<Command>,
}

impl Line {
    fn new(presets_folder: &Path) -> Self {
        let [socket, client] = [0, 1].map(|_| UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap());
        client.connect(socket.local_addr().unwrap()).unwrap();
        // A preset overfills this ring.
        let (shared, (to_engine, commands)) = (Arc::<Shared>::default(), RingBuffer::new(8));
        Server::new(shared.clone(), presets_folder.into(), to_engine).start(socket).unwrap();
        Self { shared, client, commands }
    }

    /// What the audio thread gets for a packet.
    fn send(&mut self, packet: &[u8]) -> Vec<Command> {
        self.client.send(packet).unwrap();
        self.client.send(&message("/bend", &[Float(0.125), Int(16)])).unwrap();
        let (began, mut commands) = (Instant::now(), Vec::new());
        loop {
            match self.commands.pop() {
                Ok(MARK) => return commands,
                Ok(command) => commands.push(command),
                Err(_) => std::thread::sleep(Duration::from_micros(100)),
            }
            assert!(began.elapsed() < Duration::from_secs(60), "the server has stopped");
        }
    }
}

fn message(address: &str, args: &[OscType]) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args: args.into() }))
        .unwrap()
}

fn bundle(packets: &[Vec<u8>]) -> Vec<u8> {
    let elements =
        packets.iter().flat_map(|packet| [&(packet.len() as u32).to_be_bytes()[..], packet].concat());
    b"#bundle\0\0\0\0\0\0\0\0\x01".iter().copied().chain(elements).collect()
}

#[test]
fn the_option_means_loopback_unless_it_has_an_address() {
    let taken = |line: &str| {
        let mut args: Vec<String> = line.split(' ').map(String::from).collect();
        take_option(&mut args).map(|address| (address.map(|address| address.to_string()), args.join(" ")))
    };
    assert_eq!(taken("app -p 64"), Ok((None, "app -p 64".into())));
    for (option, address) in [
        ("--osc 9000", "127.0.0.1:9000"),
        ("--osc=localhost:9000", "127.0.0.1:9000"),
        ("--osc 0.0.0.0:1", "0.0.0.0:1"),
        ("--osc [::1]:1", "[::1]:1"),
    ] {
        assert_eq!(taken(&format!("app {option} -p 64")), Ok((Some(address.into()), "app -p 64".into())));
    }
    assert!(["app --osc", "app --osc 70000", "app --osc -p 64"].into_iter().all(|line| taken(line).is_err()));
}

#[test]
fn a_port_that_is_in_use_is_an_error() {
    let address = listen((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    assert!(listen(address).unwrap_err().contains(&address.to_string()));
    SOCKET.take();
}

#[test]
fn every_parameter_is_set_by_value_by_text_and_by_knob() {
    let mut line = Line::new(Path::new(""));
    for param in Param::ALL {
        let def = param.def();
        let [by_value, by_knob] = ["param", "knob"].map(|way| format!("/{way}/{}", def.id));
        assert_eq!(line.send(&message(&by_value, &[Float(def.max)])), [Command::Move(param, 1.0)]);
        assert_eq!(line.send(&message(&by_knob, &[Double(0.25)])), [Command::Move(param, 0.25)]);
        let text = def.choices.first().map_or(def.min.to_string(), |&choice| choice.into());
        assert_eq!(line.send(&message(&by_value, &[text.into()]))[0], Command::Move(param, 0.0));
    }
    let piano = [Command::Move(Param::Instrument, 1.0 / 31.0), Command::Move(Param::Library, 0.0)];
    assert_eq!(line.send(&message("/param/instrument", &["piano".into()])), piano);
}

#[test]
fn a_bundle_plays_in_order() {
    let packets = [
        message("/note", &[Int(60), Int(127)]),
        message("/control", &[Float(64.0), Float(127.0), Float(2.0)]),
        bundle(&[message("/note", &[Float(60.0), Float(0.0)]), message("/nothing", &[])]),
        message("/panic", &[]),
    ];
    let events = [
        Event::NoteOn { channel: 0, key: 60, id: None, velocity: 1.0 },
        Event::Control { channel: 1, number: 64, value: 1.0 },
        Event::NoteOff(Notes::on_key(0, 60)),
        Event::Panic,
    ];
    assert_eq!(Line::new(Path::new("")).send(&bundle(&packets)), events.map(Command::Play));
}

#[test]
fn a_preset_is_loaded_by_its_name_and_never_by_a_path() {
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("Presets");
    let mut line = Line::new(&own);
    line.shared.params.set_place(Param::Room, 1.0);
    presets::save(&line.shared, &own, "Mine").unwrap();
    presets::save(&line.shared, folder.path(), "Outside").unwrap();
    let outside = folder.path().join("Outside.timbrel-preset");
    for path in ["../Outside", "../Outside.timbrel-preset", "./Mine", outside.to_str().unwrap()] {
        assert_eq!(line.send(&message("/preset", &[path.into()])), []);
    }
    assert!(line.send(&message("/preset", &["mine".into()])).contains(&Command::Move(Param::Room, 1.0)));
    assert!(line.send(&message("/preset", &["Solo violin".into()])).len() > 8);
    assert_eq!(lock(&line.shared.preset).name, "Solo violin");
}

#[test]
fn malformed_packets_do_nothing_and_the_server_goes_on() {
    let mut line = Line::new(Path::new(""));
    let note = message("/note", &[Int(60), Int(100)]);
    let depth = (LARGEST_PACKET_BYTES - 16) / 2;
    let mut refused = vec![
        message("/note", &[Int(128), Int(1)]),
        message("/note", &[Int(60), Int(1), Int(0)]),
        message("/note", &["60".into(), Int(1)]),
        message("/param/gain", &[Float(f32::NAN)]),
        message("/param/gain", &[]),
        message("/param/none", &[Int(1)]),
        message("/preset", &[Int(1)]),
        b"/note\0\0\0,b\0\0\xff\xff\xff\xff".to_vec(),
        format!("/a\0\0,{}{}\0\0\0", "[".repeat(depth), "]".repeat(depth)).into(),
        (0..LARGEST_PACKET_BYTES / 20).fold(Vec::new(), |inner, _| bundle(&[inner])),
        bundle(&vec![note.clone(); 350]),
    ];
    refused.extend((0..note.len()).map(|length| note[..length].to_vec()));
    for packet in refused {
        assert_eq!(line.send(&packet), [], "{:?}", &packet[..packet.len().min(32)]);
    }

    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut packet = bundle(&[note.clone(), message("/param/room", &["50%".into()])]);
        for index in [0, 1].map(|_| random.usize(..packet.len())) {
            packet[index] = random.u8(..);
        }
        assert!(line.send(&packet).len() <= 2);
    }
    assert_eq!(line.send(&note).len(), 1);
}
