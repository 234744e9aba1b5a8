//! Seeded random use of both formats, from an audio thread and a main thread at once.

use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use std::{env, thread};

use clack_host::prelude::Pckn;
use fastrand::Rng;
use timbrel_engine::Param;
use timbrel_tests::{Format, Host, Message, Player};

use crate::frame::Frame;
use crate::window;

const TRACKS: usize = 4;
const IS_CHILD: &str = "TIMBREL_STRESS_CHILD";

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// A panic on one of the plugin's own threads shows only in the process's output, so a child does the work.
#[test]
#[ignore = "needs a display"]
fn no_thread_panics_under_stress() {
    if env::var_os(IS_CHILD).is_some() {
        return stress(
            setting("TIMBREL_STRESS_SEED", 1),
            Duration::from_secs(setting("TIMBREL_STRESS_S", 15)),
        );
    }
    let mut child = Command::new(env::current_exe().unwrap());
    child.args(["--ignored", "--nocapture", "--exact", "stress::no_thread_panics_under_stress"]);
    let output = child.env(IS_CHILD, "1").env("NICE_LOG", "stderr").output().unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{said}");
    assert!(output.status.success() && said.contains("Survived") && !said.contains("panicked"));
}

fn stress(seed: u64, length: Duration) {
    let (players, is_done): ([Mutex<Option<Player>>; TRACKS], _) =
        (Default::default(), AtomicBool::new(false));
    let (mut random, began, mut actions) = (Rng::with_seed(seed), Instant::now(), 0);
    let mut tracks: Vec<Track> = players
        .iter()
        .zip(Format::ALL.into_iter().cycle())
        .map(|(player, format)| Track::new(format, player))
        .collect();
    let blocks = thread::scope(|scope| {
        let audio = scope.spawn(|| play(&players, Rng::with_seed(!seed), &is_done, began + 2 * length));
        while began.elapsed() < length || actions < 100 {
            tracks[random.usize(..TRACKS)].act(&mut random);
            tracks.iter_mut().for_each(Track::idle);
            thread::sleep(Duration::from_millis(random.u64(..10)));
            actions += 1;
        }
        is_done.store(true, Relaxed);
        audio.join().unwrap()
    });
    drop(tracks);
    println!("Survived {actions} actions and {blocks} blocks.");
}

/// The audio thread. Returns the number of blocks.
fn play(players: &[Mutex<Option<Player>>], mut random: Rng, is_done: &AtomicBool, deadline: Instant) -> u64 {
    let (mut left, mut right, mut blocks) = ([0.0; 1024], [0.0; 1024], 0);
    while !is_done.load(Relaxed) && Instant::now() < deadline {
        for player in players {
            let Some(Player { processor, .. }) = &mut *player.lock().unwrap() else { continue };
            let length = [0, 1, 64, random.usize(..=left.len())][random.usize(..4)];
            let mut messages: Vec<_> = (0..random.usize(..4))
                .map(|_| (random.u32(..length.max(1) as u32), message(&mut random)))
                .collect();
            messages.sort_by_key(|message| message.0);
            processor.process(&messages, [&mut left[..length], &mut right[..length]]).unwrap();
            assert!(left[..length].iter().chain(&right[..length]).all(|sample| sample.abs() <= 1.0));
            processor.take_note_ends();
            match random.u32(..400) {
                0 => processor.sleep_and_wake(),
                1 => processor.reset(),
                2 => processor.set_rolling(random.bool()),
                _ => blocks += 1,
            }
        }
        thread::sleep(Duration::from_millis(1));
    }
    blocks
}

fn message(random: &mut Rng) -> Message {
    let note = Pckn::new(0_u16, random.u16(..3), random.u16(50..70), random.u32(..8));
    match random.u8(..8) {
        0 => Message::TunedNoteOn(note, random.f64(), random.f64()),
        1 | 2 => Message::NoteOff(note),
        3 => Message::Midi([random.u8(0x80..0xF0), random.u8(..128), random.u8(..128)]),
        _ => Message::Param(random.choice(Param::ALL).unwrap(), random.f64()),
    }
}

/// An instance as the main thread has it.
struct Track<'a> {
    format: Format,
    host: Host,
    player: &'a Mutex<Option<Player>>,
    frame: Option<Frame>,
    saved: Vec<u8>,
}

impl<'a> Track<'a> {
    fn new(format: Format, player: &'a Mutex<Option<Player>>) -> Self {
        let mut track =
            Self { format, host: Host::new(format).unwrap(), player, frame: None, saved: Vec::new() };
        track.saved = track.host.save().unwrap();
        track.activate(48_000.0);
        track
    }

    fn act(&mut self, random: &mut Rng) {
        match random.u8(..12) {
            0 | 1 => self.saved = self.host.save().unwrap(),
            2 | 3 => self.host.restore(&self.saved).unwrap(),
            4 => self.activate(random.choice([22_050.0, 44_100.0, 48_000.0, 96_000.0]).unwrap()),
            5 => self.host.set_offline(random.u8(..4) == 0).unwrap(),
            6 if self.frame.is_some() => self.close(),
            6 => self.frame = Some(window::open(&mut *self.host, random.choice([1.0, 1.5]).unwrap())),
            7 => self.frame.iter().for_each(|frame| frame.set_shown(random.bool())),
            8 => {
                // Removed as it is, perhaps with its window open.
                self.take_player();
                self.host = Host::new(self.format).unwrap();
                self.frame = None;
                self.activate(48_000.0);
            }
            9 if self.format == Format::Vst3 => {
                self.host.set_place(random.choice(Param::ALL).unwrap(), random.f64()).unwrap();
            }
            _ => _ = self.host.shown(random.choice(Param::ALL).unwrap()).unwrap(),
        }
    }

    fn idle(&mut self) {
        self.host.idle();
        self.frame.iter().for_each(Frame::run_events);
    }

    fn activate(&mut self, rate_hz: f64) {
        self.take_player();
        self.host.activate(rate_hz).unwrap();
        *self.player.lock().unwrap() = self.host.player.take();
    }

    fn take_player(&mut self) {
        self.host.player = self.player.lock().unwrap().take();
    }

    fn close(&mut self) {
        self.host.close_editor();
        self.frame = None;
    }
}

impl Drop for Track<'_> {
    fn drop(&mut self) {
        self.take_player();
        self.close();
    }
}
