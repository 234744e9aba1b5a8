//! A sampler's mapping, as SFZ and Decent Sampler give it: one note for each sample that a key plays.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::ImportOptions;
use super::draft::{Candidate, Draft};
use super::loops::Looping;
use super::name::Name;
use super::paths::{Finder, folder_of};
use super::variants::{self, Member};
use crate::Error;

/// The modulation wheel and expression, which select dynamics and not articulations.
pub(super) const DYNAMICS_CONTROLLERS: [u8; 2] = [1, 11];
/// The range of a controller that shuts nothing out.
pub(super) const ANY_VALUE: [f32; 2] = [0.0, 127.0];
/// A region's gain is kept from -60 to 48 dB.
pub(super) const LEAST_GAIN: f32 = 1e-3;
pub(super) const MOST_GAIN: f32 = 250.0;
/// A longer value is no path, name or number, and is passed over: each region that inherits it would copy it.
pub(super) const LONGEST_VALUE_BYTES: usize = 1024;

/// What the import needs to know of a region.
pub(super) struct Region {
    /// From the mapping's folder.
    pub sample: String,
    /// The pitch of the sample itself.
    pub root_key: Option<f32>,
    pub lowest_key: Option<f32>,
    /// `None` if it plays at every velocity.
    pub velocities: Option<[u8; 2]>,
    pub gain: f32,
    pub offset: usize,
    pub end: Option<usize>,
    pub looping: Looping,
    pub role: Role,
    /// The key switch and controller ranges that select it; empty if it needs none.
    pub selector: String,
    pub label: Option<String>,
    pub switched_off: bool,
}

/// What makes a region sound, from the most ordinary down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Note,
    Release,
    Legato,
    Controller,
}

/// A region's velocities: the first of `ranges` that leaves some out.
pub(super) fn velocity_layer(ranges: impl IntoIterator<Item = [f32; 2]>) -> Option<[u8; 2]> {
    ranges
        .into_iter()
        .map(|range| range.map(|end| end.clamp(1.0, 127.0) as u8))
        .find(|range| *range != [1, 127])
}

/// How a controller's range appears in a selector.
pub(super) fn range_name(controller: u8, [low, high]: [f32; 2]) -> String {
    format!("cc{controller}={low}-{high}")
}

/// Adds the regions of the mapping at `path` to `draft`.
pub(super) fn read(
    path: &Path,
    regions: &[Region],
    options: &ImportOptions,
    mut draft: Draft,
) -> Result<Draft, Error> {
    let (root, mut finder) = (folder_of(path), Finder::default());
    let mut samples = Vec::new();
    for uses in uses_by_sample(regions) {
        let file = finder.find(root, &uses[0].sample);
        match uses[0].role {
            Role::Legato => draft.pass_over(&file, "a legato transition"),
            Role::Controller => draft.pass_over(&file, "a noise that a pedal or controller triggers"),
            Role::Note | Role::Release => {
                samples.push((candidate(Candidate::new(file, root), uses[0]), uses))
            }
        }
    }
    set_velocities(&mut samples);
    let labels =
        labels(samples.iter().map(|(_, uses)| uses[0]).filter(|region| region.role == Role::Note).collect());
    // No note has such a selector, so nothing says that these releases would ever sound.
    samples.retain(|(candidate, uses)| {
        let is_idle =
            candidate.is_release && uses[0].switched_off && !labels.contains_key(uses[0].selector.as_str());
        if is_idle {
            draft.pass_over(&candidate.note.path, "a release sample that is switched off");
        }
        !is_idle
    });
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
        uses.sort_by_key(|region| (region.role, region.switched_off));
        let main = uses[0];
        uses.retain(|region| region.role == main.role && region.selector == main.selector);
    }
    samples
}

fn candidate(mut candidate: Candidate, region: &Region) -> Candidate {
    candidate.key = region.root_key;
    candidate.drum_key = region.lowest_key;
    candidate.note.gain = region.gain;
    candidate.note.frames = region.offset..region.end.map_or(usize::MAX, |last| last + 1);
    candidate.looping = region.looping.clone();
    candidate.is_release = region.role == Role::Release;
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
