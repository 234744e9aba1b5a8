//! One instance's playing, whatever the format.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{AcqRel, Relaxed, Release};
use std::sync::{Arc, Mutex};

use no_denormals::no_denormals;
use rtrb::{Consumer, RingBuffer};
use timbrel_engine::{Engine, Event, MidiSetup, Param};

use crate::block::{Block, Output, Transport};
use crate::editor::Window;
use crate::locks::{lock, try_lock};
use crate::shared::Shared;

/// As in `timbrel render`. A fixed seed makes every bounce of a project the same.
const SEED: u64 = 0;
const EDITOR_EVENTS: usize = 256;
/// Reported to hosts. One that put a silent plugin to sleep would not wake it for the on-screen keyboard.
pub(crate) const ENDLESS_TAIL: u32 = u32::MAX;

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
        self.restart(Engine::reset_keeping_setup);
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
        let mut block = Block::new(&self.shared, engine.flatten(), output);
        let play = || {
            block.follow(transport);
            if let (Some(engine), Some(from_editor)) = (&mut block.engine, from_editor) {
                engine.set_offline(transport.is_offline);
                block.is_news = !engine.is_silent() || !from_editor.is_empty();
                if self.has_moved_params.swap(false, AcqRel) {
                    follow_params(engine, &self.shared);
                }
                std::iter::from_fn(|| from_editor.pop().ok()).for_each(|event| block.send(event));
            }
            // At a stop Ardour ends a song's notes and leaves its pedal down, which would hold a violin for ever.
            if self.has_just_stopped(transport) && !transport.is_offline {
                block.lift_pedals();
            }
            feed(&mut block);
            block.finish();
        };
        // SAFETY: nothing in the engine depends on numbers so small, which only cost time.
        if unsafe { no_denormals(|| catch_unwind(AssertUnwindSafe(play))) }.is_err() {
            // A fault of ours costs the sounding notes, and not the host.
            if let Some(engine) = block.engine.take() {
                engine.reset_keeping_setup();
            }
            block.finish();
        }
        if !transport.is_offline {
            block.is_news |=
                self.shared.audition.add_to(block.output.left, block.output.right.as_deref_mut());
        }
        if block.is_news {
            self.shared.repaint.request();
        }
    }

    /// To be asked once in each block.
    fn has_just_stopped(&self, transport: Transport) -> bool {
        transport
            .is_rolling
            .is_some_and(|is_rolling| self.was_rolling.swap(is_rolling, Relaxed) && !is_rolling)
    }
}

fn follow_params(engine: &mut Engine, shared: &Shared) {
    for param in Param::ALL {
        engine.set(param, shared.params.value(param));
    }
}
