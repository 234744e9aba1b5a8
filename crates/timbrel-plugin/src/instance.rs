//! One instance's playing, whatever the format.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use no_denormals::no_denormals;
use rtrb::{Consumer, RingBuffer};
use timbrel_engine::{Engine, Event, MidiSetup, Notes, Param};

use crate::controllers::Route;
use crate::editor::Window;
use crate::shared::{Shared, lock};

/// As in `timbrel render`. A fixed seed makes every bounce of a project the same.
const SEED: u64 = 0;
const EDITOR_EVENTS: usize = 256;
/// Sustain and sostenuto.
const HOLDING_PEDALS: [u8; 2] = [64, 66];
/// Reported to hosts. One that put a silent plugin to sleep would not wake it for the on-screen keyboard.
pub(crate) const ENDLESS_TAIL: u32 = u32::MAX;

/// What a host says of a block.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transport {
    pub is_offline: bool,
    /// Whether the song is playing, if the host says.
    pub is_rolling: Option<bool>,
    /// In quarter notes per minute.
    pub tempo: Option<f64>,
    /// Where the block starts, in quarter notes. It counts only while the song is playing.
    pub position_beats: Option<f64>,
}

impl Transport {
    fn give_tempo_to(self, engine: &mut Engine) {
        if let Some(tempo) = self.tempo {
            engine.set_tempo(tempo, self.position_beats.filter(|_| self.is_rolling == Some(true)));
        }
    }
}

pub(crate) struct Instance {
    pub shared: Arc<Shared>,
    /// The audio thread only ever tries this lock. It fails if a host activates the plugin during a block.
    player: Mutex<Player>,
    has_moved_params: AtomicBool,
    was_rolling: AtomicBool,
}

struct Player {
    engine: Option<Engine>,
    /// Controllers send their setup once, so it passes from each engine to the next.
    setup: Option<MidiSetup>,
    from_editor: Consumer<Event>,
}

impl Instance {
    /// Starts no thread and touches no file.
    pub(crate) fn new() -> (Arc<Self>, Window) {
        let (shared, (to_engine, from_editor)) = (Arc::<Shared>::default(), RingBuffer::new(EDITOR_EVENTS));
        let window = Window::new(shared.clone(), to_engine);
        let player = Mutex::new(Player { engine: None, setup: None, from_editor });
        (Arc::new(Self { shared, player, has_moved_params: false.into(), was_rolling: false.into() }), window)
    }

    /// Tells whether it can play.
    pub(crate) fn activate(&self, rate_hz: f32) -> bool {
        self.deactivate();
        let started = self.shared.handle.start(rate_hz, &self.shared.params.settings(), SEED);
        let Ok(mut engine) =
            started.map_err(|cause| self.shared.report(format!("Timbrel cannot play: {cause}.")))
        else {
            return false;
        };
        engine.rely_on_offline_flag();
        self.shared.audition.set_rate(rate_hz);
        let mut player = lock(&self.player);
        if let Some(setup) = player.setup.take() {
            engine.reset_to(setup);
        }
        player.engine = Some(engine);
        self.announce_params();
        true
    }

    pub(crate) fn deactivate(&self) {
        let mut player = lock(&self.player);
        if let Some(engine) = player.engine.take() {
            player.setup = Some(engine.midi_setup());
        }
    }

    /// Has the next block take up every parameter as it stands.
    pub(crate) fn announce_params(&self) {
        self.has_moved_params.store(true, Release);
    }

    /// Starts from silence after a pause in processing, in which note-offs may have been lost.
    pub(crate) fn wake(&self) {
        self.restart(|engine| engine.reset_to(engine.midi_setup()));
    }

    /// Starts from silence, with every controller at its default.
    pub(crate) fn reset(&self) {
        self.restart(Engine::reset);
    }

    fn restart(&self, reset: impl FnOnce(&mut Engine)) {
        let Some(mut player) = try_lock(&self.player) else { return };
        // Keys that were clicked while nothing was processing should not sound now.
        while player.from_editor.pop().is_ok() {}
        self.shared.controllers.rest();
        self.shared.audition.skip();
        if let Some(engine) = &mut player.engine {
            follow_params(engine, &self.shared);
            reset(engine);
        }
    }

    /// Fills `output`, while `feed` gives the block its events in order. An inactive instance is silent, and
    /// still takes parameters.
    pub(crate) fn process(&self, output: Output, transport: Transport, feed: impl FnOnce(&mut Block)) {
        let mut player = try_lock(&self.player);
        let (engine, from_editor) =
            player.as_deref_mut().map(|player| (player.engine.as_mut(), &mut player.from_editor)).unzip();
        let mut block =
            Block { shared: &self.shared, engine: engine.flatten(), output, done: 0, is_news: false };
        let play = || {
            if let (Some(engine), Some(from_editor)) = (&mut block.engine, from_editor) {
                engine.set_offline(transport.is_offline);
                transport.give_tempo_to(engine);
                block.is_news = !engine.is_silent() || !from_editor.is_empty();
                if self.has_moved_params.swap(false, AcqRel) {
                    follow_params(engine, &self.shared);
                }
                std::iter::from_fn(|| from_editor.pop().ok()).for_each(|event| block.send(event));
            }
            // At a stop Ardour ends a song's notes and leaves its pedal down, which would hold a violin for ever.
            let was_rolling =
                transport.is_rolling.map(|is_rolling| self.was_rolling.swap(is_rolling, Relaxed));
            if (was_rolling, transport.is_rolling, transport.is_offline) == (Some(true), Some(false), false) {
                block.lift_pedals();
            }
            feed(&mut block);
            block.advance_to(usize::MAX);
        };
        // SAFETY: nothing in the engine depends on numbers so small, which only cost time.
        if unsafe { no_denormals(|| catch_unwind(AssertUnwindSafe(play))) }.is_err() {
            // A fault of ours costs the sounding notes, and not the host.
            if let Some(engine) = block.engine.take() {
                engine.reset_to(engine.midi_setup());
            }
            block.advance_to(usize::MAX);
        }
        if !transport.is_offline {
            block.is_news |=
                self.shared.audition.add_to(block.output.left, block.output.right.as_deref_mut());
        }
        if block.is_news {
            self.shared.repaint.request();
        }
    }
}

