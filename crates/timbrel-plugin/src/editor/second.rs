//! Choosing the second instrument, from a list like the first's.

use egui::{Popup, PopupCloseBehavior, Rect, Ui, vec2};
use timbrel_engine::Param;

use super::browser::Browser;
use super::controls::Controls;
use super::role::Role;
use super::{menu, theme};

const LIST_SIZE: egui::Vec2 = vec2(theme::SIDEBAR_WIDTH, 380.0);

pub(super) struct SecondPicker {
    pub browser: Browser,
}

impl Default for SecondPicker {
    fn default() -> Self {
        Self { browser: Browser::new(Role::Second) }
    }
}

impl SecondPicker {
    /// Returns whether the user wants to open a file. The list stays open, so that one can be tried after another.
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, controls: &mut Controls) -> bool {
        let chosen = Role::Second.slot(&controls.shared).and_then(|slot| controls.shared.instrument_in(slot));
        let button =
            menu::button(ui, rect, Param::Second, chosen.as_ref().map_or("off", |own| &own.about().name));
        let list =
            Popup::menu(&button).width(LIST_SIZE.x).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = list.show(|ui| {
            theme::begin_list(ui, LIST_SIZE.x);
            let is_off = theme::row(ui, "No second instrument", "", chosen.is_none()).clicked();
            let wants_file = theme::row(ui, "Open a file…", "", false).clicked();
            let (_, rect) = ui.allocate_space(LIST_SIZE);
            theme::within(ui, rect, |ui| self.browser.show(ui, controls));
            if is_off {
                controls.choose_sound(&[(Param::Second, 0.0)]);
            }
            if is_off || wants_file {
                ui.close();
            }
            wants_file
        });
        shown.is_some_and(|shown| shown.inner)
    }
}
