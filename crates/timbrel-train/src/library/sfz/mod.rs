//! SFZ instruments: one note for each sample that a key plays.

mod expand;
mod parse;
mod regions;

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::ImportOptions;
use super::draft::{Candidate, Draft};
use super::name::Name;
use super::paths::{Finder, folder_of};
use super::variants::{self, Member};
use crate::Error;
use regions::Region;

pub(super) fn read(path: &Path, options: &ImportOptions) -> Result<Draft, Error> {
    let mut draft = Draft::default();
    let regions = regions::regions(&expand::expand(path, &mut draft)?);
    if regions.is_empty() && draft.faults.is_empty() {
        return Err(Error::invalid(path, "it has no <region> with a sample"));
    }
    let (root, mut finder) = (folder_of(path), Finder::default());
    let mut samples = Vec::new();
    for uses in uses_by_sample(&regions) {
        let file = finder.find(root, &uses[0].sample);
        match uses[0].not_a_note {
            Some(reason) => draft.pass_over(&file, reason),
            None => samples.push((candidate(Candidate::new(file, root), uses[0]), uses)),
        }
    }
    set_velocities(&mut samples);
    let labels = labels(samples.iter().map(|(_, uses)| uses[0]).collect());
    let member = |(candidate, uses): (Candidate, Vec<&Region>)| Member {
        candidate,
        label: labels.get(uses[0].selector.as_str()).cloned().unwrap_or_default(),
        switched_off: uses[0].switched_off,
    };
    variants::choose(samples.into_iter().map(member).collect(), options, &mut draft)
        .map_err(|cause| Error::invalid(path, cause))?;
    Ok(draft)
}

/// For each sample, in order of appearance, the regions that play it in its most ordinary role.
fn uses_by_sample(regions: &[Region]) -> Vec<Vec<&Region>> {
    let mut indices = HashMap::new();
    let mut samples: Vec<Vec<&Region>> = Vec::new();
    for region in regions {
        // One file may hold many notes, each with its own end.
        let index = *indices.entry((&region.sample, region.end)).or_insert(samples.len());
        samples.resize_with(samples.len().max(index + 1), Vec::new);
        samples[index].push(region);
    }
    for uses in &mut samples {
        uses.sort_by_key(|region| (region.not_a_note.is_some(), region.switched_off));
        let main = uses[0];
        uses.retain(|region| region.not_a_note == main.not_a_note && region.selector == main.selector);
    }
    samples
}

fn candidate(mut candidate: Candidate, region: &Region) -> Candidate {
    candidate.key = region.root_key;
    candidate.drum_key = region.lowest_key;
    candidate.note.gain = region.gain;
    candidate.note.frames = region.offset..region.end.map_or(usize::MAX, |last| last + 1);
    candidate
}

/// The middle of a sample's layer. One that also fills gaps in other layers belongs where its dynamic mark is usual.
fn set_velocities(samples: &mut [(Candidate, Vec<&Region>)]) {
    let layer_and_mark =
        |name: &Name, region: &Region| (region.velocities, name.dynamic().or(name.layer).map(f32::to_bits));
    let mut counts = HashMap::new();
    for (candidate, uses) in samples.iter() {
        uses.iter()
            .for_each(|region| *counts.entry(layer_and_mark(&candidate.name, region)).or_insert(0) += 1);
    }
    for (candidate, uses) in samples {
        let home = uses.iter().max_by_key(|region| counts[&layer_and_mark(&candidate.name, region)]);
        let layer = home.and_then(|region| region.velocities);
        candidate.velocity = layer.map(|[low, high]| (f32::from(low) + f32::from(high)) / 2.0);
    }
}

/// A name for each selector: its regions' own label if they agree on one and no other selector has it.
fn labels(regions: Vec<&Region>) -> BTreeMap<&str, String> {
    let mut own: BTreeMap<&str, Option<&str>> = BTreeMap::new();
    for region in regions {
        let label = own.entry(&region.selector).or_insert(region.label.as_deref());
        *label = label.filter(|label| Some(*label) == region.label.as_deref());
    }
    let mut uses: HashMap<Option<&str>, usize> = HashMap::new();
    own.values().for_each(|label| *uses.entry(*label).or_default() += 1);
    let name = |selector: &str, label: Option<&str>| match label {
        _ if own.len() == 1 => String::new(),
        Some(text) if uses[&label] == 1 => text.to_owned(),
        _ => format!("{} {selector}", label.unwrap_or_default()),
    };
    own.iter().map(|(selector, label)| (*selector, name(selector, *label))).collect()
}
