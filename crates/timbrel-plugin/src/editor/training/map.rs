//! The notes as dots over a keyboard, the loud ones at the top.

use std::collections::BTreeMap;

use egui::{Align2, CursorIcon, Id, Painter, Pos2, Rangef, Rect, Response, Sense, Stroke, Ui, pos2, vec2};
use timbrel_instrument::labels::note_name;

use crate::editor::keyboard::{IVORY, is_black};
use crate::editor::theme::{self, ALARM, BRASS, DIM, PANEL, RAISED, ROUNDING, TEAL, TEXT, WELL};
use crate::training::{Note, Training};

const KEYS_HEIGHT: f32 = 34.0;
const DOT_RADIUS: f32 = 5.0;
const REACH: f32 = 10.0;
/// Room to correct an octave.
const SPARE_KEYS: u8 = 13;

#[derive(Default)]
pub(super) struct Map {
    /// Where the dot that is being dragged stood.
    dragged_from: Option<Pos2>,
}

struct Grid {
    rect: Rect,
    lowest: u8,
    highest: u8,
}

impl Map {
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, training: &mut Training) {
        ui.painter().rect_filled(rect, ROUNDING, WELL);
        let inner =
            Rect::from_min_max(rect.min + vec2(40.0, 40.0), rect.max - vec2(14.0, KEYS_HEIGHT + 18.0));
        let grid = Grid::around(inner, &training.notes);
        let response = ui.interact(inner.expand(REACH), Id::unique("note map"), Sense::click_and_drag());
        self.follow_mouse(ui, &response, &grid, training);

        let painter = ui.painter_at(rect);
        grid.paint(&painter, training.notes[training.selected].key);
        paint_notes(&painter, &grid, training);
        let used = training.notes.iter().filter(|note| !note.is_left_out).count();
        let title = format!("Notes by key and velocity: {used}");
        theme::within(ui, rect.shrink2(vec2(12.0, 9.0)), |ui| ui.label(theme::caption(&title)));
        let hint = "Click a note to hear it. Drag it to the key that it sounds.";
        painter.text(rect.right_top() + vec2(-14.0, 9.0), Align2::RIGHT_TOP, hint, theme::font(11.0), DIM);
    }

    fn follow_mouse(&mut self, ui: &Ui, response: &Response, grid: &Grid, training: &mut Training) {
        let near =
            |place: Option<Pos2>| place.map_or(Vec::new(), |place| grid.notes_near(place, &training.notes));
        if !near(response.hover_pos()).is_empty() {
            ui.ctx().set_cursor_icon(CursorIcon::PointingHand);
        }
        if response.clicked() {
            // Clicking again reaches the next of several takes.
            let takes = near(response.interact_pointer_pos());
            if let Some(&index) = takes.iter().find(|&&index| index > training.selected).or(takes.first()) {
                training.select(index);
                training.hear_recording();
            }
        } else if response.drag_started() && !training.is_learning() {
            let takes = near(ui.input(|input| input.pointer.press_origin()));
            if let Some(&index) = takes.iter().find(|&&index| index == training.selected).or(takes.first()) {
                training.select(index);
                self.dragged_from = Some(grid.place(&training.notes[index]));
            }
        }
        self.dragged_from = self.dragged_from.filter(|_| response.dragged());
        if let Some((from, to)) = self.dragged_from.zip(response.interact_pointer_pos()) {
            // A drag sideways leaves the velocity alone.
            let y = if (to.y - from.y).abs() > REACH { to.y } else { from.y };
            let note = &mut training.notes[training.selected];
            (note.key, note.velocity) = grid.key_and_velocity(pos2(to.x, y));
        }
    }
}

impl Grid {
    fn around(rect: Rect, notes: &[Note]) -> Self {
        let read = |note: &Note| note.read.key.round() as u8;
        let lowest = notes.iter().map(|note| read(note).saturating_sub(SPARE_KEYS).min(note.key)).min();
        let highest = notes.iter().map(|note| (read(note) + SPARE_KEYS).min(127).max(note.key)).max();
        Self { rect, lowest: lowest.unwrap_or(0), highest: highest.unwrap_or(127) }
    }

    fn key_width(&self) -> f32 {
        self.rect.width() / f32::from(self.highest - self.lowest + 1)
    }

