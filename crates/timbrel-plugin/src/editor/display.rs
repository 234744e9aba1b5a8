//! The large view: what is playing, its spectrum or the channels, its articulations and any error.

use egui::{Align, Frame, Label, Layout, Rect, RichText, ScrollArea, Stroke, Ui, vec2};
use timbrel_engine::Spectrum;
use timbrel_instrument::labels::{file_size, note_name};
use timbrel_instrument::{Instrument, Kind};

use super::controls::Controls;
use super::theme::{self, ALARM, PANEL, ROUNDING, WELL, cut_right, cut_top};
use super::{channels, pad, spectrum};
use crate::locks::lock;
use crate::shared::Shared;

const ROOM_FOR_FACTS: f32 = 450.0;

pub(super) fn show(
    ui: &mut Ui,
    mut rect: Rect,
    instrument: Option<&Instrument>,
    spectrum: &Spectrum,
    controls: &mut Controls,
) {
    let second =
        controls.shared.params.settings().second_slot().and_then(|slot| controls.shared.instrument_in(slot));
    let second = second.as_deref();
    let mut articulations = instrument.into_iter().chain(second).map(|own| &own.about().articulations);
    if let Some(articulations) = articulations.find(|axes| axes.iter().any(Option::is_some)) {
        pad::show(ui, cut_right(&mut rect, 250.0), articulations, controls);
    }
    ui.painter().rect_filled(rect, ROUNDING, WELL);
    let mut inner = rect.shrink2(vec2(14.0, 10.0));
    let mut title = inner.with_max_y(inner.top() + 26.0);
    channels::show_switch(ui, cut_right(&mut title, channels::SWITCH_WIDTH), controls);
    if controls.shared.channel().is_some() {
        theme::within(ui, title, channels::show_heading);
        cut_top(&mut inner, title.height());
        channels::show(ui, inner, controls);
    } else {
        let credits = cut_top(&mut inner, 44.0).with_min_y(title.bottom() + 2.0);
        if let Some(instrument) = instrument {
            theme::within(ui, title, |ui| show_title(ui, instrument, second));
            theme::within(ui, credits, |ui| show_credits(ui, instrument));
        }
        spectrum::paint(&ui.painter_at(rect), inner, spectrum);
    }
    theme::within(ui, inner, |ui| show_error(ui, &controls.shared));
}

pub(super) fn range(instrument: &Instrument) -> String {
    let keys = instrument.key_range();
    match instrument.kind() {
        Kind::Percussion => "kit".to_owned(),
        _ if keys.start() == keys.end() => note_name(*keys.start()),
        _ => format!("{}–{}", note_name(*keys.start()), note_name(*keys.end())),
    }
}

pub(super) fn facts(instrument: &Instrument) -> String {
    let (own, recordings) =
        (file_size(instrument.bytes().len() as u64), file_size(instrument.recordings_bytes()));
    format!("{}  ·  {own}, learned from {recordings}", range(instrument))
}

fn show_title(ui: &mut Ui, instrument: &Instrument, second: Option<&Instrument>) {
    let names: Vec<_> = [instrument].into_iter().chain(second).map(|own| own.about().name.as_str()).collect();
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            // Two names, or one beside the pad, leave no room for more.
            if second.is_none() && ui.available_width() > ROOM_FOR_FACTS {
                ui.label(RichText::new(facts(instrument)).font(theme::font(12.0)).weak());
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(names.join(" + ")).font(theme::bold(21.0))).truncate())
            });
        })
    });
}

fn show_credits(ui: &mut Ui, instrument: &Instrument) {
    let about = instrument.about();
    let credits = if about.credits.is_empty() { &about.description } else { &about.credits };
    ui.add(Label::new(RichText::new(credits).small().weak()).truncate());
}

fn show_error(ui: &mut Ui, shared: &Shared) {
    let Some(error) = lock(&shared.error).clone() else { return };
    let frame = Frame::new().fill(PANEL.lerp_to_gamma(ALARM, 0.15)).stroke(Stroke::new(1.0, ALARM));
    frame.corner_radius(ROUNDING).inner_margin(10).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            if ui.button("Dismiss").clicked() {
                shared.clear_error();
            }
            ui.vertical(|ui| {
                ui.add_space(5.0);
                ScrollArea::vertical()
                    .id_salt("error")
                    .auto_shrink([false, true])
                    .show(ui, |ui| ui.label(error))
            });
        })
    });
}
