use serde_json::Value;

use crate::{folder_with, printed, ring, timbrel};

const DISTANCES: [&str; 3] = ["multi_scale", "mel", "cochleagram"];

#[test]
fn compare_gives_nothing_for_the_same_sound_and_more_for_a_less_alike_one() {
    let folder = tempfile::tempdir().unwrap();
    for kind in ["triangle", "sine", "white-noise"] {
        timbrel(&folder, &format!("generate {kind} -o {kind} --keys 60 --seconds 0.5")).unwrap();
    }
    let [same, near, far] = ["triangle", "sine", "white-noise"].map(|kind| -> Value {
        let arguments = format!("compare triangle/060-vel100.wav {kind}/060-vel100.wav --json");
        serde_json::from_str(&printed(&folder, &arguments).unwrap()).unwrap()
    });
    for name in DISTANCES.into_iter().chain(["spectrum", "attack"]) {
        let [same, near, far] = [&same, &near, &far].map(|measures| measures[name].as_f64().unwrap());
        assert!(same == 0.0 && 0.0 < near && near < far, "{name}: {same} {near} {far}");
    }
}

#[test]
fn compare_takes_other_rates_and_channels_and_a_silent_second_sound() {
    let folder = folder_with("in.wav", &[vec![0.0; 100]]);
    timbrel(&folder, "generate triangle -o . --keys 60 --seconds 0.5").unwrap();
    let samples =
        timbrel_train::audio::read(&folder.path().join("060-vel100.wav")).unwrap().resampled(32_000).mono();
    for (channels, is_near) in [([samples.clone(), samples], true), (ring(), false)] {
        let other = folder_with("other.wav", &channels);
        std::fs::copy(other.path().join("other.wav"), folder.path().join("other.wav")).unwrap();
        let measures: Value =
            serde_json::from_str(&printed(&folder, "compare 060-vel100.wav other.wav --json").unwrap())
                .unwrap();
        assert!(
            DISTANCES.iter().all(|name| (measures[name].as_f64().unwrap() < 0.7) == is_near),
            "{measures}"
        );
    }
    assert!(!printed(&folder, "compare 060-vel100.wav in.wav").unwrap().contains("NaN"));
}
