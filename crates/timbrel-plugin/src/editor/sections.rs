//! The pages whose controls are off until they are wanted. Each shows one section at a time.

use egui::{Pos2, Rect, Ui, UiBuilder, vec2};
use timbrel_engine::Param::{self, *};

use super::controls::Controls;
use super::panels::Page;
use super::second::SecondPicker;
use super::theme::{self, PANEL, ROUNDING, TEAL, cut_left};
use super::{knob, menu};

const LIST_WIDTH: f32 = 128.0;
const WIDEST_CONTROL: f32 = 112.0;
/// What is left of a control that has no effect at the moment. It can still be set.
const IDLE_OPACITY: f32 = 0.4;
/// A parameter with more choices gets a menu.
const MOST_ON_A_SWITCH: usize = 3;

pub(super) struct Section {
    pub name: &'static str,
    params: &'static [Param],
    /// It is on while any of these is away from its default.
    switches: &'static [Param],
}

const MORPH: [Section; 3] = [
    Section {
        name: "Second instrument",
        params: &[Second, Blend, Morph, MorphSource, MorphAmount, Balance, SplitKey, SplitFade],
        switches: &[Second],
    },
    Section {
        name: "Filter",
        params: &[
            Filter,
            Cutoff,
            FilterResonance,
            FilterSlope,
            FilterTracking,
            FilterEnvelope,
            FilterAttack,
            FilterDecay,
        ],
        switches: &[Filter],
    },
    Section { name: "Colour", params: &[Formant, NoiseColour], switches: &[Formant, NoiseColour] },
];
const MOTION: [Section; 3] = [
    Section {
        name: "Vibrato, tremolo",
        params: &[Vibrato, VibratoShape, VibratoSync, TremoloShape, TremoloSync],
        switches: &[Vibrato, VibratoShape, VibratoSync, TremoloShape, TremoloSync],
    },
    Section {
        name: "LFO and AM",
        params: &[LfoTarget, LfoDepth, LfoRate, LfoShape, LfoSync, AmDepth, AmRate, AmTracking],
        switches: &[LfoTarget, AmDepth],
    },
    Section {
        name: "Place and echo",
        params: &[Azimuth, Distance, Doppler, Echo, EchoTime, EchoFeedback],
        switches: &[Azimuth, Distance, Echo],
    },
];

pub(super) fn of(page: Page) -> &'static [Section] {
    match page {
        Page::Morph => &MORPH,
        Page::Motion => &MOTION,
        _ => &[],
    }
}

pub(super) fn contain(param: Param) -> bool {
    MORPH.iter().chain(&MOTION).any(|section| section.params.contains(&param))
}

/// Marks a tab or a section that is changing the sound.
pub(super) fn paint_light(ui: &Ui, centre: Pos2) {
    ui.painter().circle_filled(centre, 2.5, TEAL);
}

impl Section {
    pub(super) fn is_on(&self, controls: &Controls) -> bool {
        self.switches.iter().any(|&param| is_moved(param, controls))
    }
}

#[derive(Default)]
pub(super) struct Sections {
    /// For each page, the section that is shown.
    picked: [usize; Page::ALL.len()],
    pub second: SecondPicker,
}

impl Sections {
    /// Returns whether the user wants to open a file as the second instrument.
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, page: Page, controls: &mut Controls) -> bool {
        let (sections, picked) = (of(page), &mut self.picked[page as usize]);
        let Some(shown) = sections.get(*picked) else { return false };
        ui.painter().rect_filled(rect, ROUNDING, PANEL);
        let list = cut_left(&mut rect, LIST_WIDTH + 24.0).shrink2(vec2(6.0, 16.0));
        theme::within(ui, list, |ui| {
            for (index, section) in sections.iter().enumerate() {
                let row = theme::row(ui, section.name, "", index == *picked);
                if section.is_on(controls) {
                    paint_light(ui, row.rect.right_center() - vec2(7.0, 0.0));
                }
                if row.clicked() {
                    *picked = index;
                    ui.ctx().request_repaint();
                }
            }
        });

        let rect = rect.shrink2(vec2(0.0, 10.0)).translate(vec2(-6.0, 0.0));
        let unit =
            (rect.width() / shown.params.iter().map(|&param| width(param)).sum::<f32>()).min(WIDEST_CONTROL);
        let (mut left, mut wants_file) = (rect.left(), false);
        for &param in shown.params {
            let cell = Rect::from_x_y_ranges(left..=left + unit * width(param), rect.y_range());
            left = cell.right();
            let ui = &mut ui.new_child(UiBuilder::new().max_rect(cell));
            ui.multiply_opacity(if has_effect(param, controls) { 1.0 } else { IDLE_OPACITY });
            match param {
                Second => wants_file = self.second.show(ui, cell, controls),
                _ if param.def().choices.len() > MOST_ON_A_SWITCH => menu::show(ui, cell, param, controls),
                _ => knob::show(ui, cell, param, controls),
            }
        }
        wants_file
    }
}

/// A control's share of the row, by the length of its name or its values.
fn width(param: Param) -> f32 {
    match param {
        Second => 1.6,
        Blend | Morph | Balance | Cutoff | FilterSlope | SplitKey | SplitFade | LfoRate | AmRate => 0.78,
        FilterAttack | FilterDecay => 0.9,
        FilterResonance | FilterEnvelope | MorphAmount | LfoSync => 1.15,
        _ => 1.0,
    }
}

fn is_moved(param: Param, controls: &Controls) -> bool {
    controls.place(param) != param.def().normalize(param.def().default)
}

fn has_effect(param: Param, controls: &Controls) -> bool {
    let (is_on, is_single) = (|param| is_moved(param, controls), controls.shared.channel().is_none());
    let blends = |choice| has_effect(Blend, controls) && Blend.def().format(controls.value(Blend)) == choice;
    match param {
        Second => is_single,
        Blend => is_single && is_on(Second),
        Morph | MorphSource => blends("morph"),
        MorphAmount => blends("morph") && is_on(MorphSource),
        Balance => blends("layer"),
        SplitKey | SplitFade => blends("split"),
        Cutoff | FilterResonance | FilterSlope | FilterTracking | FilterEnvelope => is_on(Filter),
        FilterAttack | FilterDecay => is_on(Filter) && is_on(FilterEnvelope),
        LfoDepth | LfoShape | LfoSync => is_on(LfoTarget),
        LfoRate => is_on(LfoTarget) && !is_on(LfoSync),
        AmRate | AmTracking => is_on(AmDepth),
        EchoTime | EchoFeedback => is_on(Echo),
        _ => true,
    }
}
