//! The plugin's life in a host.

use std::ops::Range;
use std::sync::Arc;

use nice_plug::prelude::*;

use rtrb::{Consumer, Producer, RingBuffer};
use timbrel_engine::{Engine, Event, Param};

use crate::editor::{self, Window};
use crate::events::{SysEx, translate};
use crate::shared::Shared;

/// As in `timbrel render`. A fixed seed makes every bounce of a project the same.
const SEED: u64 = 0;
const EDITOR_EVENTS: usize = 256;

/// The plugin, for nice-plug's wrappers.
pub struct Timbrel {
    shared: Arc<Shared>,
    engine: Option<Engine>,
    from_editor: Consumer<Event>,
    /// Waits here until the host asks for the editor.
    to_engine: Option<Producer<Event>>,
}

impl Default for Timbrel {
    fn default() -> Self {
        let (to_engine, from_editor) = RingBuffer::new(EDITOR_EVENTS);
        Self { shared: Arc::default(), engine: None, from_editor, to_engine: Some(to_engine) }
    }
}

const fn output(channels: u32) -> AudioIOLayout {
    AudioIOLayout { main_output_channels: NonZeroU32::new(channels), ..AudioIOLayout::const_default() }
}

impl Plugin for Timbrel {
    const NAME: &'static str = "Timbrel";
    const VENDOR: &'static str = "Timbrel";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[output(2), output(1)];
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Beyond this many events in a block the wrapper allocates. Some hosts reset every controller on
    /// every channel at once.
    const INPUT_EVENT_CAPACITY: usize = 4096;

    type Editor = Window;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(self.shared.clone(), self.to_engine.take()?)
    }

    /// The wrapper would apply its copy of the parameters before the rest of the state has been checked.
    fn filter_state(state: &mut PluginState) {
        state.params.clear();
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.engine = None;
        match self.shared.handle.start(config.sample_rate, &self.shared.params.settings(), SEED) {
            Ok(mut engine) => {
                // The VST3 wrapper reports the previous mode, and a stale "offline" would let live playing
                // wait. There the engine tells a bounce by the clock.
                engine.set_offline(
                    context.plugin_api() == PluginApi::Clap && config.process_mode == ProcessMode::Offline,
                );
                self.engine = Some(engine);
            }
            Err(cause) => self.shared.report(format!("Timbrel cannot play: {cause}.")),
        }
        self.engine.is_some()
    }

    fn deactivate(&mut self) {
        self.engine = None;
    }

    fn reset(&mut self) {
        // Keys that were clicked while nothing was processing should not sound now.
        while self.from_editor.pop().is_ok() {}
        if let Some(engine) = &mut self.engine {
            follow_params(engine, &self.shared);
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else { return ProcessStatus::Error("not activated") };
        let mut is_active = !engine.is_silent();
        follow_params(engine, &self.shared);
        while let Ok(event) = self.from_editor.pop() {
            engine.send(event);
            is_active = true;
        }

        let length = buffer.samples();
        let mut done = 0;
        while let Some(event) = context.next_event() {
            let time = (event.timing() as usize).clamp(done, length);
            render(engine, buffer.as_slice(), done..time);
            done = time;
            if let Some(event) = translate(event, context.plugin_api()) {
                engine.send(event);
                is_active = true;
            }
        }
        render(engine, buffer.as_slice(), done..length);

        self.shared.repaint.request_repaint_with(is_active);
        // A host that put a silent plugin to sleep would not wake it for the on-screen keyboard.
        ProcessStatus::KeepAlive
    }
}

fn follow_params(engine: &mut Engine, shared: &Shared) {
    for param in Param::ALL {
        engine.set(param, shared.params.value(param));
    }
}

fn render(engine: &mut Engine, channels: &mut [&mut [f32]], samples: Range<usize>) {
    match channels {
        _ if samples.is_empty() => {}
        [] => {}
        [mono] => engine.process_mono(&mut mono[samples]),
        [left, right, ..] => engine.process(&mut left[samples.clone()], &mut right[samples]),
    }
}

impl ClapPlugin for Timbrel {
    const CLAP_ID: &'static str = "org.timbrel.timbrel";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Instruments learned from recordings");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo, ClapFeature::Mono];
}

impl Vst3Plugin for Timbrel {
    const VST3_CLASS_ID: [u8; 16] = *b"TimbrelAdditive1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth];
}
