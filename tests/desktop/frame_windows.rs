//! A host's window for the editor, on Windows. Every call passes handles that this frame owns.

use std::ffi::c_void;
use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

const GL_BACK: u32 = 0x0405;
const GL_BGRA: u32 = 0x80E1;
const GL_UNSIGNED_BYTE: u32 = 0x1401;

#[link(name = "opengl32")]
unsafe extern "system" {
    fn wglCreateContext(surface: HDC) -> *mut c_void;
    fn wglMakeCurrent(surface: HDC, context: *mut c_void) -> i32;
    fn wglDeleteContext(context: *mut c_void) -> i32;
    fn glReadBuffer(buffer: u32);
    fn glReadPixels(x: i32, y: i32, width: i32, height: i32, format: u32, kind: u32, pixels: *mut u8);
}

pub(crate) struct Frame {
    window: HWND,
    size: [i32; 2],
}

impl Frame {
    /// On Windows the editor follows the system's scale, so that is the one that a host would pass on.
    pub(crate) fn scale_nearest(_: f64) -> f64 {
        // SAFETY: the screen's context is released again.
        unsafe {
            SetProcessDPIAware();
            let screen = GetDC(null_mut());
            let dots_per_inch = GetDeviceCaps(screen, LOGPIXELSX as i32);
            ReleaseDC(null_mut(), screen);
            f64::from(dots_per_inch) / 96.0
        }
    }

    /// At the top left of the screen.
    pub(crate) fn new(size: [u32; 2]) -> Self {
        let (size @ [width, height], style) =
            (size.map(|length| length as i32), WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN);
        // SAFETY: the class is one of the system's own.
        let window = unsafe {
            CreateWindowExW(
                0,
                w!("STATIC"),
                w!(""),
                style,
                0,
                0,
                width,
                height,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            )
        };
        assert!(!window.is_null());
        Self { window, size }
    }

    pub(crate) fn handle(&self) -> usize {
        self.window as usize
    }

    /// The editor lives on these. One that always has more to draw must not keep the test here.
    pub(crate) fn run_events(&self) {
        // SAFETY: a message of zeros is valid.
        unsafe {
            let mut message = std::mem::zeroed();
            for _ in 0..20 {
                if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                    DispatchMessageW(&message);
                }
            }
        }
    }

    pub(crate) fn set_shown(&self, is_shown: bool) {
        // SAFETY: see the module's note.
        unsafe { ShowWindow(self.window, if is_shown { SW_SHOW } else { SW_HIDE }) };
    }

    pub(crate) fn is_empty(&self) -> bool {
        // SAFETY: see the module's note.
        unsafe { GetWindow(self.window, GW_CHILD) }.is_null()
    }

    /// Blue, green, red and a spare byte for each pixel of the lowest rows. They are read through OpenGL, because
    /// Wine 8 draws a child window without copying it to the screen.
    pub(crate) fn bottom_rows(&self, rows: u32) -> Vec<u8> {
        let (width, rows) = (self.size[0], rows as i32);
        let mut pixels = vec![0; (4 * width * rows) as usize];
        // SAFETY: `pixels` has room for the rows, and the editor, on this same thread, is between frames.
        unsafe {
            let editor = GetWindow(self.window, GW_CHILD);
            let surface = GetDC(editor);
            let context = wglCreateContext(surface);
            assert!(!editor.is_null() && wglMakeCurrent(surface, context) != 0);
            glReadBuffer(GL_BACK);
            glReadPixels(0, 0, width, rows, GL_BGRA, GL_UNSIGNED_BYTE, pixels.as_mut_ptr());
            wglMakeCurrent(null_mut(), null_mut());
            wglDeleteContext(context);
            ReleaseDC(editor, surface);
        }
        pixels
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // SAFETY: see the module's note.
        unsafe { DestroyWindow(self.window) };
    }
}
