//! The editor's real window.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use timbrel_tests::{Host, Score};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::eventually;

/// The editor's accent colour, as X stores it.
const BRASS: [u8; 3] = [0x55, 0xB4, 0xF0];

fn frame(display: &RustConnection, size: GuiSize) -> u32 {
    let (id, root) = (display.generate_id().unwrap(), display.setup().roots[0].root);
    let (width, height, black) =
        (size.width as u16, size.height as u16, CreateWindowAux::new().background_pixel(0));
    display.create_window(0, id, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black).unwrap();
    display.map_window(id).unwrap().check().unwrap();
    id
}

/// Counts in the bottom twentieth of the window, which is all keyboard.
fn lit_key_pixels(display: &RustConnection, frame: u32, size: GuiSize) -> Option<usize> {
    let (top, height) = (size.height - size.height / 20, size.height / 20);
    let image =
        display.get_image(ImageFormat::Z_PIXMAP, frame, 0, top as i16, size.width as u16, height as u16, !0);
    let pixels = image.unwrap().reply().unwrap().data;
    let is_drawn = pixels.chunks(4).any(|pixel| pixel[0] > 0xC0);
    is_drawn.then(|| pixels.chunks(4).filter(|pixel| pixel[..3] == BRASS).count())
}

#[test]
#[ignore = "needs an X display"]
fn the_window_opens_shows_a_note_closes_and_reopens() {
    let (display, _) = x11rb::connect(None).unwrap();
    let mut host = Host::new().unwrap();
    host.activate(48_000.0).unwrap();
    for scale in [1.0, 1.5, 2.0] {
        let (gui, plugin) = host.extension::<PluginGui>().unwrap();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        gui.set_scale(&plugin, scale).unwrap();
        let size = gui.get_size(&plugin).unwrap();
        assert_eq!(f64::from(size.width), 1060.0 * scale);
        assert!(gui.can_resize(&plugin));
        let frame = frame(&display, size);
        // SAFETY: the frame outlives the editor's window.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(frame.into())) }.unwrap();
        gui.show(&plugin).unwrap();

        for (velocity, is_lit) in [(0, false), (90, true), (0, false)] {
            host.play(&Score::default().midi(0.0, [0x90, 60, velocity]), 0.05).unwrap();
            eventually("the keyboard to follow the note", || {
                host.idle();
                lit_key_pixels(&display, frame, size).filter(|&count| (count > 100) == is_lit)
            });
        }

        let (gui, plugin) = host.extension::<PluginGui>().unwrap();
        gui.hide(&plugin).unwrap();
        gui.destroy(&plugin);
        eventually("the window to go", || {
            display.query_tree(frame).unwrap().reply().unwrap().children.is_empty().then_some(())
        });
        display.destroy_window(frame).unwrap();
    }
}
