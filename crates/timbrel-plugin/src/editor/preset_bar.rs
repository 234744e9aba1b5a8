//! Choosing and saving presets.

use std::path::Path;

use egui::{Button, Id, Popup, ScrollArea, TextEdit, Ui, vec2};

use super::controls::ParamEditor;
use super::theme::{self, WELL};
use crate::presets::{self, Preset};
use crate::shared::lock;

const WIDTH: f32 = 220.0;

#[derive(Default)]
pub(super) struct PresetBar {
    presets: Vec<Preset>,
    /// The name in the "Save" dialog, while that is open.
    new_name: Option<String>,
    /// Whether that name has yet to get the focus.
    is_name_new: bool,
}

impl PresetBar {
    pub(super) fn scan(folder: &Path) -> Self {
        Self { presets: presets::list(folder), ..Self::default() }
    }

    /// `instrument` is the name to offer when the sound came from no preset.
    pub(super) fn show(&mut self, ui: &mut Ui, folder: &Path, instrument: &str, controls: &mut ParamEditor) {
        let name = lock(&controls.shared.preset).clone();
        let current = self.presets.iter().rposition(|preset| preset.name == name);
        let count = self.presets.len().max(1);
        // The presets to try, until one loads.
        let mut tries = Vec::new();
        ui.spacing_mut().item_spacing.x = 4.0;
        if ui.button("←").on_hover_text("The previous preset").clicked() {
            tries.extend((1..=count).map(|step| (current.unwrap_or(0) + count - step) % count));
        }
        let menu = ui.add_sized(
            vec2(WIDTH, 26.0),
            Button::new(if name.is_empty() { "Presets" } else { &name }).fill(WELL).truncate(),
        );
        Popup::menu(&menu).width(WIDTH).show(|ui| tries.extend(self.show_list(ui, current)));
        if ui.button("→").on_hover_text("The next preset").clicked() {
            tries.extend((0..count).map(|step| (current.map_or(0, |index| index + 1) + step) % count));
        }
        if ui
            .button("Save…")
            .on_hover_text("Saves the settings, the instrument and the tuning as a preset")
            .clicked()
        {
            self.is_name_new = true;
            self.new_name = Some(format!(
                "My {}",
                if name.is_empty() { instrument } else { name.trim_start_matches("My ") }
            ));
        }
        let errors = tries.iter().filter_map(|&index| self.presets.get(index));
        let errors: Vec<String> = errors.map_while(|preset| load(preset, controls).err()).collect();
        if !errors.is_empty() {
            controls.shared.report(errors.join("\n"));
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

    fn show_save_dialog(&mut self, ui: &Ui, folder: &Path, controls: &ParamEditor) {
        let Some(mut name) = self.new_name.take() else { return };
        let dialog = theme::dialog(ui, "save preset", 360.0, |ui| {
            ui.heading("Save a preset");
            ui.weak("It holds the settings, the instrument and the tuning.");
            let id = Id::unique("preset name");
            // A new dialog spends its first frame unseen, finding its size, and cannot take the focus then.
            if !ui.is_sizing_pass() && std::mem::take(&mut self.is_name_new) {
                theme::begin_typing(ui, id, &name);
            }
            let field = ui.add(TextEdit::singleline(&mut name).id(id).desired_width(f32::INFINITY).margin(5));
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            let buttons = |ui: &mut Ui| {
                (ui.add(theme::main_button("Save")).clicked() || is_entered, ui.button("Cancel").clicked())
            };
            theme::button_row(ui, buttons)
        });
        match dialog.inner {
            (true, _) => {
                controls.shared.clear_error();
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

fn load(preset: &Preset, controls: &mut ParamEditor) -> Result<(), String> {
    let values = preset.load(&controls.shared)?;
    controls.set_all(&values);
    lock(&controls.shared.preset).clone_from(&preset.name);
    Ok(())
}
