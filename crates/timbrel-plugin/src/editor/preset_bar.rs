//! Choosing and saving presets.

use std::path::Path;

use egui::{Button, Popup, ScrollArea, TextEdit, Ui, vec2};
use timbrel_engine::{Param, Slot};

use super::controls::Controls;
use super::theme::{self, WELL};
use crate::presets::{self, Preset};
use crate::shared::lock;

const WIDTH: f32 = 220.0;

#[derive(Default)]
pub(super) struct PresetBar {
    presets: Vec<Preset>,
    /// The name in the "Save" dialog, while that is open.
    new_name: Option<String>,
}

impl PresetBar {
    pub(super) fn scan(folder: &Path) -> Self {
        Self { presets: presets::list(folder), new_name: None }
    }

    /// `instrument` is the name to offer when the sound came from no preset.
    pub(super) fn show(&mut self, ui: &mut Ui, folder: &Path, instrument: &str, controls: &mut Controls) {
        let name = lock(&controls.shared.preset).clone();
        let current = self.presets.iter().rposition(|preset| preset.name == name);
        let count = self.presets.len().max(1);
        let mut chosen = None;
        ui.spacing_mut().item_spacing.x = 4.0;
        if ui.button("←").on_hover_text("The previous preset").clicked() {
            chosen = Some((current.unwrap_or(0) + count - 1) % count);
        }
        let menu = ui.add_sized(
            vec2(WIDTH, 26.0),
            Button::new(if name.is_empty() { "Presets" } else { &name }).fill(WELL).truncate(),
        );
        Popup::menu(&menu).width(WIDTH).show(|ui| chosen = self.show_list(ui, current));
        if ui.button("→").on_hover_text("The next preset").clicked() {
            chosen = Some(current.map_or(0, |index| (index + 1) % count));
        }
        if ui
            .button("Save…")
            .on_hover_text("Saves the settings, the instrument and the tuning as a preset")
            .clicked()
        {
            self.new_name = Some(format!(
                "My {}",
                if name.is_empty() { instrument } else { name.trim_start_matches("My ") }
            ));
        }
        if let Some(preset) = chosen.and_then(|index| self.presets.get(index)) {
            load(preset, controls);
        }
        self.show_save_dialog(ui, folder, controls);
    }

    fn show_list(&self, ui: &mut Ui, current: Option<usize>) -> Option<usize> {
        let mut chosen = None;
        ui.set_width(WIDTH);
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().max_height(600.0).min_scrolled_height(600.0).show(ui, |ui| {
            for (index, preset) in self.presets.iter().enumerate() {
                let detail = if preset.is_factory() { "" } else { "yours" };
                if theme::row(ui, &preset.name, detail, current == Some(index)).clicked() {
                    chosen = Some(index);
                }
            }
        });
        chosen
    }

    fn show_save_dialog(&mut self, ui: &Ui, folder: &Path, controls: &Controls) {
        let Some(mut name) = self.new_name.take() else { return };
        let dialog = theme::dialog(ui, "save preset", 360.0, |ui| {
            ui.heading("Save a preset");
            ui.weak("It holds the settings, the instrument and the tuning.");
            let field = ui.add(TextEdit::singleline(&mut name).desired_width(f32::INFINITY).margin(5));
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            let buttons = |ui: &mut Ui| {
                (ui.add(theme::main_button("Save")).clicked() || is_entered, ui.button("Cancel").clicked())
            };
            theme::button_row(ui, buttons)
        });
        match dialog.inner {
            (true, _) => {
                match presets::save(&controls.shared, folder, &name) {
                    Ok(name) => *lock(&controls.shared.preset) = name,
                    Err(error) => controls.shared.report(error),
                }
                *self = Self::scan(folder);
            }
            (_, false) if !dialog.should_close() => self.new_name = Some(name),
            _ => {}
        }
    }
}

fn load(preset: &Preset, controls: &mut Controls) {
    match preset.load(&controls.shared) {
        Ok(values) => {
            // Only what changes is touched, so that a host which is recording automation adds no idle lanes.
            for (param, value) in values {
                if param == Param::Instrument {
                    controls.choose(Slot::from_value(value));
                } else if param.def().normalize(value) != controls.place(param) {
                    controls.set(param, value);
                }
            }
            lock(&controls.shared.preset).clone_from(&preset.name);
        }
        Err(error) => controls.shared.report(error),
    }
}
