//! A VST3 host's main thread. Every call to the plugin passes what VST3 prescribes, valid for that call.

// The constants' types differ between systems.
#![allow(clippy::unnecessary_cast)]

mod lists;
mod processor;
mod services;

use std::collections::HashMap;
use std::ptr::{self, null_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, ensure};
use libloading::Library;
use timbrel_engine::Param;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface, uid};

use crate::format::LARGEST_BLOCK;
use crate::{Plugin, Processor, in_target_folder};
use processor::Vst3Processor;
use services::{Services, Stream};

/// "TimbrelAdditive1", as projects store it.
const CLASS_ID: TUID = uid(0x5469_6D62, 0x7265_6C41, 0x6464_6974, 0x6976_6531);
const PLATFORM: FIDString = cfg_select! {
    windows => kPlatformTypeHWND,
    target_os = "macos" => kPlatformTypeNSView,
    _ => kPlatformTypeX11EmbedWindowID,
};

pub struct Vst3Plugin {
    view: Option<ComPtr<IPlugView>>,
    component: ComPtr<IComponent>,
    processor: ComPtr<IAudioProcessor>,
    pub controller: ComPtr<IEditController>,
    services: ComWrapper<Services>,
    ids: HashMap<Param, u32>,
    channels: i32,
    is_offline: Arc<AtomicBool>,
}

fn check(result: tresult) -> Result<()> {
    ensure!(result == kResultOk, "the plugin answered {result}");
    Ok(())
}

fn text(units: &[u16]) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap_or_default())
}

fn mode(is_offline: &AtomicBool) -> i32 {
    (if is_offline.load(Relaxed) { ProcessModes_::kOffline } else { ProcessModes_::kRealtime }) as i32
}

impl Vst3Plugin {
    /// The library stays loaded.
    pub fn bundled() -> Result<Self> {
        static LIBRARY: OnceLock<Library> = OnceLock::new();
        let (inside, entry) = match (std::env::consts::OS, std::env::consts::ARCH) {
            ("macos", _) => ("MacOS/Timbrel".to_owned(), "bundleEntry"),
            ("windows", arch) => (format!("{arch}-win/Timbrel.vst3"), "InitDll"),
            (_, arch) => (format!("{arch}-linux/Timbrel.so"), "ModuleEntry"),
        };
        let path = in_target_folder("bundled")?.join("Timbrel.vst3/Contents").join(inside);
        // SAFETY: the library is this project's own VST3 plugin, and these are its entry points.
        unsafe {
            let library = Library::new(&path)
                .with_context(|| format!("cannot load {}; run `cargo xtask bundle`", path.display()))?;
            ensure!(library.get::<extern "system" fn(usize) -> bool>(entry.as_bytes())?(0));
            Self::of(*LIBRARY.get_or_init(|| library).get(b"GetPluginFactory")?)
        }
    }

    pub fn of(factory: extern "system" fn() -> *mut IPluginFactory) -> Result<Self> {
        // SAFETY: see the module's note. Both new objects come with a reference.
        unsafe {
            let (factory, mut made) = (ComPtr::from_raw(factory()).context("no factory")?, null_mut());
            check(factory.createInstance(CLASS_ID.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made))?;
            let component = ComPtr::<IComponent>::from_raw(made.cast()).context("no component")?;
            check(component.initialize(null_mut()))?;
            let controller = component.cast::<IEditController>().context("no controller")?;
            let services = ComWrapper::new(Services::new());
            check(controller.setComponentHandler(services::pointer(&services)))?;
            let entry = |index| {
                let mut info: ParameterInfo = std::mem::zeroed();
                controller.getParameterInfo(index, &mut info);
                Some((Param::ALL.into_iter().find(|param| param.def().name == text(&info.title))?, info.id))
            };
            Ok(Self {
                view: None,
                ids: (0..Param::ALL.len() as i32).filter_map(entry).collect(),
                processor: component.cast().context("no processor")?,
                component,
                controller,
                services,
                channels: 2,
                is_offline: Arc::default(),
            })
        }
    }
}

