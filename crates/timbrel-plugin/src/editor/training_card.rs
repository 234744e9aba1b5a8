//! Progress and result of learning a new instrument, under the browser.

use egui::{Label, ProgressBar, RichText, ScrollArea, Ui};

use super::browser;
use super::controls::ParamEditor;
use super::theme::{self, BRASS};
use crate::training::{Learned, Training};
use crate::user_files;

pub(super) const HEIGHT: f32 = 104.0;

pub(super) fn show_progress(ui: &mut Ui, training: &Training) {
    let (stage, fraction) = training.progress();
    show_title(ui, &format!("Learning {}", training.name));
    ui.label(RichText::new(format!("{stage}: {:.0} %", 100.0 * fraction)).small().weak());
    ui.add(ProgressBar::new(fraction).desired_height(6.0).fill(BRASS));
    if ui.button("Cancel").clicked() {
        training.cancel();
    }
}

/// Returns whether the card has done its job.
pub(super) fn show_result(ui: &mut Ui, learned: &Learned, controls: &mut ParamEditor) -> bool {
    show_title(ui, &format!("{} is ready", user_files::stem(&learned.path)));
    ui.label(RichText::new(&learned.summary).small().weak());
    ui.add_space(12.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let is_played = ui.add(theme::main_button("Play it")).clicked();
        if is_played {
            browser::play_own(browser::open(&learned.path), controls);
        }
        egui::Popup::menu(&ui.button("Details")).layout(egui::Layout::default()).width(460.0).show(|ui| {
            ui.set_width(460.0);
            ScrollArea::vertical()
                .max_height(300.0)
                .show(ui, |ui| ui.add(Label::new(&learned.details).wrap()));
        });
        ui.button("Close").clicked() || is_played
    })
    .inner
}

fn show_title(ui: &mut Ui, title: &str) {
    ui.spacing_mut().item_spacing.y = 6.0;
    ui.add(Label::new(RichText::new(title).font(theme::bold(13.0))).truncate());
}
