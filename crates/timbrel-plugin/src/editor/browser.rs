//! The list of instruments, by family.

use std::path::Path;

use egui::{RichText, ScrollArea, Ui};
use timbrel_engine::{Slot, factory};
use timbrel_instrument::Instrument;

use super::controls::ParamEditor;
use super::{display, theme};
use crate::presets;
use crate::shared::lock;
use crate::user_files::{self, INSTRUMENT_EXTENSION};

const USER_FAMILY: &str = "Your instruments";
const PROJECT_FAMILY: &str = "In this project";

#[derive(Default)]
pub(super) struct Browser {
    families: Vec<(String, Vec<Entry>)>,
    /// Whatever has been the project's own instrument. Its file may be gone, so it stays when another is chosen.
    from_project: Vec<Entry>,
}

struct Entry {
    name: String,
    slot: Slot,
    /// A file that cannot be read is listed too, and says why when it is chosen.
    instrument: Result<Instrument, String>,
}

impl Browser {
    pub(super) fn scan(&mut self, user_folder: &Path) {
        self.families.clear();
        for built_in in factory::all() {
            if let Ok(instrument) = Instrument::from_bytes(built_in.bytes) {
                let about = instrument.about().clone();
                self.add(
                    &about.family,
                    Entry { name: about.name, slot: built_in.slot, instrument: Ok(instrument) },
                );
            }
        }
        for path in user_files::list(user_folder, INSTRUMENT_EXTENSION) {
            let entry = Entry { name: user_files::stem(&path), slot: Slot::CUSTOM, instrument: open(&path) };
            self.add(USER_FAMILY, entry);
        }
    }

    fn add(&mut self, family: &str, entry: Entry) {
        match self.families.iter_mut().find(|(name, _)| name == family) {
            Some((_, entries)) => entries.push(entry),
            None => self.families.push((family.to_owned(), vec![entry])),
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, controls: &mut ParamEditor) {
        let custom = controls.shared.custom_instrument();
        let custom = custom.as_deref();
        if let Some(new) = custom.filter(|custom| !self.from_project.iter().any(|entry| entry.holds(custom)))
        {
            let name = new.about().name.clone();
            self.from_project.push(Entry { name, slot: Slot::CUSTOM, instrument: Ok(new.clone()) });
        }
        let listed = || self.families.iter().flat_map(|(_, entries)| entries);
        let has_no_file =
            |kept: &&Entry| kept.instrument.as_ref().is_ok_and(|own| !listed().any(|entry| entry.holds(own)));
        let unlisted: Vec<&Entry> = self.from_project.iter().filter(has_no_file).collect();
        let families = self.families.iter().map(|(name, entries)| (name.as_str(), entries.iter().collect()));

        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().id_salt("browser").auto_shrink(false).show(ui, |ui| {
            for (family, entries) in
                families.chain((!unlisted.is_empty()).then_some((PROJECT_FAMILY, unlisted)))
            {
                let heading = egui::Margin { left: 8, right: 0, top: 9, bottom: 3 };
                egui::Frame::new().inner_margin(heading).show(ui, |ui| ui.label(theme::caption(family)));
                entries.iter().for_each(|entry| entry.show(ui, custom, controls));
            }
        });
    }
}

impl Entry {
    fn holds(&self, custom: &Instrument) -> bool {
        self.slot == Slot::CUSTOM && self.instrument.as_ref().is_ok_and(|own| own.bytes() == custom.bytes())
    }

    fn show(&self, ui: &mut Ui, custom: Option<&Instrument>, controls: &mut ParamEditor) {
        let instrument = self.instrument.as_ref().ok();
        let is_playing = self.slot == controls.shared.slot()
            && (self.slot != Slot::CUSTOM || custom.is_some_and(|custom| self.holds(custom)));
        let mut response = theme::row(
            ui,
            &self.name,
            &instrument.map_or("unreadable".to_owned(), display::range),
            is_playing,
        );
        let was_playing =
            ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(response.id), is_playing));
        if is_playing && !was_playing {
            response.scroll_to_me(None);
        }
        if let Some(instrument) = instrument {
            response = response.on_hover_ui(|ui| describe(ui, instrument));
        }
        match response.clicked() {
            // A stray click on the row that is playing must not undo the work on its sound.
            true if is_playing => controls.choose(self.slot),
            true if self.slot == Slot::CUSTOM => play_own(self.instrument.clone(), controls),
            true => choose(self.slot, controls),
            false => {}
        }
    }
}

fn describe(ui: &mut Ui, instrument: &Instrument) {
    let about = instrument.about();
    ui.label(RichText::new(&about.name).font(theme::bold(13.0)));
    if !about.description.is_empty() {
        ui.label(&about.description);
    }
    ui.label(
        RichText::new(format!("{}\n{}", display::facts(instrument), about.credits).trim_end()).small().weak(),
    );
}

pub(super) fn open(path: &Path) -> Result<Instrument, String> {
    Instrument::open(path).map_err(|cause| cause.to_string())
}

/// Switches to one of the user's instruments, or says why it cannot.
pub(super) fn play_own(instrument: Result<Instrument, String>, controls: &mut ParamEditor) {
    let load = |instrument: Instrument| {
        let loaded = controls.shared.load(|handle| handle.load_custom(instrument.bytes()));
        loaded.map_err(|cause| format!("{}: {cause}", instrument.about().name))
    };
    match instrument.and_then(load) {
        Ok(()) => choose(Slot::CUSTOM, controls),
        Err(cause) => controls.shared.report(format!("The instrument was not loaded. {cause}")),
    }
}

fn choose(slot: Slot, controls: &mut ParamEditor) {
    controls.set_all(&presets::for_instrument(slot));
    lock(&controls.shared.preset).clear();
}
