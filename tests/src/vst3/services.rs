//! What a VST3 plugin may ask of its host.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::slice;
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::{IComponentHandler, IComponentHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper, Interface};

/// One of an object's interfaces, for as long as the object lives.
pub(super) fn pointer<I: Interface>(object: &ComWrapper<impl Class>) -> *mut I {
    object.as_com_ref().expect("an interface of the object").as_ptr()
}

pub(super) struct Services {
    main_thread: ThreadId,
    timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
    pub size: Cell<Option<[u32; 2]>>,
    /// The editor's changes, which go back to the plugin with the next block.
    pub edits: Arc<Mutex<Vec<(u32, f64)>>>,
}

impl Services {
    pub(super) fn new() -> Self {
        Self {
            main_thread: thread::current().id(),
            timers: RefCell::default(),
            size: Cell::default(),
            edits: Arc::default(),
        }
    }

    pub(super) fn has_timers(&self) -> bool {
        !self.timers.borrow().is_empty()
    }

    pub(super) fn run_timers(&self) {
        let timers = self.timers.borrow().clone();
        // SAFETY: each timer is alive while we hold a reference.
        timers.iter().for_each(|timer| unsafe { timer.onTimer() });
    }

    /// Aborts on any other thread, as a DAW might.
    fn on_main_thread(&self) -> tresult {
        assert_eq!(
            thread::current().id(),
            self.main_thread,
            "the plugin called its host from another thread"
        );
        kResultOk
    }
}

impl Class for Services {
    type Interfaces = (IComponentHandler, IPlugFrame, IRunLoop);
}

impl IComponentHandlerTrait for Services {
    unsafe fn beginEdit(&self, _: u32) -> tresult {
        self.on_main_thread()
    }

    unsafe fn performEdit(&self, id: u32, place: f64) -> tresult {
        self.edits.lock().unwrap().push((id, place));
        self.on_main_thread()
    }

    unsafe fn endEdit(&self, _: u32) -> tresult {
        self.on_main_thread()
    }

    unsafe fn restartComponent(&self, _: i32) -> tresult {
        self.on_main_thread()
    }
}

impl IPlugFrameTrait for Services {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        self.on_main_thread();
        // SAFETY: the plugin passes its view and a rectangle.
        unsafe {
            self.size.set(Some([(*size).right as u32, (*size).bottom as u32]));
            ComRef::from_raw(view).map_or(kInvalidArgument, |view| view.onSize(size))
        }
    }
}

impl IRunLoopTrait for Services {
    unsafe fn registerEventHandler(&self, _: *mut IEventHandler, _: FileDescriptor) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterEventHandler(&self, _: *mut IEventHandler) -> tresult {
        kNotImplemented
    }

    unsafe fn registerTimer(&self, timer: *mut ITimerHandler, _: TimerInterval) -> tresult {
        // SAFETY: the plugin passes its timer, to which this adds a reference.
        self.timers.borrow_mut().extend(unsafe { ComRef::from_raw(timer) }.map(|timer| timer.to_com_ptr()));
        self.on_main_thread()
    }

    unsafe fn unregisterTimer(&self, timer: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|other| other.as_ptr() != timer);
        self.on_main_thread()
    }
}

#[derive(Default)]
pub(super) struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// # Safety
/// `out` is null or may be written.
unsafe fn tell<T: TryFrom<u64>>(count: std::io::Result<u64>, out: *mut T) -> tresult {
    let Some(count) = count.ok().and_then(|count| count.try_into().ok()) else { return kResultFalse };
    if !out.is_null() {
        // SAFETY: by the caller's promise.
        unsafe { out.write(count) };
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, bytes: *mut c_void, length: i32, out: *mut i32) -> tresult {
        // SAFETY: the plugin has room for what it asks.
        unsafe {
            let count = self.0.borrow_mut().read(slice::from_raw_parts_mut(bytes.cast(), length as usize));
            tell(count.map(|count| count as u64), out)
        }
    }

    unsafe fn write(&self, bytes: *mut c_void, length: i32, out: *mut i32) -> tresult {
        // SAFETY: the plugin passes as many bytes as it says.
        unsafe {
            let count = self.0.borrow_mut().write(slice::from_raw_parts(bytes.cast(), length as usize));
            tell(count.map(|count| count as u64), out)
        }
    }

    unsafe fn seek(&self, offset: i64, mode: i32, out: *mut i64) -> tresult {
        let place = [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)];
        // SAFETY: the plugin's place for the answer.
        unsafe { tell(self.0.borrow_mut().seek(place[mode as usize]), out) }
    }

    unsafe fn tell(&self, out: *mut i64) -> tresult {
        // SAFETY: the plugin's place for the answer.
        unsafe { tell(Ok(self.0.borrow().position()), out) }
    }
}
