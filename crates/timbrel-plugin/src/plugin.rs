//! Timbrel as nice-plug sees it, which serves a CLAP host's main thread and runs the standalone app.

use std::cell::Cell;
use std::sync::{Arc, Weak};

use nice_plug::midi::MidiResult;
use nice_plug::prelude::*;
use timbrel_engine::{Engine, Group, Param};

use crate::block::{Output, Transport};
use crate::editor::Window;
use crate::instance::Instance;

/// The first page of a controller's eight knobs.
const MAIN_CONTROLS: [Param; 8] = [
    Param::Brightness,
    Param::Natural,
    Param::Noise,
    Param::Articulation1,
    Param::Articulation2,
    Param::Release,
    Param::Room,
    Param::Gain,
];

/// Room for a tuning of all keys.
const LONGEST_SYSEX_BYTES: usize = 512;

thread_local! {
    static NEWEST: Cell<Weak<Instance>> = const { Cell::new(Weak::new()) };
}

/// The plugin, for nice-plug's wrappers.
pub struct Timbrel {
    instance: Arc<Instance>,
    /// Waits here until the wrapper asks for it.
    window: Option<Window>,
    #[cfg(any(test, feature = "standalone"))]
    remote: Option<crate::osc::Remote>,
}

impl Timbrel {
    /// The instance that this thread made last. A wrapper makes its own and gives no way to reach it.
    pub(crate) fn take_newest() -> Option<Arc<Instance>> {
        NEWEST.take().upgrade()
    }
}

impl Default for Timbrel {
    fn default() -> Self {
        let (instance, window) = Instance::new();
        NEWEST.set(Arc::downgrade(&instance));
        #[cfg(any(test, feature = "standalone"))]
        crate::last_sound::take_up_if_wanted(&instance.shared);
        Self {
            #[cfg(any(test, feature = "standalone"))]
            remote: crate::osc::Remote::start_if_listening(&instance.shared),
            instance,
            window: Some(window),
        }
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

    type Editor = Window;
    type SysExMessage = SysEx;
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.instance.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.window.take()
    }

    /// The wrapper would apply its copy of the parameters before the rest of the state has been checked.
    fn filter_state(state: &mut PluginState) {
        state.params.clear();
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.instance.activate(config.sample_rate)
    }

    fn deactivate(&mut self) {
        self.instance.deactivate();
    }

    /// Only the standalone app comes here: `clap::front` plays a CLAP host's blocks.
    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let mut channels = buffer.as_slice().iter_mut().map(|channel| &mut **channel);
        let output = Output { left: channels.next().unwrap_or_default(), right: channels.next() };
        self.instance.announce_params();
        // JACK's transport, or else the tempo that the app was started with.
        let song = context.transport();
        let (is_rolling, position_beats) = (Some(song.playing), song.pos_beats());
        let transport = Transport { is_offline: false, is_rolling, tempo_bpm: song.tempo, position_beats };
        self.instance.process(output, transport, |block| {
            #[cfg(any(test, feature = "standalone"))]
            if let Some(remote) = &mut self.remote {
                remote.play(block);
            }
            while let Some(event) = context.next_event() {
                block.advance_to(event.timing() as usize);
                with_bytes(&event, |message| block.send_midi(message));
            }
        });
        ProcessStatus::KeepAlive
    }
}

impl ClapPlugin for Timbrel {
    const CLAP_ID: &'static str = "org.timbrel.timbrel";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Instruments learned from recordings");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo, ClapFeature::Mono];
    /// This is how nice-plug offers voice info.
    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: Engine::POLYPHONY as u32,
        supports_overlapping_voices: true,
    });

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let members = |group| Param::ALL.into_iter().filter(|param| param.def().group == group).collect();
        let groups = Group::ALL.map(|group| (group.name(), members(group)));
        for (name, params) in [("Main", MAIN_CONTROLS.to_vec())].into_iter().chain(groups) {
            context.add_section(name, |section| {
                section.add_page(name, |page| {
                    params.into_iter().for_each(|param| self.instance.shared.params.add_to(page, param));
                });
            });
        }
    }
}

/// A system-exclusive message, no longer than those that the engine follows.
#[derive(Clone, Debug, PartialEq)]
pub struct SysEx {
    bytes: [u8; LONGEST_SYSEX_BYTES],
    length: usize,
}

impl SysExMessage for SysEx {
    type Buffer = [u8; 0];

    fn from_buffer(message: &[u8]) -> Option<Self> {
        let mut bytes = [0; LONGEST_SYSEX_BYTES];
        bytes.get_mut(..message.len())?.copy_from_slice(message);
        Some(Self { bytes, length: message.len() })
    }

    /// Timbrel sends no MIDI.
    fn as_buffer(&self) -> (Self::Buffer, usize) {
        ([], 0)
    }
}

/// Gives `read` the MIDI message that nice-plug made an event of.
fn with_bytes(event: &NoteEvent<SysEx>, read: impl FnOnce(&[u8])) {
    if let NoteEvent::MidiSysEx { message, .. } = event {
        read(&message.bytes[..message.length]);
    } else if let Some(MidiResult::Basic(message)) = event.clone().as_midi() {
        read(&message);
    }
}

#[cfg(test)]
mod tests {
    use timbrel_engine::Event;

    use super::*;

    #[test]
    fn the_standalone_apps_midi_means_the_same_as_a_files() {
        let mut messages = vec![vec![0xF0, 0x7F, 0x7F, 4, 4, 0, 66, 0xF7]];
        for value in 0..128 {
            messages.extend(
                [0x83, 0x93, 0xA1, 0xB2, 0xC6, 0xD4, 0xE5].map(|status| vec![status, 127 - value, value]),
            );
        }
        for message in messages {
            let (mut found, mut expected) = (Vec::new(), Vec::new());
            let event = NoteEvent::from_midi(0, &message).unwrap();
            with_bytes(&event, |bytes| Event::each_from_midi(bytes, |event| found.push(event)));
            Event::each_from_midi(&message, |event| expected.push(event));
            assert_eq!(found, expected, "{message:02x?}");
        }
    }
}
