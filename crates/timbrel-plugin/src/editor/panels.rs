//! The panels of knobs: the few that shape every sound, and pages of the rest.

use egui::{Button, Rect, Ui, vec2};
use timbrel_engine::{Group, Param};

use super::controls::Controls;
use super::theme::{self, GAP, cut_left, cut_top};
use super::{curve, knob, sections};

const ALWAYS_SHOWN: [Group; 3] = [Group::Sound, Group::Space, Group::Output];

/// The browser, the pad, the view of the channels and the drawn curve are the controls of these.
pub(super) fn is_shown_elsewhere(param: Param) -> bool {
    matches!(param, Param::Instrument | Param::Library | Param::Articulation1 | Param::Articulation2)
        || matches!(param.def().group, Group::Channels | Group::Curve)
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Page {
    Shape,
    Playing,
    Pitch,
    Morph,
    Motion,
}

impl Page {
    pub(super) const ALL: [Self; 5] = [Self::Shape, Self::Playing, Self::Pitch, Self::Morph, Self::Motion];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Shape => "Envelope and modulation",
            Self::Playing => "Playing",
            Self::Pitch => "Pitch and tuning",
            Self::Morph => "Morph and filter",
            Self::Motion => "Motion and place",
        }
    }

    /// A page without any has [sections](sections::of) instead.
    fn groups(self) -> &'static [Group] {
        match self {
            Self::Shape => &[Group::Envelope, Group::Modulation],
            Self::Playing => &[Group::Playing],
            Self::Pitch => &[Group::Pitch],
            Self::Morph | Self::Motion => &[],
        }
    }

    /// Shows the tabs, and returns the space under them.
    pub(super) fn choose(&mut self, ui: &mut Ui, mut rect: Rect, controls: &Controls) -> Rect {
        theme::within(ui, cut_top(&mut rect, 26.0), |ui| {
            ui.horizontal(|ui| {
                for page in Self::ALL {
                    let tab = ui.add(Button::selectable(*self == page, page.name()));
                    if sections::of(page).iter().any(|section| section.is_on(controls)) {
                        sections::paint_light(ui, tab.rect.right_top() + vec2(-5.0, 6.0));
                    }
                    if tab.clicked() {
                        *self = page;
                    }
                }
            })
        });
        rect
    }

    pub(super) fn show(self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        if self == Self::Playing {
            curve::show(ui, theme::cut_right(&mut rect, curve::WIDTH), controls);
        }
        show_groups(ui, rect, self.groups(), controls);
    }
}

pub(super) fn show_main(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    show_groups(ui, rect, &ALWAYS_SHOWN, controls);
}

fn params_in(group: Group) -> impl Iterator<Item = Param> {
    Param::ALL.into_iter().filter(move |param| {
        param.def().group == group && !is_shown_elsewhere(*param) && !sections::contain(*param)
    })
}

/// Side by side, with the same width for every knob.
fn show_groups(ui: &mut Ui, mut rect: Rect, groups: &[Group], controls: &mut Controls) {
    const PADDING: f32 = 12.0;
    let knobs: usize = groups.iter().map(|&group| params_in(group).count()).sum();
    let knob_width = (rect.width() + GAP - groups.len() as f32 * (GAP + PADDING)) / knobs as f32;
    for &group in groups {
        let width = params_in(group).count() as f32 * knob_width + PADDING;
        let inner = theme::panel(ui, cut_left(&mut rect, width), group.name());
        for (index, param) in params_in(group).enumerate() {
            let corner = inner.min + vec2(index as f32 * knob_width, 0.0);
            knob::show(ui, Rect::from_min_size(corner, vec2(knob_width, inner.height())), param, controls);
        }
    }
}
