//! The real-time contract, through both formats. The plugin is linked into this program, so that it uses
//! an allocator that can count, and that can stall the worker, whose every inference allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicIsize};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use clack_host::prelude::{Pckn, PluginEntry};
use timbrel_engine::Param;
use timbrel_tests::{Audio, ClapPlugin, Format, Host, Message, Playback, Score, Vst3Plugin};

static LIVE_BYTES: AtomicIsize = AtomicIsize::new(0);
static IS_STALLING: AtomicBool = AtomicBool::new(false);
static HAS_STALLED: AtomicBool = AtomicBool::new(false);
/// Turns a deadlock into a failure.
const LONGEST_STALL: Duration = Duration::from_secs(30);

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static IS_AUDIO_THREAD: Cell<bool> = const { Cell::new(false) };
}

struct Watcher;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watcher {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        LIVE_BYTES.fetch_add(layout.size() as isize, SeqCst);
        if IS_STALLING.load(SeqCst) && !IS_AUDIO_THREAD.get() {
            stall();
        }
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        LIVE_BYTES.fetch_sub(layout.size() as isize, SeqCst);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watcher = Watcher;

fn stall() {
    HAS_STALLED.store(true, SeqCst);
    let began = Instant::now();
    while IS_STALLING.load(SeqCst) && began.elapsed() < LONGEST_STALL {
        std::thread::sleep(Duration::from_millis(5));
    }
    IS_STALLING.store(false, SeqCst);
}

/// An inactive instance. The guard keeps other tests from running meanwhile.
fn linked_host(format: Format) -> (MutexGuard<'static, ()>, Host) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let guard = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    IS_AUDIO_THREAD.set(true);
    if format == Format::Vst3 {
        return (guard, Host::of(Vst3Plugin::of(timbrel_plugin::GetPluginFactory).unwrap()));
    }
    // SAFETY: both types are the CLAP entry structure, and it is a static.
    let entry =
        unsafe { PluginEntry::load_from_raw(&*(&raw const timbrel_plugin::clap_entry).cast(), c"linked") };
    (guard, Host::of(ClapPlugin::of(&entry.unwrap()).unwrap()))
}

fn demo() -> Score {
    Score::from_midi(include_bytes!("../assets/demo.mid")).unwrap()
}

#[test]
fn processing_neither_allocates_nor_frees() {
    for format in Format::ALL {
        [false, true].into_iter().for_each(|is_offline| count_allocations(format, is_offline));
    }
}

fn count_allocations(format: Format, is_offline: bool) {
    let (_alone, mut host) = linked_host(format);
    host.set_offline(is_offline).unwrap();
    host.activate(48_000.0).unwrap();
    let mut score =
        (0..128).fold(demo(), |score, key| score.note(3.0, 0.2, key, 100).note(3.1, 0.2, key, 60));
    for (param, index) in Param::ALL.into_iter().zip(0..) {
        let text = param.def().format(param.def().denormalize(0.2));
        score = score.at(3.5 + 0.05 * f64::from(index), host.typed(param, &text).unwrap());
    }
    score = score.midi(5.5, [0xE0, 0, 90]).midi(5.6, [0xB0, 1, 90]).midi(5.8, [0xB0, 120, 0]);
    for index in 0..5000_u32 {
        let note = Pckn::new(0_u16, 0_u16, 40_u16, index);
        score = score.at(5.9, Message::NoteOn(note, 0.5)).at(5.9, Message::NoteOff(note));
    }
    let state = host.save().unwrap();
    let mut audio = Audio::silence(48_000.0, 6.0);

    for _ in 0..2 {
        // On a thread that the plugin has not met, as a host's audio thread is.
        let player = host.player().unwrap();
        let play = || {
            let before = CALLS.get();
            player.play_into(&score, &mut audio, Playback::default()).unwrap();
            player.processor.sleep_and_wake();
            player.processor.reset();
            CALLS.get() - before
        };
        assert_eq!(std::thread::scope(|scope| scope.spawn(play).join().unwrap()), 0, "{format:?}");
        assert!(audio.peak_db() > -20.0);
        host.restore(&state).unwrap();
    }
}

#[test]
fn live_playing_goes_on_without_a_click_while_the_worker_is_stalled() {
    for format in Format::ALL {
        // A host that renders ahead is live too.
        [Playback::LIVE, Playback::default()]
            .into_iter()
            .for_each(|playback| play_through_a_stall(format, playback));
    }
}

fn play_through_a_stall(format: Format, live: Playback) {
    let (_alone, mut host) = linked_host(format);
    host.activate(48_000.0).unwrap();
    let score = Score::default().note(0.1, 2.0, 48, 80).note(0.3, 2.0, 67, 80);
    let score = score.at(0.5, host.typed(Param::Instrument, "cello").unwrap());
    HAS_STALLED.store(false, SeqCst);
    IS_STALLING.store(true, SeqCst);
    let stalled = host.play_with(&score, 0.8, live).unwrap();
    for _ in (0..3000).take_while(|_| !HAS_STALLED.load(SeqCst)) {
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(IS_STALLING.swap(false, SeqCst), "the audio thread waited for the worker");
    assert!(HAS_STALLED.load(SeqCst));

    let audio = stalled.then(host.play_with(&Score::default(), 0.5, live).unwrap());
    assert!(audio.part(0.1..0.12).level_db() > -50.0 && audio.part(1.2..1.3).level_db() > -60.0);
    assert!((audio.part(0.3..0.6).pitch_near(67.0) - 67.0).abs() < 0.1);
    assert!(audio.click_db() < -60.0, "a step of {:.1} dB", audio.click_db());
}

#[test]
fn an_hour_of_music_grows_memory_by_under_a_megabyte() {
    // The work that could leak is done for each note and each frame, whatever the rate and the partials.
    const RATE_HZ: f64 = 8_000.0;
    let (_alone, mut host) = linked_host(Format::Vst3);
    host.set(Param::Partials, "4").unwrap();
    host.set(Param::Noise, "0").unwrap();
    host.set_offline(true).unwrap();
    host.activate(RATE_HZ).unwrap();
    let (score, mut minute) = (demo(), Audio::silence(RATE_HZ, 60.0));
    let mut play_minutes = |count| {
        (0..count)
            .for_each(|_| host.player().unwrap().play_into(&score, &mut minute, Playback::default()).unwrap())
    };
    play_minutes(1);
    let before = LIVE_BYTES.load(SeqCst);
    play_minutes(60);
    let growth = LIVE_BYTES.load(SeqCst) - before;
    println!("grew by {growth} bytes");
    assert!(growth < 1 << 20 && minute.peak_db() > -40.0);
}
