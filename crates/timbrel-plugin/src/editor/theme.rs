//! Colours, type and the few shapes that every view is made of.

use std::sync::Arc;

use egui::{
    Align2, Button, Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Pos2, Rect, Response,
    RichText, Stroke, TextStyle, Theme, Ui, UiBuilder, Visuals, vec2,
};

pub(super) const BACKDROP: Color32 = Color32::from_rgb(0x13, 0x15, 0x1A);
pub(super) const WELL: Color32 = Color32::from_rgb(0x0B, 0x0D, 0x11);
pub(super) const PANEL: Color32 = Color32::from_rgb(0x1E, 0x21, 0x28);
pub(super) const RAISED: Color32 = Color32::from_rgb(0x2D, 0x31, 0x3B);
pub(super) const HOVERED: Color32 = Color32::from_rgb(0x3C, 0x42, 0x4F);
pub(super) const TEXT: Color32 = Color32::from_rgb(0xEC, 0xE8, 0xE0);
pub(super) const DIM: Color32 = Color32::from_rgb(0x99, 0x9F, 0xAC);
pub(super) const BRASS: Color32 = Color32::from_rgb(0xF0, 0xB4, 0x55);
pub(super) const TEAL: Color32 = Color32::from_rgb(0x55, 0xC2, 0xC0);
pub(super) const ALARM: Color32 = Color32::from_rgb(0xF2, 0x6B, 0x5E);

pub(super) const GAP: f32 = 8.0;
pub(super) const ROUNDING: f32 = 8.0;
pub(super) const ROW_HEIGHT: f32 = 22.0;
pub(super) const SIDEBAR_WIDTH: f32 = 216.0;
/// Of a control's name, and of its value.
pub(super) const LABEL_HEIGHT: f32 = 17.0;
const BOLD: &str = "bold";

pub(super) fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub(super) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub(super) fn apply(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    let medium = &include_bytes!("../../../../assets/fonts/Inter-Medium.otf")[..];
    let semibold = include_bytes!("../../../../assets/fonts/Inter-SemiBold.otf");
    fonts.font_data.insert("medium".into(), Arc::new(FontData::from_static(medium)));
    fonts.font_data.insert(BOLD.into(), Arc::new(FontData::from_static(semibold)));
    fonts.families.insert(FontFamily::Proportional, vec!["medium".into()]);
    fonts.families.insert(FontFamily::Monospace, vec!["medium".into()]);
    fonts.families.insert(FontFamily::Name(BOLD.into()), vec![BOLD.into()]);
    context.set_fonts(fonts);

    context.set_theme(Theme::Dark);
    context.global_style_mut(|style| {
        style.visuals = visuals();
        style.text_styles.extend([
            (TextStyle::Body, font(13.0)),
            (TextStyle::Button, font(13.0)),
            (TextStyle::Small, font(11.0)),
            (TextStyle::Heading, bold(17.0)),
        ]);
        style.spacing.button_padding = vec2(10.0, 5.0);
        style.spacing.item_spacing = vec2(GAP, GAP);
        style.spacing.interact_size.y = 26.0;
        style.spacing.tooltip_width = 280.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.interaction.selectable_labels = false;
    });
}

fn visuals() -> Visuals {
    let mut visuals = Visuals::dark();
    visuals.panel_fill = BACKDROP;
    visuals.window_fill = PANEL;
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.extreme_bg_color = WELL;
    visuals.weak_text_color = Some(DIM);
    visuals.selection.bg_fill = PANEL.lerp_to_gamma(BRASS, 0.2);
    visuals.selection.stroke = Stroke::new(1.0, BRASS);
    let widgets = &mut visuals.widgets;
    for (state, fill) in [
        (&mut widgets.noninteractive, PANEL),
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, HOVERED),
        (&mut widgets.active, HOVERED),
        (&mut widgets.open, HOVERED),
    ] {
        (state.bg_fill, state.weak_bg_fill) = (fill, fill);
        (state.bg_stroke, state.fg_stroke) = (Stroke::NONE, Stroke::new(1.0, TEXT));
        (state.corner_radius, state.expansion) = (5.into(), 0.0);
    }
    visuals
}

/// A small heading in spaced capitals.
pub(super) fn caption(text: &str) -> RichText {
    RichText::new(text.to_uppercase()).font(bold(10.0)).extra_letter_spacing(1.1).color(DIM)
}

/// The button that a dialog is for.
pub(super) fn main_button(text: &str) -> Button<'static> {
    Button::new(RichText::new(text).font(bold(13.0)).color(WELL)).fill(BRASS)
}

/// Lays widgets out inside a rectangle, from its top.
pub(super) fn within<R>(ui: &mut Ui, rect: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    add(&mut ui.new_child(UiBuilder::new().max_rect(rect).layout(egui::Layout::default())))
}