impl Plugin for Vst3Plugin {
    fn select_mono(&mut self) -> Result<()> {
        self.channels = 1;
        // SAFETY: see the module's note.
        check(unsafe { self.processor.setBusArrangements(&mut 0, 0, &mut { SpeakerArr::kMono }, 1) })
    }

    fn set_offline(&mut self, is_offline: bool) -> Result<()> {
        self.is_offline.store(is_offline, Relaxed);
        Ok(())
    }

    fn activate(&mut self, rate_hz: f64) -> Result<Box<dyn Processor>> {
        let mut setup = ProcessSetup {
            processMode: mode(&self.is_offline),
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as i32,
            maxSamplesPerBlock: LARGEST_BLOCK as i32,
            sampleRate: rate_hz,
        };
        // SAFETY: see the module's note.
        unsafe { check(self.processor.setupProcessing(&mut setup)).and(check(self.component.setActive(1)))? };
        Ok(Box::new(Vst3Processor::start(self)?))
    }

    fn deactivate(&mut self) {
        // SAFETY: see the module's note.
        unsafe { self.component.setActive(0) };
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let stream = ComWrapper::new(Stream::default());
        // SAFETY: see the module's note.
        check(unsafe { self.component.getState(services::pointer(&stream)) })?;
        Ok(stream.0.take().into_inner())
    }

    fn restore(&mut self, state: &[u8]) -> Result<()> {
        let stream = ComWrapper::new(Stream(std::io::Cursor::new(state.to_vec()).into()));
        // SAFETY: see the module's note.
        check(unsafe { self.component.setState(services::pointer(&stream)) })
    }

    fn param_id(&mut self, param: Param) -> Result<u32> {
        self.ids.get(&param).copied().with_context(|| format!("the plugin has no {param:?}"))
    }

    fn parse(&mut self, param: Param, typed: &str) -> Result<f64> {
        let (id, mut place) = (self.param_id(param)?, 0.0);
        let mut units: Vec<u16> = typed.encode_utf16().chain([0]).collect();
        // SAFETY: see the module's note.
        let result = unsafe { self.controller.getParamValueByString(id, units.as_mut_ptr(), &mut place) };
        check(result).map(|()| place).with_context(|| format!("`{typed}` is no value of {param:?}"))
    }

    fn shown(&mut self, param: Param) -> Result<String> {
        let (id, mut units) = (self.param_id(param)?, [0; 128]);
        // SAFETY: see the module's note.
        check(unsafe {
            self.controller.getParamStringByValue(id, self.controller.getParamNormalized(id), &mut units)
        })?;
        Ok(text(&units))
    }

    fn set_place(&mut self, param: Param, place: f64) -> Result<()> {
        let id = self.param_id(param)?;
        // SAFETY: see the module's note.
        check(unsafe { self.controller.setParamNormalized(id, place) })
    }

    fn create_editor(&mut self, scale: f64) -> Result<[u32; 2]> {
        let mut rect = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: see the module's note. The view comes with a reference.
        unsafe {
            let view =
                ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).context("no editor")?;
            check(view.setFrame(services::pointer(&self.services)))?;
            view.cast::<IPlugViewContentScaleSupport>()
                .context("no scaling")?
                .setContentScaleFactor(scale as f32);
            check(self.view.insert(view).getSize(&mut rect))?;
        }
        Ok([rect.right as u32, rect.bottom as u32])
    }

    fn show_editor(&mut self, parent: usize) -> Result<()> {
        // SAFETY: the parent is a window of this system's, and outlives the editor.
        check(unsafe { self.view.as_ref().context("no editor")?.attached(parent as *mut _, PLATFORM) })
    }

    fn size_asked_for(&mut self) -> Option<[u32; 2]> {
        self.services.size.get()
    }

    fn close_editor(&mut self) {
        // SAFETY: see the module's note.
        self.view.take().map(|view| unsafe { (view.removed(), view.setFrame(ptr::null_mut())) });
        assert!(!self.services.has_timers(), "the editor left a timer behind");
    }

    fn idle(&mut self) {
        self.services.run_timers();
    }
}

impl Drop for Vst3Plugin {
    fn drop(&mut self) {
        // SAFETY: see the module's note.
        unsafe { self.component.terminate() };
    }
}
