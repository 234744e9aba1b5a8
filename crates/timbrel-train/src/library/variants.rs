//! Choosing the main articulation and microphone of a library that has several.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Candidate, Draft};
use super::keys::dynamic_velocity;
use super::name::Name;
use super::{ImportOptions, drums};
use crate::cancel;

/// Ways of playing, from the most ordinary down. A name with none of them ranks second.
const TECHNIQUES: [&str; 3] = [
    "sus sustain sustained sustains normal ord ordinario arco long natural",
    "vib vibrato susvib nv novib nonvib susnv straight expressive",
    "stac stacc staccato staccatissimo spic spicc spiccato pizz pizzicato trem tremolo trill trills mute muted \
     sord sordino harm harmonic harmonics flutter legato leg gliss glissando slide fall falls short marcato \
     det detache legno pont ponticello tasto roll rolls bowed cresc crescendo decresc sfz fx dead palm \
     percussive slap growl flam choke choked brush",
];
/// Microphones, from the nearest out. A name with none of them ranks second.
const MICROPHONES: [&str; 3] = [
    "close main mix spot direct dry cnd condenser",
    "dnm dynamic ribbon di pickup player stereo",
    "room far amb ambient ambience hall distant overhead overheads oh tree decca outrigger rear surround wet \
     reverb btm",
];
const NOT_NOTES: &str = "rel release releases rls rt keyoff noteoff noise noises keynoise click clicks thump \
                         squeak squeaks resonance reso breath breaths demo preview";
const MECHANISM: &str = "pedal hammer damper fret";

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
    let mut variants = group(without_noises(members, draft));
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
    let (count, mut chosen, mut used) = (variants.len(), Variant::default(), Vec::new());
    for (label, variant) in variants {
        if is_wanted(&label) && (used.is_empty() || variant.completes(&chosen)) {
            used.push(format!("`{label}`"));
            chosen.absorb(variant);
        } else {
            for candidate in variant.candidates {
                draft.pass_over(&candidate.note.path, format!("another articulation or microphone: {label}"));
            }
        }
    }
    if used.len() < count {
        let used = used.join(", ");
        draft.remarks.push(format!("Of the variants {labels}, chose {used}. Pick another with --variant."));
    }
    draft.candidates.append(&mut chosen.candidates);
    Ok(())
}

/// How ordinary a way of playing and a microphone the words name: lower is more so.
pub(super) fn rank_of<'a>(words: impl Iterator<Item = &'a String> + Clone) -> [usize; 2] {
    [TECHNIQUES, MICROPHONES].map(|tiers| {
        let tier = tiers.iter().rposition(|list| words.clone().any(|word| listed(list, word)));
        tier.map_or(1, |tier| if tier == 0 { 0 } else { tier + 1 })
    })
}

fn listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

fn is_manner(word: &str) -> bool {
    TECHNIQUES.iter().chain(&MICROPHONES).any(|list| listed(list, word))
}

/// The words that every name has, which name the instrument and not a part of it.
fn common_words(members: &[Member]) -> Vec<String> {
    let mut common = members.first().map(|first| first.candidate.name.words.clone()).unwrap_or_default();
    common.retain(|word| members.iter().all(|member| member.candidate.name.has(word)));
    common
}

fn without_noises(members: Vec<Member>, draft: &mut Draft) -> Vec<Member> {
    let common = common_words(&members);
    // Notes played with the pedal cover the keyboard. The pedal's own noises do not, though `pedalD1` reads as a note.
    let names = members.iter().map(|member| &member.candidate.name);
    let of_mechanism = names.filter(|name| name.words.iter().any(|word| listed(MECHANISM, word)));
    let mechanism_keys: BTreeSet<i32> =
        of_mechanism.filter_map(|name| Some(*name.notes.first()? as i32)).collect();
    let is_noise = |name: &Name| {
        let mechanism = (name.notes.is_empty() || mechanism_keys.len() < 5) && drums::key(name).is_none();
        let mut own = name.words.iter().filter(|word| !common.contains(word));
        own.any(|word| listed(NOT_NOTES, word) || (mechanism && listed(MECHANISM, word)))
    };
    let (noises, notes): (Vec<_>, Vec<_>) =
        members.into_iter().partition(|member| is_noise(&member.candidate.name));
    if notes.is_empty() {
        return noises;
    }
    for member in noises {
        draft.pass_over(&member.candidate.note.path, "by its name a release or noise sample, not a note");
    }
    notes
}

fn group(members: Vec<Member>) -> Vec<(String, Variant)> {
    let common = common_words(&members);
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
