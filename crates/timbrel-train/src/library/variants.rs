//! Choosing the main articulation and microphone of a library that has several.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::draft::{Candidate, Draft};
use super::keys::dynamic_velocity;
use super::loops::Looping;
use super::name::Name;
use super::text::listed;
use super::vocabulary::{MECHANISM, NOISES, RELEASES, is_far, is_manner, rank_of};
use super::{ImportOptions, drums};
use crate::{Error, cancel};

/// A recording, and the part of the library that it is in.
pub(super) struct Member {
    pub candidate: Candidate,
    /// What the source calls that part, if it says.
    pub label: String,
    /// Whether it takes a key switch or a controller to hear it.
    pub switched_off: bool,
}

#[derive(Default)]
struct Variant {
    candidates: Vec<Candidate>,
    /// The notes and drums that its names or mapping mention.
    keys: BTreeSet<i32>,
    /// Its words for technique and microphone.
    manner: BTreeSet<String>,
    switched_off: bool,
    first_index: usize,
}

/// Moves the main variant, or the one asked for, into `draft`, and sets the rest aside.
pub(super) fn choose(members: Vec<Member>, options: &ImportOptions, draft: &mut Draft) -> Result<(), String> {
    let (releases, notes) = without_noises(members, draft);
    let common = common_words(&notes);
    let mut variants = group(notes, &common);
    let most_keys = variants.iter().map(|(_, variant)| variant.keys.len()).max().unwrap_or(0);
    variants.sort_by_key(|(_, variant)| variant.rank(most_keys));
    let labels = variants.iter().map(|(label, _)| format!("`{label}`")).collect::<Vec<_>>().join(", ");
    let wanted = options.variant.as_ref().map(|text| text.trim().to_lowercase());
    let exact = variants.iter().any(|(label, _)| Some(label) == wanted.as_ref());
    let is_wanted = |label: &str| match &wanted {
        Some(text) if exact => label == text,
        Some(text) => text.split_whitespace().all(|word| label.contains(word)),
        None => true,
    };
    if !variants.is_empty() && !variants.iter().any(|(label, _)| is_wanted(label)) {
        return Err(format!("it has no variant `{}`, only {labels}", wanted.unwrap_or_default()));
    }
    let all: Vec<String> = variants.iter().map(|(label, _)| label.clone()).collect();
    let (mut chosen, mut used, mut other_words) = (Variant::default(), Vec::new(), BTreeSet::new());
    for (label, variant) in variants {
        if is_wanted(&label) && (used.is_empty() || variant.completes(&chosen)) {
            used.push(label);
            chosen.absorb(variant);
        } else {
            other_words.extend(label.split(' ').map(str::to_owned));
            for candidate in variant.candidates {
                draft.pass_over(&candidate.note.path, format!("another articulation or microphone: {label}"));
            }
        }
    }
    // A release belongs to the chosen notes unless it has a word that only other variants have.
    used.iter().flat_map(|label| label.split(' ')).for_each(|word| _ = other_words.remove(word));
    for (label, variant) in group(releases, &common) {
        let is_other =
            |word: &str| other_words.contains(word) || (is_far(word) && !chosen.manner.contains(word));
        for candidate in variant.candidates {
            if label.split(' ').any(is_other) {
                draft.pass_over(
                    &candidate.note.path,
                    "a release sample of another articulation or microphone",
                );
            } else {
                let looping = Looping { is_on: Some(false), ..Looping::default() };
                draft.releases.push(Candidate { may_hold_several: false, looping, ..candidate });
            }
        }
    }
    if used.len() < all.len() {
        draft.remarks.push(format!("Of the variants {labels}, chose `{}`.", used.join("`, `")));
        (draft.variants, draft.chosen) = (all, used);
    }
    draft.candidates.append(&mut chosen.candidates);
    Ok(())
}

/// The one of `names` that `wanted` spells, or else the only one that has all its words.
pub(super) fn pick(path: &Path, what: &str, names: &[String], wanted: Option<&str>) -> Result<usize, Error> {
    let text = wanted.unwrap_or_default().trim().to_lowercase();
    let among = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&index| test(&names[index].to_lowercase())).collect()
    };
    // A preset's name follows its number.
    let tiers = [
        among(&|name| name == text),
        among(&|name| name.split_once(' ').is_some_and(|(number, rest)| number == text || rest == text)),
        among(&|name| text.split_whitespace().all(|word| name.contains(word))),
    ];
    let fitting = tiers.into_iter().find(|tier| !tier.is_empty()).unwrap_or_default();
    let (cause, variants) = match (&fitting[..], wanted) {
        (&[index], _) => return Ok(index),
        ([], _) => (format!("it has no {what} `{text}`, only these"), names.to_vec()),
        (_, None) => (format!("choose one of its {} {what}s", names.len()), names.to_vec()),
        _ => (
            format!("`{text}` fits several {what}s"),
            fitting.iter().map(|&index| names[index].clone()).collect(),
        ),
    };
    Err(Error::ChooseVariant { path: path.to_owned(), cause, variants })
}

