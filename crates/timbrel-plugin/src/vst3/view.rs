//! The editor's window in a VST3 host. All of it runs on the host's main thread, which may call back into it
//! from a resize, so nothing stays borrowed across a call.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::ptr::{self, NonNull};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, SpawnedEditor,
};
use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::edits::Edits;
use super::{answer, status};
use crate::editor::Window;

const TIMER_MS: u64 = 10;
const PLATFORM: &CStr = cfg_select! {
    windows => c"HWND",
    target_os = "macos" => c"NSView",
    _ => c"X11EmbedWindowID",
};

type Open = SpawnedEditor<<Window as Editor>::Handle>;

pub(super) fn create(window: Rc<Window>, edits: Arc<Edits>) -> *mut IPlugView {
    let state = Rc::new(State {
        window,
        edits,
        view: Cell::default(),
        host_scale: Cell::default(),
        frame: RefCell::default(),
        open: RefCell::default(),
        timer: RefCell::default(),
    });
    let view = ComWrapper::new(View(state.clone())).to_com_ptr();
    state.view.set(view.map_or(ptr::null_mut(), ComPtr::into_raw));
    state.view.get()
}

struct View(Rc<State>);

struct State {
    window: Rc<Window>,
    edits: Arc<Edits>,
    /// What the host calls this view by.
    view: Cell<*mut IPlugView>,
    host_scale: Cell<Option<f64>>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    open: RefCell<Option<Rc<Open>>>,
    timer: RefCell<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
}

impl State {
    fn open(&self) -> Option<Rc<Open>> {
        self.open.borrow().clone()
    }

    fn attach(self: &Rc<Self>, parent: NonNull<c_void>) -> Result<(), Box<dyn Error>> {
        let parent = cfg_select! {
            windows => ParentWindowHandle::Win32Hwnd(parent.addr().cast_signed()),
            target_os = "macos" => ParentWindowHandle::AppKitNsView(parent),
            _ => ParentWindowHandle::XlibWindow(parent.addr().get() as _),
        };
        let promised = self.window.size();
        let host = HostMethods {
            callbacks: Box::new(Link(Rc::downgrade(self))),
            main_thread_caller: Box::new(Polled),
        };
        let gestures = GuiContext::new(self.edits.clone());
        let open =
            Rc::new(self.window.spawn(Some(parent), false, self.host_scale.get(), gestures, Some(host))?);
        self.open.replace(Some(open.clone()));
        self.start_timer();
        open.handle.show(&open.window)?;
        self.tell_new_size(promised);
        Ok(())
    }

    fn detach(&self) {
        // The closing window may still end a gesture.
        drop(self.open.take());
        if let Some((run_loop, timer)) = self.timer.take() {
            // SAFETY: both are alive while we hold references.
            unsafe { run_loop.unregisterTimer(timer.as_ptr()) };
        }
        self.edits.is_collected.store(false, Relaxed);
        self.edits.deliver();
    }

    /// Only Linux hosts have a run loop, and only there does the window have a thread of its own.
    fn start_timer(self: &Rc<Self>) -> Option<()> {
        let run_loop =
            self.frame.borrow().as_ref().filter(|_| cfg!(target_os = "linux"))?.cast::<IRunLoop>()?;
        let timer = ComWrapper::new(Link(Rc::downgrade(self))).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the timer is kept until it is unregistered.
        (unsafe { run_loop.registerTimer(timer.as_ptr(), TIMER_MS) } == kResultOk).then(|| {
            self.timer.replace(Some((run_loop, timer)));
            self.edits.is_collected.store(true, Relaxed);
        })
    }

    /// The system's own scale is known only once there is a window.
    fn tell_new_size(&self, before: NativeSize<u32>) {
        if self.window.size() != before {
            self.ask_for(self.window.size());
        }
    }

    fn ask_for(&self, size: NativeSize<u32>) -> bool {
        let frame = self.frame.borrow().clone();
        // SAFETY: the view closes its window before it goes, so it is alive here.
        frame.is_some_and(
            |frame| unsafe { frame.resizeView(self.view.get(), &mut rect_of(size)) } == kResultOk,
        )
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.0.detach();
    }
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: the host passes a C string.
        status(!platform.is_null() && unsafe { CStr::from_ptr(platform) } == PLATFORM)
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the host's string goes on as it came.
        let is_supported = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        let Some(parent) = NonNull::new(parent).filter(|_| is_supported) else { return kInvalidArgument };
        self.0.detach();
        let attached = self.0.attach(parent).inspect_err(|cause| {
            nice_plug::nice_error!("Timbrel's editor cannot open: {cause}");
            self.0.detach();
        });
        status(attached.is_ok())
    }

    unsafe fn removed(&self) -> tresult {
        self.0.detach();
        kResultOk
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: u16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: u16, _: i16, _: i16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, out: *mut ViewRect) -> tresult {
        // SAFETY: the host's place for the answer.
        unsafe { answer(out, Some(rect_of(self.0.window.size()))) }
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host's rectangle, for this call.
        let Some(size) = (unsafe { rect.as_ref() }).map(size_of) else { return kInvalidArgument };
        status(self.0.open().is_none_or(|open| open.handle.set_size(size, &open.window).is_ok()))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host's frame, to which this adds a reference.
        self.0.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host's rectangle, for this call.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        let size = rect_of(self.0.window.nearest_size(size_of(rect)));
        (rect.right, rect.bottom) =
            (rect.left.saturating_add(size.right), rect.top.saturating_add(size.bottom));
        kResultOk
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        // macOS scales by itself.
        if cfg!(target_os = "macos") || !(0.25..=16.0).contains(&scale) {
            return kResultFalse;
        }
        let (scale, before) = (f64::from(scale), self.0.window.size());
        self.0.host_scale.set(Some(scale));
        let Some(open) = self.0.open() else {
            self.0.window.expect_scale(scale);
            return kResultOk;
        };
        let is_scaled = open.handle.set_fallback_scale_factor(scale, &open.window).is_ok();
        self.0.tell_new_size(before);
        status(is_scaled)
    }
}

/// How the host's timer and the window reach the view.
struct Link(Weak<State>);

impl Class for Link {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Link {
    unsafe fn onTimer(&self) {
        let Some(state) = self.0.upgrade() else { return };
        state.edits.deliver();
        if let Some(open) = state.open() {
            open.handle.host_main_thread_callback(&open.window);
        }
    }
}

impl HostCallbacks for Link {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let is_granted =
            self.0.upgrade().is_some_and(|state| state.ask_for(NativeSize::from_size(size, scale)));
        if is_granted { Ok(()) } else { Err("the host refused the size".into()) }
    }

    fn destroyed(&mut self) {}
}

/// The timer looks for the window's requests without being told.
struct Polled;

impl HostMainThreadCaller for Polled {
    fn call_main_thread(&mut self) {}
}

fn rect_of(size: NativeSize<u32>) -> ViewRect {
    ViewRect { left: 0, top: 0, right: size.width as i32, bottom: size.height as i32 }
}

fn size_of(rect: &ViewRect) -> NativeSize<u32> {
    let length = |from: i32, to: i32| to.saturating_sub(from).max(1) as u32;
    NativeSize::new(length(rect.left, rect.right), length(rect.top, rect.bottom))
}
