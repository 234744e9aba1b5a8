//! The editor's gestures, on their way to the host. It takes them only on its own thread, which on Linux is not
//! the editor's.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use nice_plug::prelude::{GuiContextInner, ParamPtr, Params, PluginApi, PluginState};
use timbrel_engine::Param;
use vst3::ComPtr;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
};

use crate::instance::Instance;
use crate::locks::lock;
use crate::params::host_id;

enum Edit {
    Begin,
    Set(f32),
    End,
}

pub(super) struct Edits {
    instance: Arc<Instance>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    waiting: Mutex<Vec<(Param, Edit)>>,
    /// Whether a timer of the host's calls `deliver`.
    pub is_collected: AtomicBool,
}

impl Edits {
    pub(super) fn new(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            handler: Mutex::default(),
            waiting: Mutex::default(),
            is_collected: AtomicBool::new(false),
        }
    }

    pub(super) fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    /// No lock is held meanwhile, as the host may call back.
    pub(super) fn deliver(&self) {
        let (edits, handler) = (std::mem::take(&mut *lock(&self.waiting)), lock(&self.handler).clone());
        let Some(handler) = handler else {
            // With no host to send them back in a block, they go straight to the engine.
            if !edits.is_empty() {
                self.instance.announce_params();
            }
            return;
        };
        // SAFETY: the handler is alive while we hold a reference.
        unsafe {
            for (param, edit) in edits {
                match edit {
                    Edit::Begin => handler.beginEdit(host_id(param)),
                    Edit::Set(place) => handler.performEdit(host_id(param), place.into()),
                    Edit::End => handler.endEdit(host_id(param)),
                };
            }
            if self.instance.shared.is_modified.swap(false, Relaxed) {
                handler.cast::<IComponentHandler2>().map(|handler| handler.setDirty(1));
            }
        }
    }

    fn add(&self, pointer: ParamPtr, edit: Edit) {
        let param =
            Param::ALL.into_iter().find(|&param| self.instance.shared.params.pointer(param) == pointer);
        lock(&self.waiting).extend(param.zip(Some(edit)));
        if !self.is_collected.load(Relaxed) {
            self.deliver();
        }
    }
}

impl GuiContextInner for Edits {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.add(param, Edit::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, place: f32) {
        self.add(param, Edit::Set(place));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.add(param, Edit::End);
    }

    fn get_state(&self) -> PluginState {
        crate::state::in_envelope(&self.instance.shared)
    }

    fn set_state(&self, state: PluginState) {
        self.instance.shared.deserialize_fields(&state.fields);
        self.instance.announce_params();
    }

    /// Timbrel's latency and buses never change.
    fn request_restart(&self) {}
}
