//! The VST3 plugin, on the bare interfaces. nice-plug 0.4.2's wrapper can abort its host, from a thread and a
//! queue that no layer in front of it could reach. The ids and the stored state are the same as its own.
//!
//! The host calls every `unsafe fn` here, with the pointers that VST3 prescribes. Null ones are refused.

// The constants' types differ between systems.
#![allow(clippy::unnecessary_cast)]

mod component;
mod controller;
mod edits;
mod events;
mod expressions;
mod factory;
mod midi_controllers;
mod processor;
mod programs;
mod rpn;
mod units;
mod view;

use std::ffi::c_char;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

use nice_plug::prelude::AtomicF32;
use vst3::Class;
use vst3::Steinberg::Vst::{
    IAudioProcessor, IComponent, IEditController, IMidiMapping, INoteExpressionController,
    IProcessContextRequirements, IUnitInfo,
};
use vst3::Steinberg::{kInvalidArgument, kResultFalse, kResultOk, tresult};

use crate::editor::Window;
use crate::instance::Instance;
use edits::Edits;
use events::Timeline;
pub use factory::GetPluginFactory;

/// Both the processor and the controller.
struct Component {
    instance: Arc<Instance>,
    window: Rc<Window>,
    edits: Arc<Edits>,
    /// The audio thread's alone.
    timeline: Mutex<Timeline>,
    rate_hz: AtomicF32,
    channels: AtomicU32,
    is_processing: AtomicBool,
}

impl Class for Component {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        IUnitInfo,
    );
}

impl Component {
    fn new() -> Self {
        let (instance, window) = Instance::new();
        Self {
            edits: Arc::new(Edits::new(instance.clone())),
            instance,
            window: Rc::new(window),
            timeline: Mutex::new(Timeline::new()),
            rate_hz: AtomicF32::new(0.0),
            channels: AtomicU32::new(2),
            is_processing: AtomicBool::new(false),
        }
    }
}

fn status(is_ok: bool) -> tresult {
    if is_ok { kResultOk } else { kResultFalse }
}

/// Gives the host what it asked for, if there is such a thing.
///
/// # Safety
/// `out` is null or may be written.
unsafe fn answer<T>(out: *mut T, value: Option<T>) -> tresult {
    let Some(value) = value.filter(|_| !out.is_null()) else { return kInvalidArgument };
    // SAFETY: by the caller's promise.
    unsafe { out.write(value) };
    kResultOk
}

fn utf16<const N: usize>(text: &str) -> [u16; N] {
    zero_ended(text.encode_utf16())
}

fn ascii<const N: usize>(text: &str) -> [c_char; N] {
    zero_ended(text.bytes().map(|byte| byte as c_char))
}

fn zero_ended<T: Copy + Default, const N: usize>(units: impl Iterator<Item = T>) -> [T; N] {
    let mut units = units.take(N - 1);
    std::array::from_fn(|_| units.next().unwrap_or_default())
}