/// The words that every name has, which name the instrument and not a part of it.
fn common_words(members: &[Member]) -> Vec<String> {
    let mut common = members.first().map(|first| first.candidate.name.words.clone()).unwrap_or_default();
    common.retain(|word| members.iter().all(|member| member.candidate.name.has(word)));
    common
}

/// The releases and the notes.
fn without_noises(members: Vec<Member>, draft: &mut Draft) -> (Vec<Member>, Vec<Member>) {
    let (mut releases, members): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|member| member.candidate.is_release);
    let common = common_words(&members);
    // Notes played with the pedal cover the keyboard. The pedal's own noises do not, though `pedalD1` reads as a note.
    let names = members.iter().map(|member| &member.candidate.name);
    let of_mechanism = names.filter(|name| name.words.iter().any(|word| listed(MECHANISM, word)));
    let mechanism_keys: BTreeSet<i32> =
        of_mechanism.filter_map(|name| Some(*name.notes.first()? as i32)).collect();
    let is_noise = |name: &Name| {
        let mechanism = (name.notes.is_empty() || mechanism_keys.len() < 5) && drums::key(name).is_none();
        let mut own = name.words.iter().filter(|word| !common.contains(word));
        own.any(|word| {
            listed(RELEASES, word) || listed(NOISES, word) || (mechanism && listed(MECHANISM, word))
        })
    };
    let (noises, notes): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|member| is_noise(&member.candidate.name));
    if notes.is_empty() {
        return (releases, noises);
    }
    for member in noises {
        let name = &member.candidate.name;
        if name.words.iter().any(|word| listed(RELEASES, word) && !common.contains(word))
            && !name.has("pedal")
        {
            releases.push(member);
        } else {
            draft.pass_over(&member.candidate.note.path, "by its name a noise, not a note");
        }
    }
    (releases, notes)
}

fn group(members: Vec<Member>, common: &[String]) -> Vec<(String, Variant)> {
    let mut variants: BTreeMap<String, Variant> = BTreeMap::new();
    for (index, Member { candidate, label, switched_off }) in members.into_iter().enumerate() {
        cancel::check();
        let (name, label) = (&candidate.name, label.to_lowercase());
        let is_dynamic = |word: &str| dynamic_velocity(word).is_some() || listed("piano m", word);
        let folders = name.folder_words().iter().rev().filter(|word| !is_dynamic(word));
        let mut words: Vec<&str> = label.split_whitespace().collect();
        for word in folders.chain(name.own_words().iter().filter(|word| is_manner(word))) {
            if !common.contains(word) && !words.contains(&word.as_str()) {
                words.push(word);
            }
        }
        let manner = words.iter().flat_map(|word| Name::from_text(word).words).filter(|word| is_manner(word));
        let label = if words.is_empty() { "plain".into() } else { words.join(" ") };
        let new =
            || Variant { manner: manner.collect(), switched_off, first_index: index, ..Variant::default() };
        let variant = variants.entry(label).or_insert_with(new);
        let key = candidate.drum_key.or(name.notes.first().copied()).or_else(|| drums::key(name));
        let number = name.numbers.first().copied().filter(|number| (21.0..=108.0).contains(number));
        variant.keys.extend(key.or(number).map(|key| key as i32));
        variant.switched_off &= switched_off;
        variant.candidates.push(candidate);
    }
    variants.into_iter().collect()
}

impl Variant {
    fn rank(&self, most_keys: usize) -> impl Ord + use<> {
        // A few stray files do not outrank a whole instrument, however ordinary their names.
        let is_stray = self.keys.len() * 8 < most_keys;
        let size = std::cmp::Reverse((self.keys.len(), self.candidates.len()));
        (is_stray, self.switched_off, rank_of(self.manner.iter()), size, self.first_index)
    }

    /// Whether this is another register or drum of the same instrument, and not another take on the same keys.
    fn completes(&self, chosen: &Variant) -> bool {
        let shared = self.keys.intersection(&chosen.keys).count();
        let is_drum = self.candidates.iter().all(|candidate| drums::key(&candidate.name).is_some());
        let same_manner = self.manner == chosen.manner && (!self.switched_off || chosen.switched_off);
        (same_manner || is_drum) && 2 * shared <= self.keys.len()
    }

    fn absorb(&mut self, mut other: Variant) {
        if self.candidates.is_empty() {
            *self = other;
        } else {
            self.candidates.append(&mut other.candidates);
            self.keys.append(&mut other.keys);
        }
    }
}
