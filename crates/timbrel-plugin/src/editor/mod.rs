//! The editor. This file lays the views out and passes on what they ask for.

mod browser;
mod channels;
mod controls;
mod curve;
mod display;
mod file_dialog;
mod header;
mod history_bar;
mod keyboard;
mod knob;
mod learn;
mod menu;
mod meter;
mod mouse_player;
mod pad;
mod panels;
mod preset_bar;
mod preset_dialogs;
mod role;
mod second;
mod sections;
mod spectrum;
#[cfg(test)]
mod tests;
mod theme;
mod training;
mod tuning;
mod wheels;
mod window;

use std::path::PathBuf;

use egui::{Button, Context, Rect, ScrollArea, Ui, Vec2, vec2};
use timbrel_engine::{Meters, Spectrum};
use timbrel_instrument::Instrument;

use crate::shared::Shared;
use crate::user_files::Folders;
use browser::Browser;
use controls::Controls;
use file_dialog::{Answer, FileDialog, Wanted};
use meter::Meter;
use panels::Page;
use preset_bar::PresetBar;
use role::Role;
use sections::Sections;
use theme::{GAP, PANEL, ROUNDING, SIDEBAR_WIDTH, cut_bottom, cut_left, cut_right, cut_top};
use training::{TrainingPage, Wish};
pub(crate) use window::Window;

const SMALLEST_SIZE: Vec2 = vec2(1060.0, 680.0);

struct Editor {
    folders: Folders,
    browser: Browser,
    presets: PresetBar,
    meter: Meter,
    page: Page,
    sections: Sections,
    dialog: Option<FileDialog>,
    last_folder: PathBuf,
    training: Option<TrainingPage>,
}

impl Editor {
    fn new(folders: Folders) -> Self {
        Self {
            last_folder: folders.home.clone(),
            folders,
            browser: Browser::default(),
            presets: PresetBar::default(),
            meter: Meter::default(),
            page: Page::Shape,
            sections: Sections::default(),
            dialog: None,
            training: None,
        }
    }

    fn open(&mut self, context: &Context, shared: &Shared) {
        theme::apply(context);
        self.scan_instruments();
        self.presets = PresetBar::scan(&self.folders.presets);
        self.training.iter_mut().for_each(TrainingPage::reopen);
        // The peak since the last reading is old news.
        shared.handle.meters();
    }

    fn show(&mut self, ui: &mut Ui, controls: &mut Controls) {
        controls.record_edit(ui.input(|input| input.time));
        if self.training.as_mut().is_some_and(|page| page.training.collect()) {
            self.scan_instruments();
        }
        // A host may give less room than was asked for. Rounding to pixels should not count as that.
        let size = ui.available_size().max(SMALLEST_SIZE - Vec2::splat(2.0));
        ScrollArea::new([size.x > ui.available_width(), size.y > ui.available_height()]).show(ui, |ui| {
            let (_, rect) = ui.allocate_space(size);
            self.show_views(ui, rect.shrink(10.0), controls);
        });
        self.show_dialog(ui, controls);
        if !ui.input(|input| input.pointer.any_down()) {
            controls.release_all();
        }
    }