    fn column(&self, key: u8) -> Rangef {
        let left = self.rect.left() + f32::from(key - self.lowest) * self.key_width();
        Rangef::new(left, left + self.key_width())
    }

    fn y(&self, velocity: u8) -> f32 {
        self.rect.bottom() - f32::from(velocity) / 127.0 * self.rect.height()
    }

    fn place(&self, note: &Note) -> Pos2 {
        pos2(self.column(note.key).center(), self.y(note.velocity))
    }

    fn key_and_velocity(&self, place: Pos2) -> (u8, u8) {
        let key = self.lowest.saturating_add(((place.x - self.rect.left()) / self.key_width()) as u8);
        let velocity = ((self.rect.bottom() - place.y) / self.rect.height() * 127.0).round() as u8;
        (key.min(self.highest), velocity.clamp(1, 127))
    }

    /// The notes on the nearest dot in reach.
    fn notes_near(&self, place: Pos2, notes: &[Note]) -> Vec<usize> {
        let distance = |index: &usize| self.place(&notes[*index]).distance(place);
        let least = (0..notes.len()).map(|index| distance(&index)).fold(REACH, f32::min);
        (0..notes.len()).filter(|index| distance(index) <= least).collect()
    }

    fn paint(&self, painter: &Painter, lit_key: u8) {
        let board = Rangef::new(self.rect.bottom() + 8.0, self.rect.bottom() + 8.0 + KEYS_HEIGHT);
        painter.rect_filled(Rect::from_x_y_ranges(self.rect.x_range(), board), 2.0, IVORY);
        for key in self.lowest..=self.highest {
            let column = self.column(key);
            let whole = Rect::from_x_y_ranges(column, board);
            let upper = whole.with_max_y(board.min + 0.58 * KEYS_HEIGHT);
            if is_black(key) {
                painter.rect_filled(
                    Rect::from_x_y_ranges(column, self.rect.y_range()),
                    0.0,
                    WELL.lerp_to_gamma(PANEL, 0.45),
                );
                painter.vline(column.center(), board, Stroke::new(1.0, DIM));
                painter.rect_filled(upper, 1.0, RAISED);
            } else if matches!(key % 12, 0 | 5) {
                painter.vline(column.min, board, Stroke::new(1.0, DIM));
            }
            if key == lit_key {
                painter.rect_filled(upper, 1.0, BRASS);
            }
        }
        for key in (self.lowest..self.highest).filter(|key| key % 12 == 0) {
            let corner = pos2(self.column(key).min + 1.5, board.max - 1.0);
            painter.text(corner, Align2::LEFT_BOTTOM, note_name(key), theme::font(9.0), WELL);
        }
        for velocity in [1, 32, 64, 96, 127] {
            painter.hline(self.rect.x_range(), self.y(velocity), Stroke::new(1.0, PANEL));
            let end = pos2(self.rect.left() - 8.0, self.y(velocity));
            painter.text(end, Align2::RIGHT_CENTER, velocity.to_string(), theme::font(10.0), DIM);
        }
    }
}

fn paint_notes(painter: &Painter, grid: &Grid, training: &Training) {
    let mut dots: BTreeMap<(u8, u8), Vec<&Note>> = BTreeMap::new();
    training.notes.iter().for_each(|note| dots.entry((note.key, note.velocity)).or_default().push(note));
    let radius = DOT_RADIUS.min(0.55 * grid.key_width());
    for takes in dots.values() {
        let place = grid.place(takes[0]);
        if takes.iter().all(|note| note.is_left_out) {
            painter.circle_stroke(place, radius - 0.5, Stroke::new(1.0, DIM));
        } else if takes.iter().any(|note| note.flaw.is_some() && !note.is_left_out) {
            // A shape of its own, for those who cannot tell the colours apart.
            painter.rect_filled(Rect::from_center_size(place, vec2(2.2, 2.2) * radius), 1.0, ALARM);
        } else {
            painter.circle_filled(place, radius, if training.learned.is_some() { TEAL } else { BRASS });
        }
        if takes.len() > 1 {
            painter.text(place, Align2::CENTER_CENTER, takes.len().to_string(), theme::bold(8.0), WELL);
        }
    }
    painter.circle_stroke(
        grid.place(&training.notes[training.selected]),
        radius + 4.0,
        Stroke::new(1.5, TEXT),
    );
}
