//! When a stated key is trusted, and when it is not.

use timbrel_train::library::{ImportOptions, Library};

use crate::studio::*;

const REED: [(f32, f32); 5] = [(1.0, 1.0), (2.0, 0.5), (3.0, 0.3), (4.0, 0.25), (5.0, 0.2)];
const ORGAN: [(f32, f32); 6] = [(0.5, 0.4), (1.0, 1.0), (1.5, 0.2), (2.0, 0.4), (2.5, 0.1), (3.0, 0.2)];

/// Each sound with the key that a list gives it.
fn listed(notes: &[(i32, Vec<f32>)], keep_keys: bool) -> Library {
    let (studio, mut list) = (Studio::new(), String::from("file,key\n"));
    for (index, (key, sound)) in notes.iter().enumerate() {
        studio.record(&format!("take{index}.wav"), sound);
        list += &format!("take{index}.wav,{key}\n");
    }
    let mut options = ImportOptions::default();
    options.keep_keys = keep_keys;
    Library::open(&studio.write("notes.csv", list), &options).unwrap()
}

#[test]
fn a_stop_under_the_key_moves_neither_an_organ_nor_one_of_its_pipes() {
    let mut notes = [48, 54, 60, 66, 72].map(|key| (key, held(key as f32, &ORGAN)));
    // In this pipe the low rank leads.
    notes[3].1 = held(54.0, &REED);
    let library = listed(&notes, false);
    assert_eq!(keys(&library), [48, 54, 60, 66, 72]);
    assert!(remarks(&library, "16-foot") && !library.has_corrected_keys);
}

#[test]
fn a_note_without_its_fundamental_keeps_its_key() {
    let weak = [(2.0, 1.0), (3.0, 0.03), (4.0, 0.7), (6.0, 0.5), (8.0, 0.3)];
    let notes = [(48, held(48.0, &weak)), (55, held(55.0, &REED)), (60, held(60.0, &REED))];
    assert_eq!(keys(&listed(&notes, false)), [48, 55, 60]);
}

#[test]
fn a_plain_contradiction_is_corrected_with_a_remark_unless_keys_are_kept() {
    for (labels, remark) in [
        ([48, 52, 55, 60], "an octave below"),
        ([72, 76, 79, 84], "an octave above"),
        ([60, 64, 68, 72], "take2.wav is labelled G#4 but sounds G4"),
        ([60, 64, 79, 72], "take2.wav is labelled G5 but sounds G4"),
    ] {
        let notes: Vec<_> =
            labels.into_iter().zip([60.0, 64.0, 67.0, 72.0].map(|key| held(key, &REED))).collect();
        let (corrected, kept) = (listed(&notes, false), listed(&notes, true));
        assert!(keys(&corrected) == [60, 64, 67, 72] && remarks(&corrected, remark), "{corrected}");
        assert!(corrected.has_corrected_keys && keys(&kept) == labels && kept.remarks.is_empty(), "{kept}");
    }
}

#[test]
fn in_a_kit_that_is_asked_for_every_sound_gets_a_key() {
    let studio = Studio::new();
    (0..)
        .zip(["bang", "kick", "whack"])
        .for_each(|(seed, name)| _ = studio.record(&format!("{name}.wav"), &noise_hit(seed)));
    let mut options = ImportOptions::default();
    options.percussion = Some(true);
    assert_eq!(keys(&Library::open(&studio.path(""), &options).unwrap()), [37, 36, 38]);
}
