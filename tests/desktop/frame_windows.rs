//! A host's window for the editor, on Windows. Every call passes handles that this frame owns.

use std::ptr::{null, null_mut};

use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

pub(crate) struct Frame {
    window: HWND,
    size: [i32; 2],
}

impl Frame {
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

    /// Blue, green, red and a spare byte for each pixel of the lowest rows.
    pub(crate) fn bottom_rows(&self, rows: u32) -> Vec<u8> {
        let ([width, height], rows) = (self.size, rows as i32);
        let mut pixels = vec![0; (4 * width * rows) as usize];
        // SAFETY: `pixels` has room for the bitmap, and all that is made here is freed here.
        unsafe {
            let screen = GetDC(null_mut());
            let (memory, bitmap) = (CreateCompatibleDC(screen), CreateCompatibleBitmap(screen, width, rows));
            SelectObject(memory, bitmap);
            BitBlt(memory, 0, 0, width, rows, screen, 0, height - rows, SRCCOPY);
            GetBitmapBits(bitmap, pixels.len() as i32, pixels.as_mut_ptr().cast());
            DeleteDC(memory);
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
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
