//! What came out badly, what was chosen or corrected, and what was set aside and why.

use std::collections::{BTreeMap, BTreeSet};

use egui::{CollapsingHeader, Label, Rect, RichText, ScrollArea, Ui};
use timbrel_instrument::labels::note_name;

use crate::editor::theme::{self, ALARM, TEAL};
use crate::training::Training;
use crate::user_files;

/// Lists are cut short here, as every line is laid out for every frame.
const MOST_LINES: usize = 200;

pub(super) fn show(ui: &mut Ui, rect: Rect, training: &mut Training) {
    let rect = theme::panel(ui, rect, "Report").shrink2(egui::vec2(6.0, 2.0));
    theme::within(ui, rect, |ui| {
        ScrollArea::vertical().id_salt("findings").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 6.0;
            ui.spacing_mut().interact_size.y = 16.0;
            if let Some(problem) = &training.problem {
                ui.colored_label(ALARM, problem);
            }
            show_verdict(ui, training);
            show_reading(ui, training);
        })
    });
}

fn show_verdict(ui: &mut Ui, training: &mut Training) {
    let Some(learned) = training.learned.clone() else { return };
    let flawed: Vec<_> =
        training.notes.iter().enumerate().filter_map(|(index, note)| Some((index, note.flaw?))).collect();
    ui.colored_label(if flawed.is_empty() { TEAL } else { ALARM }, &learned.verdict);
    for &(index, _) in flawed.iter().take(MOST_LINES) {
        let note = &training.notes[index];
        if theme::row(ui, &note.read.name(), &note_name(note.key), index == training.selected).clicked() {
            training.select(index);
        }
    }
    let advice: BTreeSet<&str> = flawed.iter().map(|(_, flaw)| flaw.advice()).collect();
    advice.into_iter().for_each(|advice| small(ui, advice));
    small(ui, &format!("Saved as {}: {}.", user_files::name(&learned.path), learned.summary));
}

fn show_reading(ui: &mut Ui, training: &Training) {
    let Some(library) = &training.library else { return };
    library.remarks.iter().take(MOST_LINES).for_each(|remark| small(ui, remark));
    let unlearned = training.learned.iter().flat_map(|learned| &learned.set_aside);
    let mut by_reason: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    library
        .set_aside
        .iter()
        .chain(unlearned)
        .for_each(|file| by_reason.entry(&file.reason).or_default().push(&file.path));
    match by_reason.values().map(Vec::len).sum() {
        0 => small(ui, "Nothing was set aside."),
        count => _ = ui.label(theme::caption(&format!("Set aside: {count}"))),
    }
    for (reason, files) in by_reason.into_iter().take(MOST_LINES) {
        if let [file] = files[..] {
            small(ui, &format!("{}: {reason}", library.shown(file)));
            continue;
        }
        small(ui, reason);
        CollapsingHeader::new(RichText::new(format!("{} files", files.len())).small()).id_salt(reason).show(
            ui,
            |ui| {
                files.iter().take(MOST_LINES).for_each(|file| small(ui, &library.shown(file)));
            },
        );
    }
}

fn small(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text.replace('`', "\"")).font(theme::font(12.0)).weak()).wrap());
}
