//! Finds the learned notes that surround a pitch, velocity and articulation.

use timbrel_instrument::{Key, Kind, Model, Zone};

/// The one or two of `items` on either side of `value`, with weights that sum to 1.
fn around<T>(items: &[T], position: impl Fn(&T) -> f32, value: f32) -> impl Iterator<Item = (usize, f32)> {
    let above = items.partition_point(|item| position(item) < value).min(items.len().saturating_sub(1));
    let below = above.saturating_sub(1);
    let span = position(&items[above]) - position(&items[below]);
    let share = if span > 0.0 { ((value - position(&items[below])) / span).clamp(0.0, 1.0) } else { 1.0 };
    [(below, 1.0 - share), (above, share)].into_iter().filter(|&(_, weight)| weight > 0.0)
}

pub(super) fn zones(model: &Model, articulation: [f32; 2]) -> impl Iterator<Item = (usize, f32)> {
    let along = move |axis: usize| around(&model.stops[axis], |&stop| stop, articulation[axis]);
    along(0).flat_map(move |(row, row_weight)| {
        along(1).map(move |(column, weight)| (row * model.stops[1].len() + column, row_weight * weight))
    })
}

/// Drums are never blended: each is a sound of its own.
pub(super) fn keys(zone: &Zone, kind: Kind, pitch: f32) -> impl Iterator<Item = (usize, f32)> {
    let pitch = if kind == Kind::Percussion {
        zone.keys[nearest_key(zone, kind, pitch)].number.into()
    } else {
        pitch
    };
    keys_around(zone, kind, pitch)
}

pub(super) fn nearest_key(zone: &Zone, kind: Kind, pitch: f32) -> usize {
    heaviest(keys_around(zone, kind, pitch))
}

/// Only a drum kit has gaps between its keys. For the others, a search would wait for memory at every step.
fn keys_around(zone: &Zone, kind: Kind, pitch: f32) -> impl Iterator<Item = (usize, f32)> {
    let lowest = f32::from(zone.keys[0].number);
    let (first, keys) = match kind {
        Kind::Percussion => (0, &zone.keys[..]),
        _ => {
            let first = ((pitch - lowest) as usize).min(zone.keys.len() - 1);
            (first, &zone.keys[first..zone.keys.len().min(first + 2)])
        }
    };
    around(keys, |key| key.number.into(), pitch).map(move |(index, weight)| (first + index, weight))
}

pub(super) fn layers(key: &Key, velocity: f32) -> impl Iterator<Item = (usize, f32)> {
    around(&key.layers, |layer| layer.velocity.into(), velocity)
}

pub(super) fn heaviest(weighted: impl Iterator<Item = (usize, f32)>) -> usize {
    weighted.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
