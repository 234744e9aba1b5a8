//! Drums by name, on their General MIDI keys.

use super::name::Name;
use super::text::listed;

/// General MIDI's drum keys, with the second level's additions.
pub(super) const KEYS: std::ops::RangeInclusive<f32> = 27.0..=87.0;
/// The bass drum, where drum pads begin.
pub(super) const FIRST_KEY: u8 = 36;
/// Where a tom goes unless its name or number says which it is.
const MID_TOM: u8 = 47;

const HAT: &str = "hat hats hihat hihats hh";
const TOM: &str = "tom toms";
const HIGH: &str = "hi high small";
const LOW: &str = "lo low large";
const SNARE: &str = "snare snares snr sd sn";
const CONGA: &str = "conga congas";
const BONGO: &str = "bongo bongos";
const BLOCK: &str = "woodblock block";

/// A name needs one word from each list. The first row that fits wins, so the particular precedes the general.
const DRUMS: &[(&[&str], u8)] = &[
    (&[HAT, "pedal foot chick"], 44),
    (&[HAT, "open opened op o loose"], 46),
    (&["ohh hho openhat openhihat ohat"], 46),
    (&[HAT], 42),
    (&["chh hhc closedhat closedhihat chat"], 42),
    (&["sidestick crossstick xstick rim rimclick"], 37),
    (&["side cross", "stick"], 37),
    (&["rimshot"], 40),
    (&[SNARE], 38),
    (&["kick kicks kik kd bd bassdrum kdrum"], 36),
    (&["bass", "drum"], 36),
    (&["clap claps handclap"], 39),
    (&[TOM, "floor", LOW], 41),
    (&[TOM, "floor"], 43),
    (&["floortom"], 43),
    (&[TOM, HIGH], 50),
    (&["hitom hightom"], 50),
    (&[TOM, LOW], 45),
    (&["lotom lowtom"], 45),
    (&["midtom racktom tom toms"], MID_TOM),
    (&["ride", "bell"], 53),
    (&["ridebell"], 53),
    (&["ride rides"], 51),
    (&["china chinese"], 52),
    (&["splash"], 55),
    (&["crash crashes cymbal cymbals"], 49),
    (&["tambourine tamb"], 54),
    (&["cowbell"], 56),
    (&["vibraslap"], 58),
    (&[BONGO, LOW], 61),
    (&[BONGO], 60),
    (&[CONGA, "mute muted"], 62),
    (&[CONGA, LOW], 64),
    (&[CONGA], 63),
    (&["timbale timbales", LOW], 66),
    (&["timbale timbales"], 65),
    (&["agogo", LOW], 68),
    (&["agogo"], 67),
    (&["cabasa"], 69),
    (&["maraca maracas shaker"], 70),
    (&["guiro"], 73),
    (&["clave claves"], 75),
    (&[BLOCK, LOW], 77),
    (&[BLOCK], 76),
    (&["cuica"], 78),
    (&["triangle", "mute muted"], 80),
    (&["triangle"], 81),
];

/// The key of the drum that a name mentions. The file's own name counts before its folders'.
pub(super) fn key(name: &Name) -> Option<f32> {
    let find = |first_from: &[String]| {
        let mentions = |words: &[String], list: &str| words.iter().any(|word| listed(list, word));
        DRUMS.iter().find(|(lists, _)| {
            mentions(first_from, lists[0]) && lists[1..].iter().all(|list| mentions(&name.words, list))
        })
    };
    let (_, key) = find(name.own_words()).or_else(|| find(&name.words))?;
    Some(f32::from(if *key == MID_TOM { numbered_tom(name).unwrap_or(*key) } else { *key }))
}

/// Drummers number their toms from the highest down.
fn numbered_tom(name: &Name) -> Option<u8> {
    let number = *name.numbers.first().filter(|_| !name.has("mid"))? as usize;
    [50, MID_TOM, 45, 43, 41].get(number.checked_sub(1)?).copied()
}
