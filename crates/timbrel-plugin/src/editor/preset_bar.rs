//! Choosing presets.

use std::path::Path;

use egui::{Align, Align2, Button, Id, Popup, PopupCloseBehavior, ScrollArea, Sense, TextEdit, Ui, vec2};

use super::controls::Controls;
use super::history_bar;
use super::preset_dialogs::Dialog;
use super::theme::{self, BRASS, WELL};
use crate::locks::lock;
use crate::presets::{self, Preset};

const BUTTON_WIDTH: f32 = 196.0;
const LIST_WIDTH: f32 = 240.0;
const LIST_HEIGHT: f32 = 540.0;
const DELETE_WIDTH: f32 = 50.0;

#[derive(Default)]
pub(super) struct PresetBar {
    presets: Vec<Preset>,
    search: String,
    /// Whether the list has yet to be scrolled to the current preset.
    is_list_new: bool,
    dialog: Option<Dialog>,
}

impl PresetBar {
    pub(super) fn scan(folder: &Path) -> Self {
        Self { presets: presets::list(folder), ..Self::default() }
    }

    /// `instrument` is the name to offer when the sound came from no preset.
    pub(super) fn show(&mut self, ui: &mut Ui, folder: &Path, instrument: &str, controls: &mut Controls) {
        let origin = lock(&controls.shared.preset).clone();
        let current = self.presets.iter().rposition(|preset| preset.name == origin.name);
        let count = self.presets.len().max(1);
        // The presets to try, until one loads. The arrows pass Init, which is no sound of its own.
        let mut tries = Vec::new();
        ui.spacing_mut().item_spacing.x = 4.0;
        if ui.button("←").on_hover_text("The previous preset").clicked() {
            tries.extend((1..=count).map(|step| (current.unwrap_or(0) + count - step) % count));
        }
        let chosen = self.show_menu(ui, &origin.name, origin.is_edited(&controls.shared), current);
        if ui.button("→").on_hover_text("The next preset").clicked() {
            tries.extend((1..=count).map(|step| (current.unwrap_or(0) + step) % count));
        }
        tries.retain(|&index| self.presets.get(index).is_some_and(|preset| !preset.is_init()));
        tries.extend(chosen);
        let errors: Vec<String> =
            tries.iter().map_while(|&index| load(&self.presets[index], controls).err()).collect();
        if !errors.is_empty() {
            controls.shared.report(errors.join("\n"));
        }

        if ui
            .button("Save…")
            .on_hover_text("Saves the settings, the instrument and the tuning as a preset")
            .clicked()
        {
            self.dialog = Some(Dialog::save(match origin.name.as_str() {
                "" => format!("My {instrument}"),
                name if current.is_some_and(|index| self.presets[index].is_own()) => name.to_owned(),
                name => format!("My {}", name.trim_start_matches("My ")),
            }));
        }
        history_bar::show(ui, controls);
        if self.dialog.as_mut().is_some_and(|dialog| dialog.show(ui, folder, &self.presets, &controls.shared))
        {
            *self = Self::scan(folder);
        }
    }

    fn show_menu(
        &mut self,
        ui: &mut Ui,
        name: &str,
        is_edited: bool,
        current: Option<usize>,
    ) -> Option<usize> {
        let button = Button::new(if name.is_empty() { "Presets" } else { name }).fill(WELL).truncate();
        let mut menu = ui.add_sized(vec2(BUTTON_WIDTH, 26.0), button);
        if is_edited {
            ui.painter().text(
                menu.rect.right_center() - vec2(7.0, 0.0),
                Align2::CENTER_CENTER,
                "•",
                theme::font(16.0),
                BRASS,
            );
            menu = menu.on_hover_text("The sound has changed since this preset.");
        }
        if menu.clicked() {
            (self.is_list_new, self.search) = (true, String::new());
        }
        let popup =
            Popup::menu(&menu).close_behavior(PopupCloseBehavior::CloseOnClickOutside).width(LIST_WIDTH);
        popup.show(|ui| self.show_list(ui, current))?.inner
    }

    fn show_list(&mut self, ui: &mut Ui, current: Option<usize>) -> Option<usize> {
        ui.set_width(LIST_WIDTH);
        let field = TextEdit::singleline(&mut self.search).hint_text("Find a preset").margin(5);
        let field = ui.add(field.id(Id::unique("preset search")).desired_width(f32::INFINITY));
        let found: Vec<usize> =
            (0..self.presets.len()).filter(|&index| self.presets[index].matches(&self.search)).collect();
        let is_entered = theme::is_entered(ui, &field);
        let mut chosen = found.first().copied().filter(|_| is_entered && !self.search.trim().is_empty());
        let is_new = !ui.is_sizing_pass() && std::mem::take(&mut self.is_list_new);

        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT).animated(false).show(
            ui,
            |ui| {
                if found.is_empty() {
                    ui.weak("No preset matches.");
                }
                for &index in &found {
                    let preset = &self.presets[index];
                    let row = theme::row(
                        ui,
                        &preset.name,
                        if preset.is_own() { "delete" } else { "" },
                        current == Some(index),
                    );
                    if is_new && current == Some(index) {
                        row.scroll_to_me(Some(Align::Center));
                    }
                    let end = row.rect.with_min_x(row.rect.right() - DELETE_WIDTH);
                    if preset.is_own() && ui.interact(end, row.id.with("delete"), Sense::click()).clicked() {
                        self.dialog = Some(Dialog::Delete(preset.clone()));
                    } else if row.clicked() {
                        chosen = Some(index);
                    }
                }
            },
        );
        if chosen.is_some() || self.dialog.is_some() {
            ui.close();
        }
        chosen
    }
}

fn load(preset: &Preset, controls: &mut Controls) -> Result<(), String> {
    let values = preset.load(&controls.shared)?;
    controls.choose_sound(&values);
    Ok(())
}
