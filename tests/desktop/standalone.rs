//! The standalone app, on a JACK server of the test's own that has no sound card.

use std::ffi::OsStr;
use std::process::{Child, Command, Stdio};

use timbrel_tests::{Audio, in_target_folder};

use crate::eventually;

const KEYS: [u8; 3] = [57, 64, 72];
const RATE_HZ: usize = 48_000;

struct Running(Child);

impl Drop for Running {
    /// JACK cleans up after a request to end, and not after `Child::kill`.
    fn drop(&mut self) {
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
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

#[test]
#[ignore = "needs an X display, JACK and the standalone app"]
fn the_standalone_app_plays_midi_from_jack() {
    let start = |mut command: Command| Running(command.spawn().unwrap());
    let succeeds = |mut command: Command| command.status().unwrap().success().then_some(());
    // In synchronous mode a busy machine slows the server down, and loses nothing.
    let _server =
        start(jack("jackd", &format!("--no-realtime --sync --timeout 2000 -d dummy -r {RATE_HZ} -p 1024")));
    eventually("the server", || succeeds(jack("jack_lsp", "")));
    let _app = start(jack(in_target_folder("release/timbrel-standalone").unwrap(), "--backend jack"));
    let notes: String = KEYS
        .iter()
        .zip(0..)
        .map(|(key, second)| format!(" {} {key} {}", second * RATE_HZ, RATE_HZ / 2))
        .collect();
    let _player = start(jack("jack_midiseq", &format!("player {}{notes}", KEYS.len() * RATE_HZ)));
    eventually("the ports", || succeeds(jack("jack_connect", "player:out timbrel:midi_input")));

    let folder = tempfile::tempdir().unwrap();
    let mut record = jack("jack_rec", "-f take.wav -d 5 -b 24 -B 262144 timbrel:output_1 timbrel:output_2");
    assert!(record.current_dir(&folder).status().unwrap().success());
    let take = Audio::open(&folder.path().join("take.wav")).unwrap();

    let level_db = |start_s: f64| take.part(start_s..start_s + 0.05).level_db();
    let rise_db = |time_s: &f64| level_db(*time_s) - level_db(time_s - 0.05).max(-80.0);
    let onset_s = (10..110)
        .map(|hundredth| 0.01 * f64::from(hundredth))
        .max_by(|a, b| rise_db(a).total_cmp(&rise_db(b)))
        .unwrap();
    let heard = [0.0, 1.0, 2.0].map(|second| {
        let note = take.part(onset_s + second + 0.1..onset_s + second + 0.4);
        assert!(note.level_db() > -55.0);
        KEYS.into_iter().find(|&key| (note.pitch_near(key.into()) - f64::from(key)).abs() < 0.1)
    });
    // The recording begins anywhere in the loop.
    assert!(
        (0..3).any(|shift| (0..3).all(|index| heard[index] == Some(KEYS[(index + shift) % 3]))),
        "{heard:?}"
    );
}
