//! The words by which libraries name their ways of playing, their microphones and their noises.

use super::keys::dynamic_velocity;
use super::name::Name;
use super::text::listed;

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
pub(super) const RELEASES: &str = "rel release releases rls rt keyoff noteoff";
pub(super) const NOISES: &str = "noise noises keynoise click clicks thump squeak squeaks resonance reso breath breaths demo \
                      preview";
pub(super) const MECHANISM: &str = "pedal hammer damper fret";

/// How ordinary a way of playing and a microphone the words name: lower is more so.
pub(super) fn rank_of<'a>(words: impl Iterator<Item = &'a String> + Clone) -> [usize; 2] {
    [TECHNIQUES, MICROPHONES].map(|tiers| {
        let tier = tiers.iter().rposition(|list| words.clone().any(|word| listed(list, word)));
        tier.map_or(1, |tier| if tier == 0 { 0 } else { tier + 1 })
    })
}

/// The words of a group's name, without those for its layer or its take.
pub(super) fn distinguishing_words(text: &str) -> Option<String> {
    let is_telling = |word: &String| dynamic_velocity(word).is_none() && !listed("group round robin", word);
    let words: Vec<String> = Name::from_text(text).words.into_iter().filter(is_telling).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

/// Whether it names a distant microphone.
pub(super) fn is_far(word: &str) -> bool {
    listed(MICROPHONES[2], word)
}

/// Whether it names a way of playing or a microphone.
pub(super) fn is_manner(word: &str) -> bool {
    TECHNIQUES.iter().chain(&MICROPHONES).any(|list| listed(list, word))
}
