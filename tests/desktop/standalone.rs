//! The standalone app, on a JACK server of the test's own that has no sound card.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;
use timbrel_tests::{Audio, in_target_folder};

use crate::eventually;

const KEYS: [u8; 3] = [57, 64, 72];
const RATE_HZ: usize = 48_000;

struct Running(Child);

impl Running {
    /// JACK cleans up after a request to end, and not after `Child::kill`.
    fn ask_to_end(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.ask_to_end();
        let _ = self.0.wait();
    }
}

fn jack(program: impl AsRef<OsStr>, args: &str) -> Command {
    let mut command = Command::new(program);
    command.args(args.split_whitespace()).stdout(Stdio::null()).stderr(Stdio::null());
    command.env("JACK_DEFAULT_SERVER", format!("timbrel-test-{}", std::process::id()));
    command.env("JACK_NO_START_SERVER", "1").env("JACK_NO_AUDIO_RESERVATION", "1");
    command
}

fn start(mut command: Command) -> Running {
    Running(command.spawn().unwrap())
}

fn succeeds(mut command: Command) -> Option<()> {
    command.status().unwrap().success().then_some(())
}

fn start_server() -> Running {
    // In synchronous mode a busy machine slows the server down, and loses nothing.
    let server =
        start(jack("jackd", &format!("--no-realtime --sync --timeout 2000 -d dummy -r {RATE_HZ} -p 1024")));
    eventually("the server", || succeeds(jack("jack_lsp", "")));
    server
}

/// It keeps its last sound in `data`.
fn app(args: &str, data: &TempDir) -> Command {
    let mut app =
        jack(in_target_folder("release/timbrel-standalone").unwrap(), &format!("--backend jack {args}"));
    app.env("XDG_DATA_HOME", data.path());
    app
}

fn record(seconds: u8) -> Option<Audio> {
    let folder = tempfile::tempdir().unwrap();
    let mut record = jack(
        "jack_rec",
        &format!("-f take.wav -d {seconds} -b 24 -B 262144 timbrel:output_1 timbrel:output_2"),
    );
    record.current_dir(&folder);
    succeeds(record).map(|()| Audio::open(&folder.path().join("take.wav")).unwrap())
}

#[test]
#[ignore = "needs an X display, JACK and the standalone app"]
fn the_standalone_app_plays_midi_from_jack() {
    let _server = start_server();
    let data = tempfile::tempdir().unwrap();
    let _app = start(app("", &data));
    let notes: String = KEYS
        .iter()
        .zip(0..)
        .map(|(key, second)| format!(" {} {key} {}", second * RATE_HZ, RATE_HZ / 2))
        .collect();
    let _player = start(jack("jack_midiseq", &format!("player {}{notes}", KEYS.len() * RATE_HZ)));
    eventually("the ports", || succeeds(jack("jack_connect", "player:out timbrel:midi_input")));
    let take = record(5).unwrap();

    let level_db = |start_s: f64| take.part(start_s..start_s + 0.05).level_db();
    let rise_db = |time_s: &f64| level_db(*time_s) - level_db(time_s - 0.05).max(-80.0);
    let onset_s = (10..110)
        .map(|hundredth| 0.01 * f64::from(hundredth))
        .max_by(|a, b| rise_db(a).total_cmp(&rise_db(b)))
        .unwrap();
    let heard = [0.0, 1.0, 2.0].map(|second| {
        let note = take.part(onset_s + second + 0.1..onset_s + second + 0.4);
        assert!(note.level_db() > -55.0);
        let strongest =
            KEYS.into_iter().max_by(|&a, &b| note.strength(a.into()).total_cmp(&note.strength(b.into())));
        strongest.filter(|&key| (note.pitch_near(key.into()) - f64::from(key)).abs() < 0.1)
    });
    // The recording begins anywhere in the loop.
    assert!(
        (0..3).any(|shift| (0..3).all(|index| heard[index] == Some(KEYS[(index + shift) % 3]))),
        "{heard:?}"
    );
}

#[test]
#[ignore = "needs an X display, JACK, liblo's oscsend and the standalone app"]
fn the_standalone_app_follows_oscsend() {
    let _server = start_server();
    let data = tempfile::tempdir().unwrap();
    let mut app = Running(app("--osc 0", &data).stderr(Stdio::piped()).spawn().unwrap());
    let mut lines = BufReader::new(app.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let port = lines
        .find_map(|line| line.strip_prefix("Listening for OSC on 127.0.0.1:").map(str::to_owned))
        .unwrap();
    let send = |message: &[&str]| {
        assert!(Command::new("oscsend").args(["127.0.0.1", &port]).args(message).status().unwrap().success());
    };
    send(&["/preset", "s", "Solo flute"]);
    send(&["/param/transpose", "i", "7"]);
    send(&["/knob/room", "f", "0"]);
    // Each try strikes anew, as the instrument takes a moment to load. Only a flute holds its level.
    eventually("a held, transposed note", || {
        send(&["/note", "ii", "69", "0"]);
        send(&["/note", "ff", "69", "100"]);
        let take = record(2)?;
        let (early, late) = (take.part(0.5..1.0), take.part(1.5..2.0));
        let is_held = late.level_db() > (early.level_db() - 3.0).max(-55.0);
        (is_held && (late.pitch_near(76.0) - 76.0).abs() < 0.2).then_some(())
    });
    send(&["/note", "ii", "69", "0"]);
    eventually("silence", || record(1).filter(|take| take.level_db() < -80.0));

    app.ask_to_end();
    eventually("the app to end", || app.0.try_wait().unwrap());
    let kept = std::fs::read_to_string(data.path().join("Timbrel/Last sound.json")).unwrap();
    assert!(kept.contains(r#""preset":"Solo flute","is_edited":true"#));
}
