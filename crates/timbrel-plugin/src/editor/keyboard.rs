//! The on-screen keyboard.

use std::ops::RangeInclusive;

use egui::{Align2, Color32, CornerRadius, Id, Rect, Sense, Ui, lerp, pos2, vec2};
use timbrel_instrument::labels::note_name;

use super::controls::ParamEditor;
use super::theme::{self, BRASS, RAISED, WELL};

const KEYS: RangeInclusive<u8> = 21..=108;
pub(super) const IVORY: Color32 = Color32::from_rgb(0xE9, 0xE5, 0xDC);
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

/// `held` has a bit for each key that is down. Keys outside `recorded` are greyed, and still play.
pub(super) fn show(
    ui: &mut Ui,
    rect: Rect,
    recorded: RangeInclusive<u8>,
    held: u128,
    controls: &mut ParamEditor,
) {
    let board = rect.with_min_y(rect.top() + 6.0);
    let mut keys: Vec<(u8, Rect)> = KEYS.map(|key| (key, key_rect(board, key))).collect();
    keys.sort_by_key(|&(key, _)| is_black(key));

    let response = ui.interact(board, Id::unique("keyboard"), Sense::click_and_drag());
    // A click that begins and ends within one frame still plays.
    let pointer = response
        .interact_pointer_pos()
        .filter(|_| response.is_pointer_button_down_on() || response.clicked());
    controls.play(pointer.and_then(|pointer| {
        let (key, rect) = keys.iter().rfind(|(_, rect)| rect.contains(pointer))?;
        Some((*key, lerp(0.2..=1.0, (pointer.y - rect.top()) / rect.height())))
    }));

    let painter = ui.painter_at(rect);
    let span = key_rect(board, *recorded.start()).left()..=key_rect(board, *recorded.end()).right();
    painter.rect_filled(rect.with_max_y(rect.top() + 3.0), 1.5, RAISED);
    painter.rect_filled(Rect::from_x_y_ranges(span, rect.top()..=rect.top() + 3.0), 1.5, BRASS);
    for (key, rect) in keys {
        let colour = match (is_black(key), recorded.contains(&key)) {
            _ if held >> key & 1 == 1 || controls.mouse_key() == Some(key) => BRASS,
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
        if key % 12 == 0 {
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