    fn show_views(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        let shared = controls.shared.clone();
        let instrument = shared.instrument();
        let instrument = instrument.as_deref();
        let meters = shared.handle.meters();
        let spectrum = shared.handle.spectrum();

        self.show_header(ui, cut_top(&mut rect, 36.0), instrument, &meters, controls);
        if let Some(page) = self.training.as_mut().filter(|page| page.is_shown) {
            match page.show(ui, rect, &self.folders.instruments, controls) {
                Some(Wish::Close) => self.training = None,
                Some(Wish::OtherSource) => self.ask_for(Wanted::Recordings),
                _ => {}
            }
            return;
        }
        let held = shared.channel().map_or(meters.keys, |channel| shared.handle.held_keys_on(channel));
        let recorded = instrument.map_or(0..=127, Instrument::key_range);
        keyboard::show(ui, cut_bottom(&mut rect, 76.0), recorded, held, controls);
        self.show_sidebar(ui, cut_left(&mut rect, SIDEBAR_WIDTH), controls);

        let mut page = self.page.choose(ui, cut_bottom(&mut rect, 150.0), controls);
        if self.page == Page::Pitch && tuning::show(ui, cut_right(&mut page, 320.0), controls) {
            self.ask_for(Wanted::Tuning);
        }
        self.page.show(ui, page, controls);
        if self.sections.show(ui, page, self.page, controls) {
            self.ask_for(Wanted::Second);
        }
        panels::show_main(ui, cut_bottom(&mut rect, 128.0), controls);
        let spectrum = if meters.voices == 0 { Spectrum::default() } else { spectrum };
        display::show(ui, rect, instrument, &spectrum, controls);
    }

    fn show_header(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        instrument: Option<&Instrument>,
        meters: &Meters,
        controls: &mut Controls,
    ) {
        // At the left, the zoom menu is in reach even when the window is too large for the screen or the host.
        let mut corner = cut_left(&mut rect, SIDEBAR_WIDTH);
        header::show_zoom(ui, cut_right(&mut corner, 70.0), &controls.shared);
        header::paint_logo(ui, corner);
        header::show_panic(ui, cut_right(&mut rect, 62.0), controls);
        self.meter.show(ui, cut_right(&mut rect, 290.0), meters);
        let name = instrument.map_or("sound", |instrument| &instrument.about().name);
        theme::within(ui, rect, |ui| {
            ui.horizontal_centered(|ui| self.presets.show(ui, &self.folders.presets, name, controls))
        });
    }

    fn show_sidebar(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        if let Some(page) = &mut self.training {
            page.is_shown |= ui.place(cut_bottom(&mut rect, 26.0), Button::new(page.reminder())).clicked();
        }
        // A new source would cancel the work.
        let is_learning = self.training.as_ref().is_some_and(|page| page.training.is_learning());
        if !is_learning
            && ui.place(cut_bottom(&mut rect, 26.0), Button::new("New from recordings…")).clicked()
        {
            self.ask_for(Wanted::Recordings);
        }
        if ui.place(cut_bottom(&mut rect, 26.0), Button::new("Open an instrument…")).clicked() {
            self.ask_for(Wanted::Instrument);
        }
        ui.painter().rect_filled(rect, ROUNDING, PANEL);
        theme::within(ui, rect.shrink2(vec2(GAP / 2.0, 2.0)), |ui| self.browser.show(ui, controls));
    }

    fn scan_instruments(&mut self) {
        self.browser.scan(&self.folders.instruments);
        self.sections.second.browser.scan(&self.folders.instruments);
    }

    fn ask_for(&mut self, wanted: Wanted) {
        self.dialog = Some(FileDialog::new(wanted, &self.last_folder, &self.folders));
    }

    fn show_dialog(&mut self, ui: &Ui, controls: &mut Controls) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let shown = theme::dialog(ui, "files", 640.0, |ui| dialog.show(ui));
        self.last_folder.clone_from(&dialog.folder);
        let is_dismissed = shown.should_close();
        match (shown.inner, dialog.wanted) {
            (Some(Answer::Chosen(path)), Wanted::Instrument) => Role::First.choose_file(&path, controls),
            (Some(Answer::Chosen(path)), Wanted::Second) => Role::Second.choose_file(&path, controls),
            (Some(Answer::Chosen(path)), Wanted::Tuning) => tuning::load(&path, controls),
            (Some(Answer::Chosen(path)), Wanted::Recordings) => {
                controls.shared.clear_error();
                self.training = Some(TrainingPage::new(path, &controls.shared));
            }
            (None, _) if !is_dismissed => self.dialog = Some(dialog),
            _ => {}
        }
    }
}
