//! The editor's real window.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use timbrel_engine::Param;
use timbrel_tests::{Audio, Format, Host, Message, Playback, Plugin, Score};

use crate::eventually;
use crate::frame::Frame;

/// The editor's accent colour, as the screen stores it.
const BRASS: [u8; 3] = [0x55, 0xB4, 0xF0];
const RATE_HZ: f64 = 48_000.0;

fn playing(format: Format) -> Host {
    let mut host = Host::new(format).unwrap();
    host.activate(RATE_HZ).unwrap();
    host
}

pub(crate) fn open(plugin: &mut dyn Plugin, scale: f64) -> Frame {
    let scale = Frame::scale_nearest(scale);
    let size = plugin.create_editor(scale).unwrap();
    assert_eq!(f64::from(size[0]), 1060.0 * scale);
    let frame = Frame::new(size);
    plugin.show_editor(frame.handle()).unwrap();
    frame
}

/// Waits until the keyboard is drawn, with a key lit or none.
#[track_caller]
fn await_keyboard(plugin: &mut dyn Plugin, frame: &Frame, is_lit: bool) {
    eventually("the keyboard to follow the note", || {
        plugin.idle();
        frame.run_events();
        let pixels = frame.bottom_rows(34);
        let is_drawn = pixels.chunks(4).any(|pixel| pixel[0] > 0xC0);
        let lit = pixels.chunks(4).filter(|pixel| pixel[..3] == BRASS).count();
        (is_drawn && (lit > 100) == is_lit).then_some(())
    });
}

fn strike(host: &mut Host, velocity: u8) {
    host.play(&Score::default().midi(0.0, [0x90, 60, velocity]), 0.05).unwrap();
}

#[test]
#[ignore = "needs a display"]
fn the_window_opens_shows_a_note_closes_and_reopens() {
    for mut host in Format::ALL.map(playing) {
        for scale in [1.0, 1.5, 2.0] {
            let frame = open(&mut *host, scale);
            for velocity in [0, 90, 0] {
                strike(&mut host, velocity);
                await_keyboard(&mut *host, &frame, velocity > 0);
            }
            host.close_editor();
            assert!(frame.is_empty());
        }
    }
}

#[test]
#[ignore = "needs a display"]
fn the_editor_opens_during_automation_and_the_plugin_is_then_removed() {
    let turn = |score: Score, step: u8| {
        score.at(0.005 * f64::from(step), Message::Param(Param::Pan, f64::from(step) / 20.0))
    };
    let score = (0..20).fold(Score::default().midi(0.0, [0x90, 60, 90]), turn);
    for mut host in Format::ALL.map(playing) {
        let (Host { player, plugin }, is_done) = (&mut host, AtomicBool::new(false));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let (player, mut audio) = (player.as_mut().unwrap(), Audio::silence(RATE_HZ, 0.1));
                for _ in (0..3000).take_while(|_| !is_done.load(Relaxed)) {
                    player.play_into(&score, &mut audio, Playback::LIVE).unwrap();
                }
            });
            let frame = open(plugin.as_mut(), 1.0);
            await_keyboard(plugin.as_mut(), &frame, true);
            plugin.close_editor();
            is_done.store(true, Relaxed);
        });
    }
}

#[test]
#[ignore = "needs a display"]
fn a_window_that_was_hidden_comes_back_up_to_date() {
    for mut host in Format::ALL.map(playing) {
        let frame = open(&mut *host, 1.0);
        await_keyboard(&mut *host, &frame, false);
        frame.set_shown(false);
        for _ in 0..5 {
            strike(&mut host, 90);
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        frame.set_shown(true);
        await_keyboard(&mut *host, &frame, true);
        strike(&mut host, 0);
        await_keyboard(&mut *host, &frame, false);
        host.close_editor();
    }
}

#[test]
#[ignore = "needs a display"]
fn a_host_that_destroys_its_window_first_survives() {
    for mut host in Format::ALL.map(playing) {
        let frame = open(&mut *host, 1.0);
        await_keyboard(&mut *host, &frame, false);
        drop(frame);
        for _ in 0..5 {
            strike(&mut host, 90);
            std::thread::sleep(std::time::Duration::from_millis(50));
        }
        host.close_editor();
        let frame = open(&mut *host, 1.0);
        await_keyboard(&mut *host, &frame, true);
        host.close_editor();
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a display"]
fn zooming_reaches_a_host_that_forbids_the_window_to_resize_itself() {
    const ZOOM_MENU: [i16; 2] = [190, 28];
    const SMALLEST_ZOOM: [i16; 2] = [190, 59];
    for mut host in Format::ALL.map(playing) {
        let frame = open(&mut *host, 1.0);
        await_keyboard(&mut *host, &frame, false);
        frame.forbid_resizing();
        let size = eventually("the host to be asked", || {
            for place in [ZOOM_MENU, SMALLEST_ZOOM] {
                frame.click(place);
                std::thread::sleep(std::time::Duration::from_millis(700));
            }
            host.idle();
            host.size_asked_for()
        });
        assert_eq!(size, [795, 510]);
        host.close_editor();
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a display"]
fn a_click_changes_the_sound_and_leaves_the_keys_to_the_host() {
    const SPACE: u8 = 65;
    const SECOND_INSTRUMENT: [i16; 2] = [90, 151];
    for mut host in Format::ALL.map(playing) {
        let frame = open(&mut *host, 1.0);
        await_keyboard(&mut *host, &frame, false);
        let piano = host.save().unwrap();
        frame.click(SECOND_INSTRUMENT);
        // No block is played meanwhile.
        eventually("the click to be saved", || (host.save().unwrap() != piano).then_some(()));
        assert_eq!(host.shown(Param::Instrument).unwrap(), "electric-piano");
        eventually("a key to reach the host", || {
            frame.press_key(SPACE);
            frame.has_heard_a_key().then_some(())
        });
        host.close_editor();

        let mut restored = playing(Format::Vst3);
        let state = host.save().unwrap();
        // VST3's state is CLAP's without the length, whose last byte is the last zero in it.
        let json_start = state.iter().rposition(|&byte| byte == 0).map_or(0, |last| last + 1);
        restored.restore(&state[json_start..]).unwrap();
        let [heard, expected] = [&mut host, &mut restored].map(|host| {
            host.set_offline(true).unwrap();
            host.play(&Score::default().note(0.0, 0.3, 60, 90), 0.3).unwrap()
        });
        assert!(expected.difference_db(&heard) < -80.0);
    }
}
