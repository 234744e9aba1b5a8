//! The on-screen keyboard.

use std::ops::RangeInclusive;

use egui::epaint::TextShape;
use egui::{Align2, Color32, CornerRadius, Id, Painter, Rect, Sense, Ui, lerp, pos2, vec2};
use timbrel_engine::drum_name;
use timbrel_instrument::Kind;
use timbrel_instrument::labels::note_name;

use super::controls::Controls;
use super::theme::{self, BRASS, DIM, RAISED, TEXT, WELL, cut_left};
use super::wheels;

const KEYS: RangeInclusive<u8> = 21..=108;
pub(super) const IVORY: Color32 = Color32::from_rgb(0xE9, 0xE5, 0xDC);
const DRUM_KEYS: RangeInclusive<u8> = 27..=87;
const UNRECORDED_IVORY: Color32 = Color32::from_rgb(0x76, 0x79, 0x80);

pub(super) fn is_black(key: u8) -> bool {
    matches!(key % 12, 1 | 3 | 6 | 8 | 10)
}

fn key_rect(board: Rect, key: u8) -> Rect {
    let whites_below = |key: u8| (*KEYS.start()..key).filter(|&key| !is_black(key)).count() as f32;
    let width = board.width() / whites_below(KEYS.end() + 1);
    let left = board.left() + whites_below(key) * width;
    if is_black(key) {
        Rect::from_min_size(pos2(left - 0.31 * width, board.top()), vec2(0.62 * width, 0.6 * board.height()))
    } else {
        Rect::from_min_size(pos2(left, board.top()), vec2(width, board.height()))
    }
}

/// The keys of a kit that were recorded, if a kit is playing.
fn recorded_drums(controls: &Controls) -> Option<Vec<u8>> {
    let kit = controls.shared.instrument().filter(|instrument| instrument.kind() == Kind::Percussion)?;
    Some(kit.model().zones.first()?.keys.iter().map(|key| key.number).collect())
}

/// A kit's keys are all alike and at full height, to leave room for their names.
fn drum_rects(board: Rect, recorded: &RangeInclusive<u8>) -> Vec<(u8, Rect)> {
    let keys = *recorded.start().min(DRUM_KEYS.start())..=*recorded.end().max(DRUM_KEYS.end());
    let size = vec2(board.width() / keys.len() as f32, board.height());
    let rect = |place: u8| Rect::from_min_size(board.min + vec2(f32::from(place) * size.x, 0.0), size);
    keys.zip(0..).map(|(key, place)| (key, rect(place))).collect()
}

/// It reads upwards.
fn paint_drum_name(painter: &Painter, rect: Rect, key: u8, colour: Color32) {
    let name = drum_name(key).map_or_else(|| note_name(key), str::to_owned);
    let name = painter.layout_no_wrap(name, theme::font(9.5), colour);
    let corner = rect.center_bottom() - vec2(name.size().y / 2.0, 3.0);
    painter.add(TextShape::new(corner, name, colour).with_angle(-std::f32::consts::FRAC_PI_2));
}

/// `held` has a bit for each key that is down. Keys outside `recorded` are greyed, and still play.
pub(super) fn show(
    ui: &mut Ui,
    mut rect: Rect,
    recorded: RangeInclusive<u8>,
    held: u128,
    controls: &mut Controls,
) {
    wheels::show(ui, cut_left(&mut rect, wheels::WIDTH), controls);
    let board = rect.with_min_y(rect.top() + 6.0);
    let drums = recorded_drums(controls);
    let mut keys = match drums {
        Some(_) => drum_rects(board, &recorded),
        None => KEYS.map(|key| (key, key_rect(board, key))).collect(),
    };
    keys.sort_by_key(|&(key, _)| is_black(key));

    let response = ui.interact(board, Id::unique("keyboard"), Sense::click_and_drag());
    // A click that begins and ends within one frame still plays.
    let pointer = response
        .interact_pointer_pos()
        .filter(|_| response.is_pointer_button_down_on() || response.clicked());
    controls.player.play(pointer.and_then(|pointer| {
        let (key, rect) = keys.iter().rfind(|(_, rect)| rect.contains(pointer))?;
        Some((*key, lerp(0.2..=1.0, (pointer.y - rect.top()) / rect.height())))
    }));

    let pointed =
        response.hover_pos().and_then(|pointer| keys.iter().find(|(_, rect)| rect.contains(pointer)));
    if let Some(&(key, _)) = pointed.filter(|_| drums.is_some()) {
        let name = drum_name(key).unwrap_or("Drum");
        response.on_hover_text_at_pointer(format!("{name}: {}, key {key}", note_name(key)));
    }

    let painter = ui.painter_at(rect);
    let recorded_rects = keys.iter().filter(|(key, _)| recorded.contains(key)).map(|&(_, rect)| rect);
    let span = recorded_rects.reduce(Rect::union);
    painter.rect_filled(rect.with_max_y(rect.top() + 3.0), 1.5, RAISED);
    if let Some(span) = span {
        painter.rect_filled(Rect::from_x_y_ranges(span.x_range(), rect.top()..=rect.top() + 3.0), 1.5, BRASS);
    }
    for (key, rect) in keys {
        let is_recorded = drums.as_ref().map_or(recorded.contains(&key), |drums| drums.contains(&key));
        let is_down = held >> key & 1 == 1 || controls.player.key() == Some(key);
        let colour = match (is_black(key), is_recorded) {
            _ if is_down => BRASS,
            (true, true) => WELL,
            (true, false) => RAISED,
            (false, true) => IVORY,
            (false, false) => UNRECORDED_IVORY,
        };
        painter.rect_filled(
            rect.shrink2(vec2(0.5, 0.0)),
            CornerRadius { nw: 0, ne: 0, sw: 3, se: 3 },
            colour,
        );
        if drums.is_some() {
            let on_black = if is_recorded { TEXT } else { DIM };
            paint_drum_name(&painter, rect, key, if is_black(key) && !is_down { on_black } else { WELL });
        } else if key % 12 == 0 {
            painter.text(
                rect.center_bottom() - vec2(0.0, 3.0),
                Align2::CENTER_BOTTOM,
                note_name(key),
                theme::font(9.0),
                RAISED,
            );
        }
    }
}
