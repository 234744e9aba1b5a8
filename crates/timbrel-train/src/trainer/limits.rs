//! What an instrument file can hold, checked before the work that would not fit.

use std::collections::BTreeSet;

use timbrel_instrument::{About, MOST_NOTES};

use crate::Error;
use crate::library::{Library, Recording};
use crate::numbers::{nearest, representatives};

const MOST_STOPS: usize = 6;
const MOST_LAYERS: usize = 6;
const LARGEST_ABOUT_BYTES: usize = 1 << 20;

/// The values of each articulation that get a zone.
pub(super) fn stops<'a>(recordings: impl Iterator<Item = &'a Recording> + Clone) -> [Vec<f32>; 2] {
    [0, 1]
        .map(|axis| representatives(recordings.clone().map(|note| note.articulation[axis]), MOST_STOPS, 0.02))
}

/// The velocities that get a layer.
pub(super) fn layers(velocities: impl IntoIterator<Item = f32>) -> Vec<f32> {
    representatives(velocities, MOST_LAYERS, 5.0)
}

pub(super) fn check(library: &Library, about: &About) -> Result<(), Error> {
    let refuse = |cause: String| Err(Error::invalid(&library.source, cause));
    if serde_json::to_vec(about).is_ok_and(|json| json.len() > LARGEST_ABOUT_BYTES) {
        return refuse(format!(
            "its name, description and credits are over {} MB",
            LARGEST_ABOUT_BYTES >> 20
        ));
    }
    let stops = stops(library.notes.iter());
    let mut zones = vec![vec![Vec::new(); stops[1].len()]; stops[0].len()];
    for note in &library.notes {
        let [row, column] = [0, 1].map(|axis| nearest(&stops[axis], note.articulation[axis]));
        zones[row][column].push(note);
    }
    // A zone that was not recorded copies the nearest row that has it.
    let notes_at = |row: usize, column: usize| {
        let distance = |other: usize| (stops[0][other] - stops[0][row]).abs();
        let recorded = (0..zones.len()).filter(|&other| !zones[other][column].is_empty());
        let donor = recorded.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        donor.map_or(0, |donor| notes_in(&zones[donor][column], library.percussion))
    };
    let filled_in: usize =
        (0..zones.len()).flat_map(|row| (0..stops[1].len()).map(move |column| notes_at(row, column))).sum();
    let identity = |note: &&Recording| (key(note), note.velocity.to_bits());
    let recorded: usize =
        zones.iter().flatten().map(|zone| zone.iter().map(identity).collect::<BTreeSet<_>>().len()).sum();
    match filled_in.max(recorded) {
        ..=MOST_NOTES => Ok(()),
        count => refuse(format!(
            "its keys, velocity layers and articulations make {count} notes, and the limit is {MOST_NOTES}: \
             use fewer articulations or layers, or a narrower range of keys"
        )),
    }
}

fn key(note: &Recording) -> u8 {
    note.key.round() as u8
}

/// Each drum has layers of its own. A pitched zone has all its layers on every key of its range.
fn notes_in(zone: &[&Recording], percussion: bool) -> usize {
    let keys: BTreeSet<u8> = zone.iter().map(|note| key(note)).collect();
    let layers_of = |drum: Option<u8>| {
        layers(zone.iter().filter(|note| drum.is_none_or(|drum| key(note) == drum)).map(|note| note.velocity))
            .len()
    };
    match (keys.first(), keys.last()) {
        (Some(lowest), Some(highest)) if !percussion => (usize::from(highest - lowest) + 1) * layers_of(None),
        _ => keys.iter().map(|&drum| layers_of(Some(drum))).sum(),
    }
}
