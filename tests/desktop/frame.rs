//! A host's window for the editor, on X11.

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{self, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, WindowClass};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

pub(crate) struct Frame {
    display: RustConnection,
    id: u32,
    size: [u32; 2],
}

impl Frame {
    /// On X11 the scale is whatever the host says.
    pub(crate) fn scale_nearest(wanted: f64) -> f64 {
        wanted
    }

    /// At the top left of the screen.
    pub(crate) fn new(size: [u32; 2]) -> Self {
        let (display, _) = x11rb::connect(None).unwrap();
        let (id, root) = (display.generate_id().unwrap(), display.setup().roots[0].root);
        let [width, height] = size.map(|length| length as u16);
        let black = CreateWindowAux::new().background_pixel(0).event_mask(EventMask::KEY_PRESS);
        display
            .create_window(0, id, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black)
            .unwrap();
        let frame = Self { display, id, size };
        frame.set_shown(true);
        frame
    }

    pub(crate) fn handle(&self) -> usize {
        self.id as usize
    }

    /// The editor has a thread of its own here.
    pub(crate) fn run_events(&self) {}

    pub(crate) fn set_shown(&self, is_shown: bool) {
        let request =
            if is_shown { self.display.map_window(self.id) } else { self.display.unmap_window(self.id) };
        request.unwrap().check().unwrap();
    }

    /// As GTK's sockets do.
    pub(crate) fn forbid_resizing(&self) {
        let events = xproto::ChangeWindowAttributesAux::new().event_mask(EventMask::SUBSTRUCTURE_REDIRECT);
        self.display.change_window_attributes(self.id, &events).unwrap().check().unwrap();
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.display.query_tree(self.id).unwrap().reply().unwrap().children.is_empty()
    }

    /// Blue, green, red and a spare byte for each pixel of the lowest rows.
    pub(crate) fn bottom_rows(&self, rows: u32) -> Vec<u8> {
        let [width, height] = self.size;
        let top = (height - rows) as i16;
        let image =
            self.display.get_image(ImageFormat::Z_PIXMAP, self.id, 0, top, width as u16, rows as u16, !0);
        image.unwrap().reply().unwrap().data
    }

    pub(crate) fn click(&self, [x, y]: [i16; 2]) {
        self.fake(xproto::MOTION_NOTIFY_EVENT, 0, [x, y]);
        self.fake(xproto::BUTTON_PRESS_EVENT, 1, [0, 0]);
        self.fake(xproto::BUTTON_RELEASE_EVENT, 1, [0, 0]);
    }

    pub(crate) fn press_key(&self, code: u8) {
        self.fake(xproto::KEY_PRESS_EVENT, code, [0, 0]);
        self.fake(xproto::KEY_RELEASE_EVENT, code, [0, 0]);
    }

    /// Whether a key has reached the host since the last call.
    pub(crate) fn has_heard_a_key(&self) -> bool {
        let events = std::iter::from_fn(|| self.display.poll_for_event().unwrap());
        events.filter(|event| matches!(event, Event::KeyPress(_))).count() > 0
    }

    fn fake(&self, kind: u8, detail: u8, [x, y]: [i16; 2]) {
        self.display.xtest_fake_input(kind, detail, 0, x11rb::NONE, x, y, 0).unwrap().check().unwrap();
    }
}
