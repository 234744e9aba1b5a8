//! One instance of the plugin, with one thread in the roles of both main and audio thread.

use std::ffi::CString;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use timbrel_engine::Param;

use crate::callbacks::{Callbacks, MainThread, Requests};
use crate::{Audio, Message, Score};

const LARGEST_BLOCK: usize = 8192;

/// A path in the target folder that the running program was built in.
pub fn in_target_folder(path: &str) -> Result<PathBuf> {
    let program = std::env::current_exe()?;
    let release = program.ancestors().find(|folder| folder.ends_with("release"));
    Ok(release.context("build with --release")?.with_file_name(path))
}

/// The library that `cargo xtask bundle` made. It stays loaded.
pub fn bundled_clap() -> Result<&'static PluginEntry> {
    static ENTRY: OnceLock<PluginEntry> = OnceLock::new();
    if let Some(entry) = ENTRY.get() {
        return Ok(entry);
    }
    let path = in_target_folder("bundled")?.join("Timbrel.clap");
    // SAFETY: the library is this project's own CLAP plugin.
    let entry = unsafe { PluginEntry::load(&path) }
        .with_context(|| format!("cannot load {}; run `cargo xtask bundle`", path.display()))?;
    Ok(ENTRY.get_or_init(|| entry))
}

/// How a score is cut into blocks and paced.
#[derive(Clone, Copy)]
pub struct Playback<'a> {
    /// Block lengths, used in turn.
    pub blocks: &'a [usize],
    /// Whether each block waits for its time, as on a sound card.
    pub is_paced: bool,
}

impl Default for Playback<'_> {
    fn default() -> Self {
        Self { blocks: &[512], is_paced: false }
    }
}

pub struct Host {
    processor: Option<StartedPluginAudioProcessor<Callbacks>>,
    instance: PluginInstance<Callbacks>,
    rate_hz: f64,
    channels: usize,
    ports: AudioPorts,
    events: EventBuffer,
}

impl Host {
    /// An inactive instance of the bundled plugin.
    pub fn new() -> Result<Self> {
        Self::of(bundled_clap()?)
    }

