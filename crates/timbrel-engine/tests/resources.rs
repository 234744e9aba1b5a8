//! Memory and threads. These are counted for the whole process, so the tests take turns.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use timbrel_engine::{Engine, Event, Handle, Notes, Param, Settings, Slot, Tuning, factory};

static LIVE_BYTES: AtomicIsize = AtomicIsize::new(0);

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        LIVE_BYTES.fetch_add(layout.size() as isize, Relaxed);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        LIVE_BYTES.fetch_sub(layout.size() as isize, Relaxed);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn take_turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn start(rate_hz: f32) -> (Handle, Engine) {
    let handle = Handle::new();
    let mut engine = handle.start(rate_hz, &Settings::default(), 0).unwrap();
    engine.set_offline(true);
    (handle, engine)
}

fn play(engine: &mut Engine, key: u8, blocks: usize) {
    engine.send(Event::NoteOn { channel: key % 3, key, id: None, velocity: 0.6 });
    (0..blocks).for_each(|_| engine.process(&mut [0.0; 250], &mut [0.0; 250]));
}

#[test]
fn the_audio_thread_neither_allocates_nor_frees() {
    let _turn = take_turn();
    let (handle, mut engine) = start(48_000.0);
    let mut random = fastrand::Rng::with_seed(1);
    for built_in in factory::all().step_by(3) {
        let before_loading = CALLS.get();
        handle.restore(&Handle::new().save(Slot::PIANO)).unwrap();
        handle.load_custom(built_in.bytes).unwrap();
        handle.set_tuning(Tuning::default());
        handle.spectrum();
        let before = CALLS.get();
        assert!(before > before_loading, "the count works");

        for step in 0..300 {
            let param = random.choice(&Param::ALL[1..]).unwrap();
            engine.set(*param, param.def().denormalize(random.f32()));
            engine.set(Param::Instrument, if step % 2 == 0 { built_in.slot } else { Slot::CUSTOM }.value());
            engine.send(Event::Control { channel: 0, number: random.u8(..128), value: random.f32() });
            engine.send(Event::NoteOff(Notes::on_key(0, random.u8(..128))));
            play(&mut engine, random.u8(..128), step % 2);
        }
        engine.set(Param::Mode, 0.0);
        (0..128).chain(0..128).for_each(|key| play(&mut engine, key, 0));
        play(&mut engine, 60, 10);
        if random.bool() {
            engine.reset();
        }
        assert_eq!(CALLS.get(), before, "with {}", built_in.name);
    }
}

#[test]
fn an_hour_of_notes_leaks_nothing() {
    let _turn = take_turn();
    // Memory goes by the note and not by the sample, so a low rate stands for any.
    let (_handle, mut engine) = start(1000.0);
    engine.set(Param::Partials, 1.0);
    let mut play_minutes = |minutes: usize| {
        for note in 0..60 * minutes {
            engine.send(Event::NoteOff(Notes::ALL));
            // The note outlasts its first frames, so the worker is done before the next.
            play(&mut engine, 36 + (note % 48) as u8, 4);
        }
        LIVE_BYTES.load(Relaxed)
    };
    let before = play_minutes(1);
    let growth = play_minutes(60) - before;
    assert!(growth < 20_000, "{growth} bytes");
}

#[test]
fn a_further_instance_is_small_and_a_replaced_instrument_is_freed() {
    let _turn = take_turn();
    let (handle, mut engine) = start(48_000.0);
    let before = LIVE_BYTES.load(Relaxed);
    let second = start(48_000.0);
    assert!(LIVE_BYTES.load(Relaxed) - before < 5_000_000, "{} bytes", LIVE_BYTES.load(Relaxed) - before);
    drop(second);

    engine.set(Param::Instrument, Slot::CUSTOM.value());
    let mut try_all = || {
        for built_in in factory::all() {
            handle.load_custom(built_in.bytes).unwrap();
            engine.reset();
            play(&mut engine, 60, 100);
        }
        handle.load_custom(factory::find("piano").unwrap().bytes).unwrap();
        engine.reset();
        play(&mut engine, 60, 100);
        handle.set_tuning(Tuning::default());
        LIVE_BYTES.load(Relaxed)
    };
    let after_one_round = try_all();
    assert!(after_one_round - before < 1_000_000, "{} bytes", after_one_round - before);
    // The leak in ort, left alone, comes to 10 KB in each round.
    let growth = (0..3).map(|_| try_all()).min().unwrap() - after_one_round;
    assert!(growth < 2000, "{growth} bytes");
}

/// The kernel's account of each.
#[cfg(target_os = "linux")]
fn workers() -> Vec<String> {
    let threads = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let accounts = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("status")).ok());
    accounts.filter(|account| account.starts_with("Name:\ttimbrel")).collect()
}

#[test]
#[cfg(target_os = "linux")]
fn an_idle_worker_sleeps_until_a_note_needs_it() {
    let _turn = take_turn();
    let pause = || std::thread::sleep(std::time::Duration::from_millis(200));
    let sleeps = || {
        pause();
        let account = workers().concat();
        assert!(account.contains("(sleeping)"), "{account}");
        account.lines().find(|line| line.starts_with("voluntary_ctxt_switches")).unwrap().to_owned()
    };
    let (_handle, mut engine) = start(48_000.0);
    play(&mut engine, 60, 100);
    let before = sleeps();
    // Neither the rest of that note nor the silence after it wakes the worker.
    engine.send(Event::NoteOff(Notes::ALL));
    (0..1000).for_each(|_| engine.process(&mut [0.0; 250], &mut [0.0; 250]));
    assert_eq!(sleeps(), before);
    play(&mut engine, 64, 100);
    assert_ne!(sleeps(), before);
}

#[test]
#[cfg(target_os = "linux")]
fn a_thousand_instances_leave_no_thread_and_no_memory_behind() {
    let _turn = take_turn();
    let (_handle, mut kept) = start(48_000.0);
    play(&mut kept, 60, 100);
    let before = LIVE_BYTES.load(Relaxed);
    for _ in 0..1000 {
        play(&mut start(48_000.0).1, 60, 2);
    }
    // A thread that has been joined may stay listed for a moment.
    std::thread::sleep(std::time::Duration::from_millis(200));
    assert_eq!(workers().len(), 1);
    assert!(LIVE_BYTES.load(Relaxed) - before < 100_000);
}
