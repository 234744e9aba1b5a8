//! The plugin that a CLAP host holds: nice-plug's, with some of its functions replaced.
//!
//! nice-plug 0.4.2 takes locks in `process`, drops the events of an empty block, treats waking as a reset, learns
//! of a bounce only at activation and reports no tail at first. Its other functions find their instance by
//! `plugin_data` alone, so they work on our copy of its structure.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui, clap_plugin_gui};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use nice_plug::wrapper::clap::Wrapper;
use timbrel_engine::Param;

use super::note_ends::NoteEnds;
use super::{events, text};
use crate::Timbrel;
use crate::block::{Output, Transport};
use crate::instance::{ENDLESS_TAIL, Instance};
use crate::locks::try_lock;

static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

#[repr(C)]
struct Front {
    /// First, so that the host's pointer to it is one to the whole.
    ours: Functions,
    theirs: Functions,
    instance: Arc<Instance>,
    host: &'static clap_host,
    is_offline: AtomicBool,
    note_ends: Mutex<NoteEnds>,
    _wrapper: Arc<Wrapper<Timbrel>>,
}

#[repr(C)]
#[derive(Clone, Copy)]
struct Functions {
    plugin: clap_plugin,
    params: clap_plugin_params,
    gui: clap_plugin_gui,
}

/// # Safety
/// `host` is a CLAP host that outlives the plugin.
pub(super) unsafe fn create(host: &'static clap_host) -> Option<*const clap_plugin> {
    // SAFETY: by the caller's promise.
    let wrapper = unsafe { Wrapper::<Timbrel>::new(host) };
    let plugin = *wrapper.clap_plugin.borrow();
    // SAFETY: each id names the type that it is read as.
    let theirs = unsafe {
        let params = *plugin.get_extension?(&plugin, CLAP_EXT_PARAMS.as_ptr())
            .cast::<clap_plugin_params>()
            .as_ref()?;
        let gui =
            *plugin.get_extension?(&plugin, CLAP_EXT_GUI.as_ptr()).cast::<clap_plugin_gui>().as_ref()?;
        Functions { plugin, params, gui }
    };
    let ours = Functions {
        plugin: clap_plugin {
            destroy: Some(destroy),
            start_processing: Some(start_processing),
            stop_processing: Some(stop_processing),
            reset: Some(reset),
            process: Some(process),
            get_extension: Some(extension),
            on_main_thread: Some(on_main_thread),
            ..plugin
        },
        params: clap_plugin_params { get_info: Some(param_info), flush: Some(flush), ..theirs.params },
        gui: clap_plugin_gui { create: Some(create_gui), ..theirs.gui },
    };
    let front = Front {
        ours,
        theirs,
        instance: Timbrel::take_newest()?,
        host,
        is_offline: AtomicBool::new(false),
        note_ends: Mutex::new(NoteEnds::new()),
        _wrapper: wrapper,
    };
    Some(Box::into_raw(Box::new(front)).cast_const().cast())
}

impl Front {
    /// # Safety
    /// `plugin` came from [`create`] and has not been destroyed, as CLAP demands of every call.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: by the caller's promise.
        unsafe { &*plugin.cast() }
    }

    /// # Safety
    /// `id` names the type `T`.
    unsafe fn host_extension<T>(&self, id: &std::ffi::CStr) -> Option<&T> {
        // SAFETY: by the caller's promise.
        unsafe { self.host.get_extension?(self.host, id.as_ptr()).cast::<T>().as_ref() }
    }

    /// # Safety
    /// The lists are null or the host's own for this call.
    unsafe fn play(
        &self,
        output: Output,
        song: Transport,
        input: *const clap_input_events,
        out: *const clap_output_events,
    ) {
        // SAFETY: by the caller's promise. With no input, nice-plug only passes on the editor's gestures.
        unsafe {
            if let Some(flush) = self.theirs.params.flush {
                flush(&self.theirs.plugin, ptr::null(), out);
            }
            if let (true, Some(request)) =
                (self.instance.shared.is_modified.load(Relaxed), self.host.request_callback)
            {
                request(self.host);
            }
            let Some(mut note_ends) = try_lock(&self.note_ends) else { return };
            self.instance.announce_params();
            let transport = Transport { is_offline: self.is_offline.load(Relaxed), ..song };
            self.instance.process(output, transport, |block| {
                events::play(input, block, &mut note_ends);
                note_ends.report(block, out);
            });
        }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: this is the box that `create` made, and the host's last use of it.
    drop(unsafe { Box::from_raw(plugin.cast_mut().cast::<Front>()) });
}

unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.instance.wake();
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.instance.reset();
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: the host passes its plugin, and buffers and lists that last for the call.
    unsafe {
        let Some(block) = block.as_ref() else { return CLAP_PROCESS_ERROR };
        let port = block.audio_outputs.as_ref().filter(|_| block.audio_outputs_count > 0);
        let output = port.map_or_else(Output::default, |port| {
            Output::from_raw(port.data32, port.channel_count as usize, block.frames_count as usize)
        });
        let song = block.transport.as_ref().map(events::transport).unwrap_or_default();
        Front::of(plugin).play(output, song, block.in_events, block.out_events);
    }
    CLAP_PROCESS_CONTINUE
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    out: *const clap_output_events,
) {
    // SAFETY: the host passes its plugin, and lists that last for the call.
    unsafe { Front::of(plugin).play(Output::default(), Transport::default(), input, out) };
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: the host passes its plugin, on the main thread.
    unsafe {
        let front = Front::of(plugin);
        if front.instance.shared.is_modified.swap(false, Relaxed)
            && let Some(clap_host_state { mark_dirty: Some(mark_dirty) }) =
                front.host_extension(CLAP_EXT_STATE)
        {
            mark_dirty(front.host);
        }
        if let Some(theirs) = front.theirs.plugin.on_main_thread {
            theirs(plugin);
        }
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: the host passes its plugin and a C string.
    unsafe {
        let front = Front::of(plugin);
        match text(id) {
            name if name == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
            name if name == CLAP_EXT_RENDER => (&raw const RENDER).cast(),
            name if name == CLAP_EXT_PARAMS => (&raw const front.ours.params).cast(),
            name if name == CLAP_EXT_GUI => (&raw const front.ours.gui).cast(),
            _ => front.theirs.plugin.get_extension.map_or(ptr::null(), |theirs| theirs(plugin, id)),
        }
    }
}

extern "C" fn tail(_: *const clap_plugin) -> u32 {
    ENDLESS_TAIL
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: i32) -> bool {
    // SAFETY: the host passes its plugin.
    unsafe { Front::of(plugin) }.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
    true
}

/// nice-plug aborts on the index just past the last.
unsafe extern "C" fn param_info(plugin: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    // SAFETY: the host's arguments go on as they came.
    (index as usize) < Param::ALL.len()
        && unsafe {
            Front::of(plugin).theirs.params.get_info.is_some_and(|theirs| theirs(plugin, index, info))
        }
}

/// nice-plug aborts in a host that lacks its own side of the extension.
unsafe extern "C" fn create_gui(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: the host's arguments go on as they came.
    unsafe {
        let front = Front::of(plugin);
        front.host_extension::<clap_host_gui>(CLAP_EXT_GUI).is_some()
            && front.theirs.gui.create.is_some_and(|theirs| theirs(plugin, api, is_floating))
    }
}
