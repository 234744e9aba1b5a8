//! A CLAP host's main thread, on clack-host.

mod callbacks;
mod processor;

use std::ffi::CString;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use timbrel_engine::Param;

use crate::format::LARGEST_BLOCK;
use crate::{Message, Plugin, Processor, in_target_folder};
use callbacks::{Callbacks, MainThread, Requests};
use processor::{ClapProcessor, ParamTable};

pub struct ClapPlugin {
    instance: PluginInstance<Callbacks>,
    params: ParamTable,
    channels: usize,
    has_editor: bool,
}

impl ClapPlugin {
    /// The library stays loaded.
    pub fn bundled() -> Result<Self> {
        static ENTRY: OnceLock<PluginEntry> = OnceLock::new();
        if let Some(entry) = ENTRY.get() {
            return Self::of(entry);
        }
        let path = in_target_folder("bundled")?.join("Timbrel.clap");
        // SAFETY: the library is this project's own CLAP plugin.
        let entry = unsafe { PluginEntry::load(&path) }
            .with_context(|| format!("cannot load {}; run `cargo xtask bundle`", path.display()))?;
        Self::of(ENTRY.get_or_init(|| entry))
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
        let mut own = Self { instance, params: ParamTable::default(), channels: 2, has_editor: false };
        let (params, plugin) = own.extension::<PluginParams>()?;
        let entry = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&plugin, index, &mut buffer)?;
            let param = Param::ALL.into_iter().find(|param| param.def().name.as_bytes() == info.name)?;
            Some((param, (info.id, info.max_value)))
        };
        // Asking for one too many must do no harm.
        own.params = (0..=params.count(&plugin)).filter_map(entry).collect();
        Ok(own)
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
        &mut self,
    ) -> Result<(E, PluginMainThreadHandle<'_>)> {
        let plugin = self.instance.plugin_handle();
        Ok((plugin.get_extension().context("the plugin lacks an extension")?, plugin))
    }

    fn param(&self, param: Param) -> Result<(ClapId, f64)> {
        self.params.get(&param).copied().with_context(|| format!("the plugin has no {param:?}"))
    }
}

fn window_api() -> Result<GuiApiType<'static>> {
    GuiApiType::default_for_current_platform().context("this system has no windows")
}

impl Plugin for ClapPlugin {
    fn select_mono(&mut self) -> Result<()> {
        let (layouts, plugin) = self.extension::<PluginAudioPortsConfig>()?;
        layouts.select(&plugin, ClapId::new(1))?;
        self.channels = 1;
        Ok(())
    }

    fn set_offline(&mut self, is_offline: bool) -> Result<()> {
        let (render, plugin) = self.extension::<PluginRender>()?;
        Ok(render.set(&plugin, if is_offline { RenderMode::Offline } else { RenderMode::Realtime })?)
    }

    fn activate(&mut self, rate_hz: f64) -> Result<Box<dyn Processor>> {
        let config = PluginAudioConfiguration {
            sample_rate: rate_hz,
            min_frames_count: 1,
            max_frames_count: LARGEST_BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), config)?;
        Ok(Box::new(ClapProcessor::start(stopped, self.params.clone(), self.channels)?))
    }

    fn deactivate(&mut self) {
        self.instance.try_deactivate().expect("the processor has been dropped");
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let (state, plugin) = self.extension::<PluginState>()?;
        let mut bytes = Vec::new();
        state.save(&plugin, &mut bytes)?;
        Ok(bytes)
    }

    fn restore(&mut self, mut bytes: &[u8]) -> Result<()> {
        let (state, plugin) = self.extension::<PluginState>()?;
        Ok(state.load(&plugin, &mut bytes)?)
    }

    fn param_id(&mut self, param: Param) -> Result<u32> {
        Ok(self.param(param)?.0.get())
    }

    fn parse(&mut self, param: Param, text: &str) -> Result<f64> {
        let (id, highest) = self.param(param)?;
        let (params, plugin) = self.extension::<PluginParams>()?;
        let value = params.text_to_value(&plugin, id, &CString::new(text)?);
        Ok(value.with_context(|| format!("`{text}` is no value of {param:?}"))? / highest)
    }

    fn shown(&mut self, param: Param) -> Result<String> {
        let (id, _) = self.param(param)?;
        let (params, plugin) = self.extension::<PluginParams>()?;
        let value = params.get_value(&plugin, id).context("the parameter has no value")?;
        Ok(String::from_utf8(params.value_to_text(&plugin, id, value, &mut [0; 128])?.to_vec())?)
    }

    fn set_place(&mut self, param: Param, place: f64) -> Result<()> {
        let mut events = EventBuffer::new();
        processor::push(0, Message::Param(param, place), &self.params, &mut events);
        let (params, _) = self.extension::<PluginParams>()?;
        let mut plugin = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        params.flush(&mut plugin, &events.as_input(), &mut OutputEvents::void());
        Ok(())
    }

    fn create_editor(&mut self, scale: f64) -> Result<[u32; 2]> {
        self.has_editor = true;
        let (gui, plugin) = self.extension::<PluginGui>()?;
        gui.create(&plugin, GuiConfiguration { api_type: window_api()?, is_floating: false })?;
        gui.set_scale(&plugin, scale)?;
        let size = gui.get_size(&plugin).context("the editor has no size")?;
        Ok([size.width, size.height])
    }

    fn show_editor(&mut self, parent: usize) -> Result<()> {
        let (gui, plugin) = self.extension::<PluginGui>()?;
        // SAFETY: the parent is a window of this system's, and outlives the editor.
        unsafe { gui.set_parent(&plugin, Window::from_generic_ptr(window_api()?, parent as *mut _)) }?;
        Ok(gui.show(&plugin)?)
    }

    fn size_asked_for(&mut self) -> Option<[u32; 2]> {
        self.instance.access_shared_handler(|requests| *requests.size.lock().unwrap())
    }

    fn close_editor(&mut self) {
        if let (true, Ok((gui, plugin))) =
            (std::mem::take(&mut self.has_editor), self.extension::<PluginGui>())
        {
            let _ = gui.hide(&plugin);
            gui.destroy(&plugin);
        }
    }

    fn idle(&mut self) {
        if self.instance.access_shared_handler(|requests| requests.callback.swap(false, Relaxed)) {
            self.instance.call_on_main_thread_callback();
        }
    }
}
