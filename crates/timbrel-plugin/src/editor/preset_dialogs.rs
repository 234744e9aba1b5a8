//! Saving, replacing and deleting the user's presets.

use std::path::Path;

use egui::{Id, TextEdit, Ui};

use super::theme;
use crate::locks::lock;
use crate::presets::{self, Preset};
use crate::shared::Shared;

pub(super) enum Dialog {
    Save { name: String, has_had_focus: bool },
    Delete(Preset),
}

/// `None` while the user has not decided, and then whether it worked. Cancelling always does.
type Outcome = Option<Result<(), String>>;

impl Dialog {
    pub(super) fn save(name: String) -> Self {
        Self::Save { name, has_had_focus: false }
    }

    /// Returns whether it is over.
    pub(super) fn show(&mut self, ui: &Ui, folder: &Path, presets: &[Preset], shared: &Shared) -> bool {
        let dialog = match self {
            Self::Save { name, has_had_focus } => theme::dialog(ui, "save preset", 360.0, |ui| {
                let is_entered = ask_for_name(ui, name, has_had_focus);
                let wanted = name.trim().to_lowercase();
                let taken =
                    presets.iter().find(|preset| preset.is_own() && preset.name.to_lowercase() == wanted);
                offer_to_save(ui, is_entered, taken, name, folder, shared)
            }),
            Self::Delete(preset) => {
                theme::dialog(ui, "delete preset", 360.0, |ui| offer_to_delete(ui, preset, shared))
            }
        };
        match &dialog.inner {
            Some(Err(error)) => shared.report(error.clone()),
            Some(Ok(())) => shared.clear_error(),
            None => {}
        }
        dialog.inner.is_some() || dialog.should_close()
    }
}

/// Returns whether Enter was pressed.
fn ask_for_name(ui: &mut Ui, name: &mut String, has_had_focus: &mut bool) -> bool {
    ui.heading("Save a preset");
    ui.weak("It holds the settings, the instrument and the tuning.");
    let id = Id::unique("preset name");
    // A new dialog cannot take the focus while it finds its size unseen, nor keep it through the opening click.
    if ui.is_sizing_pass() || ui.input(|input| input.pointer.any_click()) {
        ui.ctx().request_repaint();
    } else if !std::mem::replace(has_had_focus, true) {
        theme::begin_typing(ui, id, name);
    }
    let field = ui.add(TextEdit::singleline(name).id(id).desired_width(f32::INFINITY).margin(5));
    theme::is_entered(ui, &field)
}

/// Enter never replaces a preset.
fn offer_to_save(
    ui: &mut Ui,
    is_entered: bool,
    taken: Option<&Preset>,
    name: &str,
    folder: &Path,
    shared: &Shared,
) -> Outcome {
    if taken.is_some() {
        ui.label("You have a preset of this name.");
    }
    theme::button_row(ui, |ui| {
        let saves = ui.add(theme::main_button(if taken.is_some() { "Keep both" } else { "Save" })).clicked();
        let replaced = taken.filter(|_| ui.button("Replace").clicked());
        let cancels = ui.button("Cancel").clicked();
        match replaced {
            Some(preset) => Some(preset.replace(shared, folder).map(drop)),
            None if saves || is_entered => Some(presets::save(shared, folder, name).map(drop)),
            None => cancels.then_some(Ok(())),
        }
    })
}

fn offer_to_delete(ui: &mut Ui, preset: &Preset, shared: &Shared) -> Outcome {
    ui.heading("Delete a preset");
    ui.label(format!("The file of “{}” will be gone for good. The current sound stays.", preset.name));
    let (deletes, cancels) =
        theme::button_row(ui, |ui| (ui.button("Delete").clicked(), ui.button("Cancel").clicked()));
    if !deletes {
        return cancels.then_some(Ok(()));
    }
    Some(preset.delete().map(|()| {
        let mut origin = lock(&shared.preset);
        if origin.name == preset.name {
            origin.clear();
        }
    }))
}
