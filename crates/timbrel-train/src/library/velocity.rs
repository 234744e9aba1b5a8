//! Giving each note its velocity: as stated, else from its name, else from its level.

use std::collections::BTreeMap;

use super::draft::Draft;
use super::hearing::Heard;
use super::keys::dynamic_velocity;
use super::name::Name;

/// For a note with nothing to go by.
const USUAL: f32 = 90.0;
const LOUDEST: f32 = 118.0;
/// Layer numbers up to this are ranks; higher ones are MIDI velocities.
const MOST_LAYERS: f32 = 32.0;
/// Takes of one key that differ by less are round robins, not dynamics.
const LEAST_DYNAMIC_RANGE_DB: f32 = 6.0;

pub(super) fn assign(notes: &mut [Heard], percussion: bool, draft: &mut Draft) {
    // Each drum has its own number of layers.
    let mut instruments: BTreeMap<i32, Vec<&mut Heard>> = BTreeMap::new();
    for note in notes.iter_mut().filter(|note| note.candidate.velocity.is_none()) {
        instruments.entry(if percussion { key(note) } else { 0 }).or_default().push(note);
    }
    let mut by_level = false;
    for mut notes in instruments.into_values() {
        from_marks(&mut notes);
        from_layers(&mut notes);
        by_level |= from_levels(notes.into_iter().filter(|note| note.candidate.velocity.is_none()));
    }
    if by_level {
        draft.remarks.push("Velocities were taken from the levels of notes on the same key.".into());
    }
    for note in notes {
        note.candidate.note.velocity = note.candidate.velocity.unwrap_or(USUAL).clamp(1.0, 127.0);
    }
}

fn key(note: &Heard) -> i32 {
    note.candidate.note.key.round() as i32
}

fn from_marks(notes: &mut [&mut Heard]) {
    let any = |test: &dyn Fn(&Name) -> bool| notes.iter().any(|note| test(&note.candidate.name));
    // `piano` and `m` are dynamics only beside their fellows.
    let (has_forte, has_f) = (any(&|name| name.has("forte")), any(&|name| name.has("f") || name.has("p")));
    let layers_vary = layer_range(notes).is_some_and(|[low, high]| low < high);
    let mark = |name: &Name| {
        let weak = [("piano", "p", has_forte), ("m", "mf", has_f)];
        let weak = weak.iter().find(|(word, _, counts)| *counts && name.has(word));
        name.dynamic().or_else(|| dynamic_velocity(weak?.1))
    };
    for note in notes.iter_mut().filter(|note| !(layers_vary && note.candidate.name.layer.is_some())) {
        note.candidate.velocity = mark(&note.candidate.name);
    }
}

fn layer_range(notes: &[&mut Heard]) -> Option<[f32; 2]> {
    let layers = || notes.iter().filter_map(|note| note.candidate.name.layer);
    Some([layers().min_by(f32::total_cmp)?, layers().max_by(f32::total_cmp)?])
}

fn from_layers(notes: &mut [&mut Heard]) {
    let Some([low, high]) = layer_range(notes) else { return };
    let mut ranks: Vec<f32> = notes.iter().filter_map(|note| note.candidate.name.layer).collect();
    ranks.sort_by(f32::total_cmp);
    ranks.dedup();
    let count = ranks.len() as f32;
    let (softest, loudest) = ((120.0 / count).max(12.0), 120.0 - 20.0 / count);
    let reversed = falls_with_layer(notes);
    for note in notes.iter_mut().filter(|note| note.candidate.velocity.is_none()) {
        note.candidate.velocity = match note.candidate.name.layer {
            Some(layer) if high > MOST_LAYERS => Some(layer),
            Some(layer) if low < high => {
                let share = (layer - low) / (high - low);
                Some((softest + (loudest - softest) * if reversed { 1.0 - share } else { share }).round())
            }
            _ => None,
        };
    }
}

/// Whether the library numbers its layers from the loudest down.
fn falls_with_layer(notes: &[&mut Heard]) -> bool {
    struct Take {
        key: i32,
        layer: f32,
        level_db: f32,
    }
    let take = |note: &Heard| {
        Some(Take { key: key(note), layer: note.candidate.name.layer?, level_db: note.level_db })
    };
    let mut takes: Vec<Take> = notes.iter().filter_map(|note| take(note)).collect();
    takes.sort_by(|a, b| a.key.cmp(&b.key).then(a.layer.total_cmp(&b.layer)));
    let rise_db = |of_key: &[Take]| {
        let (first, last) = (of_key.first()?, of_key.last()?);
        (first.layer < last.layer).then_some(last.level_db - first.level_db)
    };
    let rises_db: Vec<f32> = takes.chunk_by(|a, b| a.key == b.key).filter_map(rise_db).collect();
    rises_db.iter().sum::<f32>() < -LEAST_DYNAMIC_RANGE_DB * rises_db.len() as f32
}

/// Returns whether any key had notes at clearly different levels.
fn from_levels<'a>(notes: impl Iterator<Item = &'a mut Heard>) -> bool {
    let mut keys: BTreeMap<i32, Vec<&mut Heard>> = BTreeMap::new();
    notes.for_each(|note| keys.entry(key(note)).or_default().push(note));
    let mut any = false;
    for takes in keys.into_values() {
        let loudest_db = takes.iter().map(|take| take.level_db).fold(f32::MIN, f32::max);
        let are_round_robins = takes.iter().all(|take| take.candidate.name.is_take);
        if !are_round_robins && takes.iter().any(|take| take.level_db < loudest_db - LEAST_DYNAMIC_RANGE_DB) {
            any = true;
            for take in takes {
                // Amplitude goes with the square of velocity, as in most synthesisers.
                take.candidate.velocity =
                    Some((LOUDEST * 10f32.powf((take.level_db - loudest_db) / 40.0)).round());
            }
        }
    }
    any
}
