//! What an X11 window inside a host's must do for itself: leave the keys to the host, and notice being hidden.

use std::cell::Cell;
use std::sync::mpsc::Sender;

use nice_plug_egui::baseview::{PlatformHandle, WindowContext};
use raw_window_handle::{HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};
use x11rb::CURRENT_TIME;
use x11rb::errors::ReplyError;
use x11rb::protocol::xproto::{
    AtomEnum, ChangeWindowAttributesAux, ConnectionExt, EventMask, InputFocus, MapState, Window,
};
use x11rb::xcb_ffi::XCBConnection;

pub(super) fn hold_until_thread_ends(lifeline: Option<Sender<()>>) {
    thread_local!(static LIFELINE: Cell<Option<Sender<()>>> = const { Cell::new(None) });
    LIFELINE.set(lifeline);
}

pub(super) struct Embedding {
    /// baseview's own, as each connection has its own choice of events.
    connection: XCBConnection,
    window: Window,
    was_typing: bool,
    hears_keys: bool,
    _keeps_connection: PlatformHandle,
}

impl Embedding {
    pub(super) fn of(window: &WindowContext) -> Option<Self> {
        let handle = window.platform_handle();
        let (RawDisplayHandle::Xcb(display), RawWindowHandle::Xcb(own)) =
            (handle.display_handle().ok()?.as_raw(), handle.window_handle().ok()?.as_raw())
        else {
            return None;
        };
        // SAFETY: `handle` keeps the connection open, and this view of it does not close it.
        let connection =
            unsafe { XCBConnection::from_raw_xcb_connection(display.connection?.as_ptr(), false) }.ok()?;
        let window = own.window.get();
        Some(Self { connection, window, was_typing: false, hears_keys: true, _keeps_connection: handle })
    }

    /// Ardour hides a plugin by unmapping a window further up, and says nothing.
    pub(super) fn is_hidden(&self) -> bool {
        let attributes =
            self.connection.get_window_attributes(self.window).ok().and_then(|ask| ask.reply().ok());
        attributes.is_some_and(|attributes| attributes.map_state != MapState::VIEWABLE)
    }

    /// egui-baseview takes the focus at every click, and X11 has no way to pass on a key that has been delivered.
    /// So the focus goes back once the mouse is no longer busy, and keys are not asked for meanwhile.
    pub(super) fn share_keys(&mut self, is_typing: bool, is_busy: bool) {
        // These fail only for a window that is going away.
        let _ = self.try_to_share_keys(is_typing, is_busy);
    }

    fn try_to_share_keys(&mut self, is_typing: bool, is_busy: bool) -> Result<(), ReplyError> {
        let has_focus = self.connection.get_input_focus()?.reply()?.focus == self.window;
        let wants_keys = is_typing || has_focus && is_busy;
        if wants_keys != self.hears_keys {
            self.hear_keys(wants_keys)?;
        }
        let was_typing = std::mem::replace(&mut self.was_typing, is_typing);
        let focus = match has_focus {
            false if is_typing && !was_typing => self.window,
            true if !wants_keys => self.top_level()?,
            _ => return Ok(()),
        };
        self.connection.set_input_focus(InputFocus::PARENT, focus, CURRENT_TIME)?.check()
    }

    fn hear_keys(&mut self, hears_keys: bool) -> Result<(), ReplyError> {
        let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        let others =
            self.connection.get_window_attributes(self.window)?.reply()?.your_event_mask.remove(keys);
        let events =
            ChangeWindowAttributesAux::new().event_mask(if hears_keys { others | keys } else { others });
        self.hears_keys = hears_keys;
        self.connection.change_window_attributes(self.window, &events)?.check()
    }

    /// The host's window around this one: the first that the window manager has marked, or the outermost.
    fn top_level(&self) -> Result<Window, ReplyError> {
        let mark = self.connection.intern_atom(false, b"WM_STATE")?.reply()?.atom;
        let mut window = self.window;
        loop {
            let state = self.connection.get_property(false, window, mark, AtomEnum::ANY, 0, 0)?.reply()?;
            let family = self.connection.query_tree(window)?.reply()?;
            if state.type_ != x11rb::NONE || family.parent == family.root {
                return Ok(window);
            }
            window = family.parent;
        }
    }
}