    pub fn of(entry: &PluginEntry) -> Result<Self> {
        let about = HostInfo::new("Timbrel test host", "Timbrel", "", env!("CARGO_PKG_VERSION"))?;
        let instance = PluginInstance::new(
            |_| Requests::default(),
            |_| MainThread,
            entry,
            c"org.timbrel.timbrel",
            &about,
        )?;
        let (ports, events) = (AudioPorts::with_capacity(2, 1), EventBuffer::with_capacity(4096));
        Ok(Self { processor: None, instance, rate_hz: 0.0, channels: 2, ports, events })
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> Result<(E, PluginMainThreadHandle<'_>)> {
        let plugin = self.instance.plugin_handle();
        Ok((plugin.get_extension().context("the plugin lacks an extension")?, plugin))
    }

    /// Tells the plugin that what follows is a bounce.
    pub fn set_offline(&mut self) -> Result<()> {
        let (render, plugin) = self.extension::<PluginRender>()?;
        Ok(render.set(&plugin, RenderMode::Offline)?)
    }

    pub fn select_mono(&mut self) -> Result<()> {
        let (layouts, plugin) = self.extension::<PluginAudioPortsConfig>()?;
        layouts.select(&plugin, ClapId::new(1))?;
        self.channels = 1;
        Ok(())
    }

    pub fn activate(&mut self, rate_hz: f64) -> Result<()> {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), config)?;
        self.processor = Some(stopped.start_processing().map_err(|cause| anyhow!("{cause}"))?);
        self.rate_hz = rate_hz;
        Ok(())
    }

    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        if let Some(processor) = &mut self.processor {
            processor.reset();
        }
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let (state, plugin) = self.extension::<PluginState>()?;
        let mut bytes = Vec::new();
        state.save(&plugin, &mut bytes)?;
        Ok(bytes)
    }

    pub fn restore(&mut self, mut bytes: &[u8]) -> Result<()> {
        let (state, plugin) = self.extension::<PluginState>()?;
        Ok(state.load(&plugin, &mut bytes)?)
    }

    /// Finds a parameter by its name, as a person would in a host's generic panel.
    pub fn param_id(&mut self, param: Param) -> Result<ClapId> {
        let (params, plugin) = self.extension::<PluginParams>()?;
        let named = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer)?;
            (info.name == param.def().name.as_bytes()).then_some(info.id)
        };
        (0..params.count(&plugin)).find_map(named).with_context(|| format!("the plugin has no {param:?}"))
    }

    /// The message that typing `text` into a parameter's field would send.
    pub fn typed(&mut self, param: Param, text: &str) -> Result<Message> {
        let id = self.param_id(param)?;
        let (params, plugin) = self.extension::<PluginParams>()?;
        let value = params.text_to_value(&plugin, id, &CString::new(text)?);
        Ok(Message::Param(id, value.with_context(|| format!("`{text}` is no value of {param:?}"))?))
    }

    /// Sets a parameter of an inactive plugin.
    pub fn set(&mut self, param: Param, text: &str) -> Result<()> {
        let mut events = EventBuffer::new();
        self.typed(param, text)?.push(0, &mut events);
        let (params, _) = self.extension::<PluginParams>()?;
        let mut plugin = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        params.flush(&mut plugin, &events.as_input(), &mut OutputEvents::void());
        Ok(())
    }

    /// A parameter's value as the host would show it.
    pub fn shown(&mut self, param: Param) -> Result<String> {
        let id = self.param_id(param)?;
        let (params, plugin) = self.extension::<PluginParams>()?;
        let value = params.get_value(&plugin, id).context("the parameter has no value")?;
        Ok(String::from_utf8(params.value_to_text(&plugin, id, value, &mut [0; 128])?.to_vec())?)
    }

    /// Does the work that the plugin has asked to do on the main thread.
    pub fn idle(&mut self) {
        if self.instance.access_shared_handler(|requests| requests.callback.swap(false, Relaxed)) {
            self.instance.call_on_main_thread_callback();
        }
    }

    /// Plays the first `length_s` of a score, carrying on from whatever was played before.
    pub fn play(&mut self, score: &Score, length_s: f64) -> Result<Audio> {
        self.play_with(score, length_s, Playback::default())
    }

    pub fn play_with(&mut self, score: &Score, length_s: f64, playback: Playback) -> Result<Audio> {
        let mut audio = Audio::silence(self.rate_hz, length_s);
        self.play_into(score, &mut audio, playback)?;
        Ok(audio)
    }

    /// Fills `audio`. The host allocates nothing meanwhile.
    pub fn play_into(&mut self, score: &Score, audio: &mut Audio, playback: Playback) -> Result<()> {
        let rate_hz = self.rate_hz;
        let mut messages = score
            .0
            .iter()
            .map(|&(time_s, message)| ((time_s * rate_hz).round() as usize, message))
            .peekable();
        let began = Instant::now();
        let mut start = 0;
        for block in playback.blocks.iter().cycle() {
            if start == audio.left.len() {
                break;
            }
            let end = audio.left.len().min(start + block);
            self.events.clear();
            while let Some((sample, message)) = messages.next_if(|&(sample, _)| sample < end) {
                message.push((sample - start) as u32, &mut self.events);
            }
            if playback.is_paced {
                std::thread::sleep(
                    Duration::from_secs_f64(start as f64 / rate_hz).saturating_sub(began.elapsed()),
                );
            }
            self.process([&mut audio.left[start..end], &mut audio.right[start..end]])?;
            start = end;
        }
        Ok(())
    }

    fn process(&mut self, channels: [&mut [f32]; 2]) -> Result<()> {
        let channels = AudioPortBufferType::f32_output_only(channels.into_iter().take(self.channels));
        let mut output = self.ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let processor = self.processor.as_mut().context("the plugin is not active")?;
        let (input, events) = (InputAudioBuffers::empty(), self.events.as_input());
        processor.process(&input, &mut output, &events, &mut OutputEvents::void(), None, None)?;
        Ok(())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.deactivate();
    }
}
