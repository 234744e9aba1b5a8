//! A file dialog inside the window. A native one needs a desktop portal on Linux, and blocks some hosts.

use std::path::{Path, PathBuf};

use egui::{Frame, ScrollArea, TextEdit, Ui};
use timbrel_instrument::labels::file_size;

use super::theme::{self, ALARM, ROUNDING, ROW_HEIGHT, WELL};
use crate::user_files::{self, Folders};

const LIST_HEIGHT: f32 = 300.0;

/// What a dialog asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Instrument,
    Second,
    Recordings,
    Tuning,
}

impl Wanted {
    fn texts(self) -> [&'static str; 2] {
        match self {
            Self::Instrument | Self::Second => ["Open an instrument", "Choose a .timbrel file."],
            Self::Recordings => [
                "New instrument from recordings",
                "Choose a folder of notes, an SFZ, a SoundFont, a Decent Sampler preset, a note list or one recording.",
            ],
            Self::Tuning => ["Load a tuning", "Choose a Scala scale (.scl) or keyboard map (.kbm)."],
        }
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Instrument | Self::Second => &[user_files::INSTRUMENT_EXTENSION],
            Self::Recordings => &timbrel_train::library::SOURCE_EXTENSIONS,
            Self::Tuning => &["scl", "kbm"],
        }
    }
}

pub(super) enum Answer {
    Chosen(PathBuf),
    Cancelled,
}

struct Item {
    path: PathBuf,
    /// `None` for a folder.
    bytes: Option<u64>,
}

impl Item {
    fn is_folder(&self) -> bool {
        self.bytes.is_none()
    }
}

pub(super) struct FileDialog {
    pub wanted: Wanted,
    pub folder: PathBuf,
    home: PathBuf,
    places: Vec<(String, PathBuf)>,
    typed: String,
    /// What `typed` names, if that exists.
    found: Option<Item>,
    items: Result<Vec<Item>, String>,
    selected: Option<PathBuf>,
}

impl FileDialog {
    pub(super) fn new(wanted: Wanted, folder: &Path, folders: &Folders) -> Self {
        let mut dialog = Self {
            wanted,
            folder: folders.home.clone(),
            home: folders.home.clone(),
            places: folders.places(),
            typed: String::new(),
            found: None,
            items: Ok(Vec::new()),
            selected: None,
        };
        dialog.enter(if folder.is_dir() { folder } else { &folders.home });
        dialog
    }

    fn enter(&mut self, folder: &Path) {
        let wanted = self.wanted;
        let item = |path: PathBuf| {
            let found = path.metadata().ok()?;
            let is_wanted = found.is_file()
                && wanted.extensions().iter().any(|own| user_files::has_extension(&path, own));
            (is_wanted || found.is_dir()).then(|| Item { path, bytes: is_wanted.then_some(found.len()) })
        };
        let items = user_files::entries(folder).map(|paths| {
            let mut items: Vec<Item> = paths.into_iter().filter_map(item).collect();
            items.sort_by_key(|item| !item.is_folder());
            items
        });
        self.items = items.map_err(|cause| format!("This folder cannot be opened: {cause}"));
        self.found = self.items.is_ok().then(|| Item { path: folder.to_owned(), bytes: None });
        (self.folder, self.typed, self.selected) = (folder.to_owned(), folder.display().to_string(), None);
    }

    pub(super) fn show(&mut self, ui: &mut Ui) -> Option<Answer> {
        let [title, hint] = self.wanted.texts();
        ui.heading(title);
        ui.weak(hint);
        let mut opened = ui.horizontal(|ui| self.show_address(ui)).inner;
        ui.horizontal_top(|ui| {
            let place = ui.vertical(|ui| self.show_places(ui)).inner;
            let well = Frame::new().fill(WELL).corner_radius(ROUNDING).inner_margin(4);
            let item = well.show(ui, |ui| ui.vertical(|ui| self.show_items(ui)).inner).inner;
            opened = opened.take().or(place).or(item);
        });
        let answer = theme::button_row(ui, |ui| self.show_buttons(ui));
        match opened {
            Some(path) if path.is_file() => return Some(Answer::Chosen(path)),
            Some(folder) => self.enter(&folder),
            None => {}
        }
        answer
    }

    fn show_address(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        let parent = self.folder.parent();
        let is_going_up = ui.add_enabled(parent.is_some(), egui::Button::new("↑ Up")).clicked();
        let field = ui.add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY).margin(5));
        let path = user_files::typed_path(&self.typed, &self.folder, &self.home);
        if field.changed() {
            self.found = path
                .metadata()
                .ok()
                .map(|found| Item { path: path.clone(), bytes: (!found.is_dir()).then_some(found.len()) });
            self.selected = None;
        }
        if theme::is_entered(ui, &field) {
            return Some(path);
        }
        parent.filter(|_| is_going_up).map(Path::to_owned)
    }

    fn show_places(&self, ui: &mut Ui) -> Option<PathBuf> {
        theme::begin_list(ui, 130.0);
        let mut opened = None;
        for (name, path) in &self.places {
            if theme::row(ui, name, "", *path == self.folder).clicked() {
                opened = Some(path.clone());
            }
        }
        opened
    }

    /// A click opens a folder and selects a file; a double click opens a file.
    fn show_items(&mut self, ui: &mut Ui) -> Option<PathBuf> {
        ui.set_min_size(egui::vec2(ui.available_width(), LIST_HEIGHT));
        ui.spacing_mut().item_spacing.y = 0.0;
        let items = match &self.items {
            Ok(items) if !items.is_empty() => items,
            other => {
                Frame::new().inner_margin(8).show(ui, |ui| match other {
                    Ok(_) => ui.weak("Nothing here can be opened."),
                    Err(cause) => ui.colored_label(ALARM, cause),
                });
                return None;
            }
        };
        let mut opened = None;
        let list = ScrollArea::vertical().id_salt(&self.folder).max_height(LIST_HEIGHT).auto_shrink(false);
        list.show_rows(ui, ROW_HEIGHT, items.len(), |ui, shown| {
            for item in &items[shown] {
                let is_selected = self.selected.as_ref() == Some(&item.path);
                let detail = item.bytes.map_or("folder  ›".to_owned(), file_size);
                let response = theme::row(ui, &user_files::name(&item.path), &detail, is_selected);
                // The second click of a double click on a folder lands on whatever is inside it.
                if response.double_clicked() {
                    opened = is_selected.then(|| item.path.clone());
                } else if response.clicked() && item.is_folder() {
                    opened = Some(item.path.clone());
                } else if response.clicked() {
                    self.selected = Some(item.path.clone());
                }
            }
        });
        opened
    }

    fn show_buttons(&self, ui: &mut Ui) -> Option<Answer> {
        let typed = |is_folder| {
            self.found.as_ref().filter(|found| found.is_folder() == is_folder).map(|found| &found.path)
        };
        let (file, folder) = (self.selected.as_ref().or(typed(false)), typed(true));
        let buttons = match self.wanted {
            Wanted::Recordings => &[("Read this folder", folder), ("Read the chosen file", file)][..],
            _ => &[("Open", file)],
        };
        let mut answer = None;
        for &(text, path) in buttons {
            let button = if path.is_some() { theme::main_button(text) } else { egui::Button::new(text) };
            if ui.add_enabled(path.is_some(), button).clicked() {
                answer = path.cloned().map(Answer::Chosen);
            }
        }
        ui.button("Cancel").clicked().then_some(Answer::Cancelled).or(answer)
    }
}
