//! The list of instruments, by family.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use egui::{Align2, Button, Id, Response, RichText, ScrollArea, Sense, TextEdit, Ui, vec2};
use timbrel_engine::{Slot, factory};
use timbrel_instrument::{About, Instrument};

use super::controls::Controls;
use super::display;
use super::role::Role;
use super::theme::{self, BRASS, DIM, GAP, TEXT};
use crate::user_files::{self, INSTRUMENT_EXTENSION};

const USER_FAMILY: &str = "Your instruments";
const PROJECT_FAMILY: &str = "In this project";
const HEADING_HEIGHT: f32 = 26.0;

/// Read once for all instances, and kept without the instruments themselves.
static BUILT_IN: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |built_in: factory::Factory| {
        let instrument = Instrument::from_bytes(built_in.bytes).ok()?;
        Some(Entry::describing(&instrument, Source::BuiltIn(built_in.slot)))
    };
    factory::all().filter_map(entry).collect()
});

#[derive(Default)]
pub(super) struct Browser {
    role: Role,
    own: Vec<Entry>,
    /// Whatever has been the project's own instrument. Its file may be gone, so it stays when another is chosen.
    from_project: Vec<Entry>,
    search: String,
    /// The families that have been opened or folded. Of the others, the playing one and the user's own are open.
    is_open: HashMap<String, bool>,
    /// The row that was last seen playing.
    playing: Option<RowName>,
}

#[derive(PartialEq)]
struct RowName {
    family: String,
    name: String,
}

struct Entry {
    about: About,
    range: String,
    facts: String,
    source: Source,
}

enum Source {
    BuiltIn(Slot),
    /// A file that cannot be read is listed too, and says why when it is chosen.
    Own(Result<Box<Instrument>, String>),
}

/// The name of a built-in instrument as the list shows it.
pub(super) fn built_in_name(slot: Slot) -> Option<&'static str> {
    let entry = BUILT_IN.iter().find(|entry| matches!(entry.source, Source::BuiltIn(own) if own == slot));
    entry.map(|entry| entry.about.name.as_str())
}

impl Browser {
    pub(super) fn new(role: Role) -> Self {
        Self { role, ..Self::default() }
    }

    pub(super) fn scan(&mut self, user_folder: &Path) {
        let entry = |path: &PathBuf| {
            let instrument = Instrument::open(path).map_err(|cause| cause.to_string());
            Entry::own(instrument, &user_files::stem(path), USER_FAMILY)
        };
        self.own = user_files::list(user_folder, INSTRUMENT_EXTENSION).iter().map(entry).collect();
        self.playing = None;
    }

    pub(super) fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let (role, slot) = (self.role, self.role.slot(&controls.shared));
        let custom = controls.shared.own_instrument(role.own_slot());
        let custom = custom.as_deref();
        if let Some(new) = custom.filter(|custom| !self.from_project.iter().any(|entry| entry.holds(custom)))
        {
            self.from_project.push(Entry::own(Ok(new.clone()), &new.about().name, PROJECT_FAMILY));
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        self.show_search(ui);

        let has_no_file = |kept: &&Entry| match &kept.source {
            Source::Own(Ok(kept)) => !self.own.iter().any(|entry| entry.holds(kept)),
            _ => false,
        };
        let listed = || BUILT_IN.iter().chain(&self.own).chain(self.from_project.iter().filter(has_no_file));
        let is_playing = |entry: &Entry| match entry.source {
            Source::BuiltIn(own) => Some(own) == slot,
            Source::Own(_) => {
                slot == Some(role.own_slot()) && custom.is_some_and(|custom| entry.holds(custom))
            }
        };
        let playing = listed().find(|entry| is_playing(entry));
        let playing = playing
            .map(|entry| RowName { family: entry.about.family.clone(), name: entry.about.name.clone() });
        let has_changed = playing != self.playing;
        if let Some(RowName { family, .. }) = playing.as_ref().filter(|_| has_changed) {
            self.is_open.retain(|own, is_open| *is_open || own != family);
        }
        self.playing = playing;

        let search = self.search.trim().to_lowercase();
        let families = by_family(listed().filter(|entry| entry.matches(&search)));
        ScrollArea::vertical().id_salt(("browser", search.is_empty())).auto_shrink(false).show(ui, |ui| {
            for (family, entries) in &families {
                let is_users = [USER_FAMILY, PROJECT_FAMILY].contains(family);
                let has_playing = self.playing.as_ref().is_some_and(|playing| playing.family == *family);
                let is_open = !search.is_empty()
                    || self.is_open.get(*family).copied().unwrap_or(is_users || has_playing);
                let is_lit = has_playing && !is_open;
                if show_heading(ui, family, entries.len(), is_open, is_lit).clicked() && search.is_empty() {
                    self.is_open.insert((*family).to_owned(), !is_open);
                    ui.ctx().request_repaint();
                }
                for entry in entries.iter().filter(|_| is_open) {
                    let row = entry.show(ui, role, is_playing(entry), controls);
                    if has_changed && is_playing(entry) {
                        row.scroll_to_me(None);
                    }
                    // If the family that was playing folded now, the rows would move from under the mouse.
                    if let Some(left) = self.playing.as_ref().filter(|_| row.clicked() && search.is_empty()) {
                        self.is_open.entry(left.family.clone()).or_insert(true);
                    }
                }
            }
            if families.is_empty() {
                ui.add_space(GAP);
                ui.vertical_centered(|ui| ui.weak("No instrument matches."));
            }
        });
    }

