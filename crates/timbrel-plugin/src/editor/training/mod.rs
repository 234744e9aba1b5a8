//! The training page: the notes that were read, the musician's changes, and how they came out.

mod choices;
mod findings;
mod map;
mod note;
mod portrait;

use std::path::{Path, PathBuf};

use egui::{Rect, ScrollArea, Ui};

use super::controls::Controls;
use super::role::Role;
use super::theme::{
    self, ALARM, GAP, ROUNDING, ROW_HEIGHT, SIDEBAR_WIDTH, WELL, cut_bottom, cut_left, cut_right,
};
use crate::shared::Shared;
use crate::training::Training;
pub(super) use choices::Wish;

pub(super) struct TrainingPage {
    pub training: Training,
    /// A hidden page goes on learning, while the musician plays.
    pub is_shown: bool,
    map: map::Map,
    portrait: portrait::View,
}

impl TrainingPage {
    pub(super) fn new(source: PathBuf, shared: &Shared) -> Self {
        let training = Training::new(source, shared);
        Self { training, is_shown: true, map: map::Map::default(), portrait: portrait::View::default() }
    }

    /// Each opening of the window has textures of its own.
    pub(super) fn reopen(&mut self) {
        self.portrait = portrait::View::default();
    }

    /// The words on the button that brings a hidden page back.
    pub(super) fn reminder(&self) -> String {
        match self.training.progress() {
            Some((_, fraction)) => format!("Learning: {:.0} %", 100.0 * fraction),
            None => "Back to training".to_owned(),
        }
    }

    /// Returns a wish that only the editor can grant.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        folder: &Path,
        controls: &mut Controls,
    ) -> Option<Wish> {
        let training = &mut self.training;
        let wish = choices::show(ui, cut_left(&mut rect, SIDEBAR_WIDTH), training);
        if training.notes.is_empty() {
            ui.painter().rect_filled(rect, ROUNDING, WELL);
            theme::within(ui, rect.shrink(18.0), |ui| show_without_notes(ui, training));
        } else {
            let height = (0.52 * rect.height()).round();
            let mut lower = cut_bottom(&mut rect, height);
            self.map.show(ui, rect, training);
            findings::show(ui, cut_right(&mut lower, 270.0), training);
            let picture = note::show(ui, lower, training);
            self.portrait.show(ui, picture, training);
        }
        match wish? {
            Wish::Learn => training.learn(folder),
            Wish::Play => {
                Role::First.choose_file(&training.learned.as_ref()?.path, controls);
                self.is_shown = false;
            }
            Wish::Hide => self.is_shown = false,
            Wish::Close | Wish::OtherSource => {}
        }
        training.hush();
        wish
    }
}

fn show_without_notes(ui: &mut Ui, training: &mut Training) {
    if training.progress().is_some() {
        ui.weak("Listening to the recordings…");
    } else if let Some(problem) = &training.problem {
        ui.heading("These sounds cannot be learned from");
        ScrollArea::vertical().id_salt("problem").show(ui, |ui| ui.colored_label(ALARM, problem));
    } else {
        ui.heading("Choose a preset");
        ui.add_space(GAP);
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut chosen = None;
        let list = ScrollArea::vertical().id_salt("presets").auto_shrink(false);
        list.show_rows(ui, ROW_HEIGHT, training.variants.len(), |ui, shown| {
            for variant in &training.variants[shown] {
                if theme::row(ui, variant, "", false).clicked() {
                    chosen = Some(variant.clone());
                }
            }
        });
        if chosen.is_some() {
            training.options.variant = chosen;
            training.read();
        }
    }
}
