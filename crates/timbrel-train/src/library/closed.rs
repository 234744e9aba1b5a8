//! Files that cannot be read, each with the way round.

use std::path::Path;

use super::paths::extension;
use super::text::listed;

const USE_SAMPLES: &str =
    "use the folder of its WAV or AIFF samples, or convert it to SFZ with ConvertWithMoss";
const RECORD: &str = "play its notes one by one, with pauses, into a WAV file and use that";
const CONVERT: &str = "convert it to WAV or FLAC";

/// Extensions, what they are, and what to do.
const PATCHES: [(&str, &str, &str); 14] = [
    ("nki nkm nkb nksn", "a Kontakt instrument", USE_SAMPLES),
    ("nkx nks nkr nicnt", "a locked Kontakt library", RECORD),
    ("exs", "a Logic EXS24 instrument", USE_SAMPLES),
    ("adv adg", "an Ableton Live preset", "use the folder of its samples"),
    ("sxt", "a Reason NN-XT patch", USE_SAMPLES),
    ("xpm akp pgm", "an Akai program", USE_SAMPLES),
    ("multisample", "a Bitwig multisample", "unpack it as a ZIP archive and use the folder"),
    ("dslibrary", "a packed Decent Sampler library", "unpack it as a ZIP archive and use the folder"),
    ("gig", "a GigaStudio instrument", "take its samples out with gigextract and use their folder"),
    ("dls", "a DLS bank", "convert it to a SoundFont"),
    ("sfark sfpack", "a packed SoundFont", "unpack it to .sf2 first"),
    ("ufs uvip", "a UVI library", RECORD),
    ("vstsound vstpreset fxp", "a plugin's own sound", RECORD),
    ("hr1 ch1", "a HISE library", RECORD),
];
const RECORDINGS: [(&str, &str, &str); 7] = [
    ("ncw", "a compressed Kontakt sample", CONVERT),
    ("m4a aac", "AAC or Apple Lossless audio", CONVERT),
    ("opus", "Opus audio", CONVERT),
    ("wma", "Windows Media audio", CONVERT),
    ("wv", "WavPack audio", CONVERT),
    ("caf", "Core Audio sound", CONVERT),
    ("rex rx2", "a ReCycle loop", CONVERT),
];

/// Why a sampler's patch cannot be read.
pub(super) fn patch(path: &Path) -> Option<String> {
    explain(&PATCHES, path)
}

/// Why a recording cannot be read.
pub(super) fn recording(path: &Path) -> Option<String> {
    explain(&RECORDINGS, path)
}

fn explain(formats: &[(&str, &str, &str)], path: &Path) -> Option<String> {
    let extension = extension(path);
    let (_, format, way_round) = formats.iter().find(|(list, ..)| listed(list, &extension))?;
    Some(format!("this is {format}, which Timbrel cannot read: {way_round}"))
}
