//! The Scala tuning panel.

use std::path::Path;

use egui::{Button, Label, Rect, RichText, Ui, vec2};
use timbrel_engine::Tuning;

use super::controls::Controls;
use super::theme;
use crate::user_files;

/// Returns whether the user wants to load a file.
pub(super) fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls) -> bool {
    let inner = theme::panel(ui, rect, "Scala tuning").shrink2(vec2(6.0, 2.0));
    let tuning = controls.shared.handle.tuning();
    theme::within(ui, inner, |ui| {
        ui.spacing_mut().item_spacing.y = 5.0;
        let name = if tuning.name().is_empty() { "Unnamed scale" } else { tuning.name() };
        ui.add(Label::new(RichText::new(name).font(theme::bold(14.0))).truncate());
        let map = if tuning.kbm().is_some() {
            "Laid on the keys by a keyboard map"
        } else {
            "The scale starts on middle C"
        };
        ui.label(RichText::new(map).small().weak());
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let is_wanted = ui.button("Load .scl or .kbm…").clicked();
            if ui.add_enabled(tuning.scl().or(tuning.kbm()).is_some(), Button::new("Reset")).clicked() {
                retune(Tuning::default(), controls);
            }
            is_wanted
        })
        .inner
    })
}

/// Replaces the scale or the keyboard map, as the file's extension says, and keeps the other.
pub(super) fn load(path: &Path, controls: &mut Controls) {
    let old = controls.shared.handle.tuning();
    let read = user_files::read(path, Tuning::LARGEST_FILE_BYTES as u64).map_err(|cause| cause.to_string());
    let tuning = read.and_then(|file| {
        let is_map = user_files::has_extension(path, "kbm");
        let (scl, kbm) = if is_map { (old.scl(), Some(&file[..])) } else { (Some(&file[..]), old.kbm()) };
        Tuning::from_scala(scl, kbm).map_err(|cause| cause.to_string())
    });
    match tuning {
        Ok(tuning) => retune(tuning, controls),
        Err(cause) => {
            controls.shared.report(format!("The tuning was not loaded. {}: {cause}", path.display()))
        }
    }
}

fn retune(tuning: Tuning, controls: &mut Controls) {
    controls.shared.handle.set_tuning(tuning);
    controls.choose_sound(&[]);
}