/// Never waits.
pub(crate) fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

fn follow_params(engine: &mut Engine, shared: &Shared) {
    for param in Param::ALL {
        engine.set(param, shared.params.value(param));
    }
}

/// A host's buffers. They may be empty, when it only passes events on.
#[derive(Default)]
pub(crate) struct Output<'a> {
    pub left: &'a mut [f32],
    /// `None` in mono. As long as `left`.
    pub right: Option<&'a mut [f32]>,
}

impl Output<'_> {
    /// # Safety
    /// `channels` is null or holds `count` pointers, each null or valid for `length` samples while this lives.
    pub(crate) unsafe fn from_raw(channels: *const *mut f32, count: usize, length: usize) -> Self {
        // SAFETY: by the caller's promise. A buffer that is given twice is taken once.
        unsafe {
            let channel = |index| (!channels.is_null() && index < count).then(|| *channels.add(index));
            let [left, right] = [0, 1].map(|index| channel(index).filter(|samples| !samples.is_null()));
            let slice = |samples| std::slice::from_raw_parts_mut(samples, length);
            left.map_or_else(Self::default, |left| Self {
                left: slice(left),
                right: right.filter(|&right| right != left).map(slice),
            })
        }
    }
}

/// A block that is being played.
pub(crate) struct Block<'a, 'o> {
    shared: &'a Shared,
    engine: Option<&'a mut Engine>,
    output: Output<'o>,
    done: usize,
    /// Whether the editor has anything new to show.
    is_news: bool,
}

impl Block<'_, '_> {
    pub(crate) fn length(&self) -> usize {
        self.output.left.len()
    }

    /// Plays up to a sample. One that has passed stands for now, and one beyond the block for its end.
    pub(crate) fn advance_to(&mut self, sample: usize) {
        let samples = self.done..sample.clamp(self.done, self.length());
        let left = &mut self.output.left[samples.clone()];
        let right = self.output.right.as_mut().map(|right| &mut right[samples.clone()]);
        match (&mut self.engine, right) {
            _ if samples.is_empty() => {}
            (Some(engine), Some(right)) => engine.process(left, right),
            (Some(engine), None) => engine.process_mono(left),
            (None, right) => right.into_iter().chain([left]).for_each(|channel| channel.fill(0.0)),
        }
        self.done = samples.end;
    }

    pub(crate) fn send(&mut self, event: Event) {
        if let Route::ToParam { param, place, is_new } = self.shared.controllers.route(event) {
            self.shared.is_modified.fetch_or(is_new, Relaxed);
            self.is_news = true;
            self.automate(param, place);
        } else if let Some(engine) = &mut self.engine {
            engine.send(event);
            self.is_news = true;
        }
    }

    pub(crate) fn send_midi(&mut self, message: &[u8]) {
        Event::each_from_midi(message, |event| self.send(event));
    }

    /// Follows a change of tempo or position within the block.
    pub(crate) fn follow(&mut self, transport: Transport) {
        self.engine.iter_mut().for_each(|engine| transport.give_tempo_to(engine));
    }

    fn lift_pedals(&mut self) {
        for channel in 0..16 {
            HOLDING_PEDALS
                .into_iter()
                .for_each(|number| self.send(Event::Control { channel, number, value: 0.0 }));
        }
    }

    pub(crate) fn automate(&mut self, param: Param, place: f32) {
        if place.is_finite() {
            self.is_news |= place != self.shared.params.place(param);
            self.shared.params.set_place(param, place);
            // Not read back, as a host's main thread may be writing an older value for the editor to show.
            self.set(param, self.shared.params.value_at(param, place));
        }
    }

    pub(crate) fn modulate(&mut self, param: Param, offset: f32) {
        self.shared.params.modulate(param, offset);
        self.set(param, self.shared.params.value(param));
    }

    fn set(&mut self, param: Param, value: f32) {
        if let Some(engine) = &mut self.engine {
            engine.set(param, value);
        }
    }

    pub(crate) fn is_playing(&self, notes: Notes) -> bool {
        self.engine.as_ref().is_some_and(|engine| engine.is_playing(notes))
    }
}

/// In both formats, a number that is out of range matches any note.
pub(crate) fn notes(channel: i16, key: i16, id: i32) -> Notes {
    let under = |number: i16, limit| u8::try_from(number).ok().filter(|&number| number < limit);
    Notes { channel: under(channel, 16), key: under(key, 128), id: (id >= 0).then_some(id) }
}
