//! The column at the left: the name, what to learn and how, and the buttons that do it.

use egui::{Button, ComboBox, Label, ProgressBar, Rect, RichText, TextEdit, Ui, vec2};

use crate::editor::theme::{self, BRASS, cut_bottom};
use crate::training::Training;
use crate::user_files;

const BUTTON_HEIGHT: f32 = 28.0;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::editor) enum Wish {
    Learn,
    Play,
    Hide,
    Close,
    OtherSource,
}

pub(super) fn show(ui: &mut Ui, rect: Rect, training: &mut Training) -> Option<Wish> {
    let mut rect = theme::panel(ui, rect, "New instrument").shrink(6.0);
    let wish = show_buttons(ui, &mut rect, training);
    let wants_other_source = theme::within(ui, rect, |ui| {
        if training.is_learning() {
            ui.disable();
        }
        ui.spacing_mut().item_spacing.y = 5.0;
        ui.add(Label::new(RichText::new(user_files::name(&training.source)).weak()).truncate());
        let is_clicked = ui.button("Other recordings…").clicked();
        heading(ui, "Name");
        ui.add(
            TextEdit::singleline(&mut training.name)
                .char_limit(user_files::LONGEST_NAME)
                .desired_width(f32::INFINITY)
                .margin(5),
        );
        if [show_variants(ui, training), show_kind(ui, training)].contains(&true) {
            training.read();
        }
        is_clicked
    });
    wish.or(wants_other_source.then_some(Wish::OtherSource))
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(9.0);
    ui.label(theme::caption(text));
}

/// Returns whether the source must be read again.
fn show_variants(ui: &mut Ui, training: &mut Training) -> bool {
    if training.variants.is_empty() {
        return false;
    }
    heading(ui, "Variant");
    let chosen = training.library.as_ref().map(|library| library.chosen_variants.join(", "));
    let (wanted, before) = (&mut training.options.variant, chosen.unwrap_or_default());
    let mut is_changed = false;
    let menu = ComboBox::from_id_salt("variant").width(ui.available_width()).height(340.0).truncate();
    menu.selected_text(wanted.clone().unwrap_or(before.clone())).show_ui(ui, |ui| {
        for variant in &training.variants {
            if ui.selectable_label(*variant == before, variant).clicked() {
                (*wanted, is_changed) = (Some(variant.clone()), true);
            }
        }
        if wanted.is_some() && ui.selectable_label(false, "Let Timbrel choose").clicked() {
            (*wanted, is_changed) = (None, true);
        }
    });
    if is_changed {
        training.options.percussion = None;
    }
    is_changed
}

/// Returns whether the source must be read again.
fn show_kind(ui: &mut Ui, training: &mut Training) -> bool {
    let options = &mut training.options;
    let is_kit = training.library.as_ref().map(|library| library.percussion).or(options.percussion);
    heading(ui, "Kind");
    let kind = switch(ui, is_kit, &[("Pitched", Some(false)), ("Drum kit", Some(true))]);
    options.percussion = kind.unwrap_or(options.percussion);
    if is_kit == Some(true) {
        return kind.is_some();
    }
    heading(ui, "A held note");
    let courses = [("Auto", None), ("Decays", Some(false)), ("Sustains", Some(true))];
    options.sustained = switch(ui, options.sustained, &courses).unwrap_or(options.sustained);
    ui.add_space(9.0);
    let keep = ui.checkbox(&mut options.keep_keys, "Keep keys as labelled");
    keep.on_hover_text("Otherwise a note moves to the key that it plainly sounds.").changed()
        || kind.is_some()
}

/// A row of buttons of which one is lit. Returns another that was clicked.
fn switch<T: Copy + PartialEq>(ui: &mut Ui, current: T, positions: &[(&str, T)]) -> Option<T> {
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 4.0;
        let size = vec2((ui.available_width() + 3.0) / positions.len() as f32 - 3.0, 26.0);
        let clicked = positions.iter().filter(|(text, value)| {
            ui.add_sized(size, Button::new(*text).selected(*value == current)).clicked()
        });
        clicked.fold(None, |_, (_, value)| Some(*value))
    });
    row.inner.filter(|value| *value != current)
}

/// From the bottom up.
fn show_buttons(ui: &mut Ui, rect: &mut Rect, training: &Training) -> Option<Wish> {
    let mut button = |button: Button| ui.place(cut_bottom(rect, BUTTON_HEIGHT), button).clicked();
    if let Some((stage, fraction)) = training.progress().filter(|_| training.is_learning()) {
        let wish = button(Button::new("Hide while it learns")).then_some(Wish::Hide);
        if button(Button::new("Cancel")) {
            training.cancel();
        }
        theme::within(ui, cut_bottom(rect, 34.0), |ui| {
            ui.add(Label::new(RichText::new(stage).small().weak()).truncate());
            ui.add(ProgressBar::new(fraction).desired_height(6.0).fill(BRASS));
        });
        return wish;
    }
    let buttons = match (training.learned.is_some(), training.can_learn()) {
        (true, _) => {
            vec![(Button::new("Learn again"), Wish::Learn), (theme::main_button("Play it"), Wish::Play)]
        }
        (false, true) => vec![(theme::main_button("Learn"), Wish::Learn)],
        (false, false) => Vec::new(),
    };
    let buttons = [(Button::new("Close"), Wish::Close)].into_iter().chain(buttons);
    buttons.fold(None, |wish, (widget, own)| if button(widget) { Some(own) } else { wish })
}