    fn show_search(&mut self, ui: &mut Ui) {
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 36.0));
        let rect = rect.shrink2(vec2(2.0, 5.0));
        let margin = egui::Margin { left: 7, right: 24, top: 5, bottom: 5 };
        let field =
            TextEdit::singleline(&mut self.search).id(Id::unique(("search", self.role))).hint_text("Search");
        ui.place(rect, field.margin(margin));
        let clear = Button::new(RichText::new("×").color(DIM)).frame(false);
        if !self.search.is_empty() && ui.place(rect.with_min_x(rect.right() - 24.0), clear).clicked() {
            self.search.clear();
            self.playing = None;
        }
    }
}

/// The families in the order of their first members.
fn by_family<'a>(entries: impl Iterator<Item = &'a Entry>) -> Vec<(&'a str, Vec<&'a Entry>)> {
    let mut families: Vec<(&str, Vec<_>)> = Vec::new();
    for entry in entries {
        match families.iter_mut().find(|(family, _)| *family == entry.about.family) {
            Some((_, members)) => members.push(entry),
            None => families.push((&entry.about.family, vec![entry])),
        }
    }
    families
}

/// A folded family is lit while one of its instruments plays.
fn show_heading(ui: &mut Ui, family: &str, count: usize, is_open: bool, is_lit: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEADING_HEIGHT), Sense::click());
    let colour = match (is_lit, response.hovered()) {
        (true, _) => BRASS,
        (false, true) => TEXT,
        (false, false) => DIM,
    };
    let inner = rect.shrink2(vec2(GAP, 0.0));
    theme::paint_arrow(ui, inner.left_center() + vec2(3.5, 0.0), is_open, colour);
    let caption = egui::WidgetText::from(theme::caption(family).color(colour));
    let caption = caption.into_galley(
        ui,
        Some(egui::TextWrapMode::Truncate),
        inner.width() - 30.0,
        egui::TextStyle::Small,
    );
    ui.painter().galley(inner.left_center() + vec2(14.0, -caption.size().y / 2.0), caption, colour);
    if !is_open {
        ui.painter().text(inner.right_center(), Align2::RIGHT_CENTER, count, theme::font(10.5), DIM);
    }
    response
}

impl Entry {
    fn describing(instrument: &Instrument, source: Source) -> Self {
        let (range, facts) = (display::range(instrument), display::facts(instrument));
        Self { about: instrument.about().clone(), range, facts, source }
    }

    fn own(instrument: Result<Instrument, String>, name: &str, family: &str) -> Self {
        let source = Source::Own(instrument.clone().map(Box::new));
        let mut entry = match instrument {
            Ok(instrument) => Self::describing(&instrument, source),
            Err(cause) => {
                Self { about: About::default(), range: "unreadable".to_owned(), facts: cause, source }
            }
        };
        (entry.about.name, entry.about.family) = (name.to_owned(), family.to_owned());
        entry
    }

    fn holds(&self, custom: &Instrument) -> bool {
        matches!(&self.source, Source::Own(Ok(own)) if own.bytes() == custom.bytes())
    }

    /// Whether each word of a search in lower case is in its name or family, or begins a word of its description.
    fn matches(&self, search: &str) -> bool {
        let About { name, family, description, .. } = &self.about;
        search.split_whitespace().all(|word| {
            format!("{name} {family}").to_lowercase().contains(word)
                || description.to_lowercase().split_whitespace().any(|own| own.starts_with(word))
        })
    }

    fn show(&self, ui: &mut Ui, role: Role, is_playing: bool, controls: &mut Controls) -> Response {
        let row =
            theme::row(ui, &self.about.name, &self.range, is_playing).on_hover_ui(|ui| self.describe(ui));
        match &self.source {
            _ if !row.clicked() => {}
            // A stray click on the row that is playing must not undo the work on its sound.
            _ if is_playing && controls.shared.channel().is_none() => controls.choose_sound(&[]),
            Source::Own(instrument) => {
                role.choose_own(instrument.as_deref().map_err(String::clone), controls)
            }
            &Source::BuiltIn(slot) => role.choose(slot, controls),
        }
        row
    }

    fn describe(&self, ui: &mut Ui) {
        ui.label(RichText::new(&self.about.name).font(theme::bold(13.0)));
        if !self.about.description.is_empty() {
            ui.label(&self.about.description);
        }
        ui.label(RichText::new(format!("{}\n{}", self.facts, self.about.credits).trim_end()).small().weak());
    }
}