/// Paints a panel with a heading, and returns the space under the heading.
pub(super) fn panel(ui: &mut Ui, rect: Rect, heading: &str) -> Rect {
    ui.painter().rect_filled(rect, ROUNDING, PANEL);
    within(ui, rect.shrink2(vec2(12.0, 9.0)), |ui| ui.label(caption(heading)));
    rect.shrink(6.0).with_min_y(rect.top() + 26.0)
}

/// A line of a list: a name, cut short if need be, and a detail at the right.
pub(super) fn row(ui: &mut Ui, name: &str, detail: &str, is_chosen: bool) -> Response {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), egui::Sense::click());
    if is_chosen || response.hovered() {
        ui.painter().rect_filled(rect, 5.0, if is_chosen { ui.visuals().selection.bg_fill } else { RAISED });
    }
    let inner = rect.shrink2(vec2(GAP, 0.0));
    let detail = ui.painter().text(inner.right_center(), Align2::RIGHT_CENTER, detail, font(10.5), DIM);
    let colour = if is_chosen { BRASS } else { TEXT };
    let width = detail.left() - inner.left() - 4.0;
    paint_truncated(ui, inner.left_center(), name, font(13.0), colour, width);
    response
}

/// Readies a menu or a column for [rows](row).
pub(super) fn begin_list(ui: &mut Ui, width: f32) {
    ui.set_width(width);
    ui.spacing_mut().item_spacing.y = 0.0;
}

pub(super) fn paint_truncated(ui: &Ui, left: Pos2, text: &str, font: FontId, colour: Color32, width: f32) {
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(width);
    let text = ui.painter().layout_job(job);
    ui.painter().galley(left - vec2(0.0, text.size().y / 2.0), text, colour);
}

/// Paints a control's name, and returns the space under it.
pub(super) fn control_name(ui: &Ui, rect: Rect, name: &str) -> Rect {
    let (top, body) = rect.split_top_bottom_at_y(rect.top() + LABEL_HEIGHT);
    ui.painter().text(top.center(), Align2::CENTER_CENTER, name, font(12.0), TEXT);
    body
}

/// The arrow of a menu or a family: down, or to the right while that is folded.
pub(super) fn paint_arrow(ui: &Ui, centre: Pos2, points_down: bool, colour: Color32) {
    let corners = [vec2(-3.5, -2.0), vec2(3.5, -2.0), vec2(0.0, 2.5)];
    let corners = corners.map(|corner| centre + if points_down { corner } else { corner.rot90() });
    ui.painter().add(egui::Shape::convex_polygon(corners.into(), colour, Stroke::NONE));
}

/// Cuts `width` and a gap off the left of a rectangle.
pub(super) fn cut_left(rect: &mut Rect, width: f32) -> Rect {
    let cut = rect.with_max_x(rect.left() + width);
    rect.min.x = cut.right() + GAP;
    cut
}

pub(super) fn cut_right(rect: &mut Rect, width: f32) -> Rect {
    let cut = rect.with_min_x(rect.right() - width);
    rect.max.x = cut.left() - GAP;
    cut
}

pub(super) fn cut_top(rect: &mut Rect, height: f32) -> Rect {
    let cut = rect.with_max_y(rect.top() + height);
    rect.min.y = cut.bottom() + GAP;
    cut
}

pub(super) fn cut_bottom(rect: &mut Rect, height: f32) -> Rect {
    let cut = rect.with_min_y(rect.bottom() - height);
    rect.max.y = cut.top() - GAP;
    cut
}

/// A dialog in the middle of the window, which dims the rest.
pub(super) fn dialog<R>(
    ui: &Ui,
    name: &str,
    width: f32,
    add: impl FnOnce(&mut Ui) -> R,
) -> egui::ModalResponse<R> {
    let frame = egui::Frame::popup(ui.style()).corner_radius(12).inner_margin(18);
    egui::Modal::new(egui::Id::unique(name)).frame(frame).backdrop_color(Color32::from_black_alpha(170)).show(
        ui.ctx(),
        |ui| {
            ui.set_width(width);
            add(ui)
        },
    )
}

/// A row of buttons at the right, the last one first.
pub(super) fn button_row<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.horizontal(|ui| ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), add).inner).inner
}

/// Focuses a text field with all of its text selected, so that typing replaces it.
pub(super) fn begin_typing(ui: &Ui, id: egui::Id, text: &str) {
    use egui::text::{CCursor, CCursorRange};
    let mut state = egui::text_edit::TextEditState::default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}

/// Whether Enter has just ended the typing in a field.
pub(super) fn is_entered(ui: &Ui, field: &Response) -> bool {
    field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter))
}
