use timbrel_instrument::About;
use timbrel_train::audio;

use crate::{file_count, text, timbrel};

#[test]
fn every_kind_writes_notes_that_start_and_end_in_silence() {
    let folder = tempfile::tempdir().unwrap();
    let kinds = "sine saw square triangle fm pad waveguide-string finite-difference-string white-noise pink-noise \
                 brown-noise black-noise blue-noise violet-noise grey-noise";
    for kind in kinds.split(' ') {
        timbrel(&folder, &format!("generate {kind} -o {kind} --keys 108,12 --seconds 0.5")).unwrap();
        let list = text(&folder, &format!("{kind}/train.csv"));
        assert_eq!(file_count(&folder.path().join(kind)), list.lines().count() + 1);
        for file in list.lines().skip(1).map(|row| row.split(',').next().unwrap()) {
            let samples = audio::read(&folder.path().join(kind).join(file)).unwrap().mono();
            let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
            assert_eq!((samples.len(), samples[0], samples[22_049], peak), (22_050, 0.0, 0.0, 0.5), "{kind}");
        }
    }
}

#[test]
fn a_strings_positions_are_its_articulations_and_train_learns_them() {
    let folder = tempfile::tempdir().unwrap();
    timbrel(&folder, "generate string -o s --keys 72 --seconds 0.5 --pluck 0.5,0.1,0.2 --pickup 0.15")
        .unwrap();
    assert_eq!(
        text(&folder, "s/train.csv").lines().nth(2),
        Some("072-pluck0.2-pickup0.15.wav,72,100,0.25,0")
    );
    let about: About = serde_json::from_str(&text(&folder, "s/about.json")).unwrap();
    let [Some(pluck), None] = &about.articulations else { panic!("{about:?}") };
    assert_eq!((pluck.stops[1].name.as_str(), pluck.stops[1].value), ("0.2", 0.25));
    timbrel(&folder, "train s/train.csv --about s/about.json -o s.timbrel").unwrap();
}

#[test]
fn generate_replaces_only_its_own_files() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["train.csv", "060-vel100.wav"] {
        std::fs::write(folder.path().join(name), "mine").unwrap();
        assert!(timbrel(&folder, "generate saw -o .").unwrap_err().contains("belongs to other sounds"));
        assert_eq!((text(&folder, name).as_str(), file_count(folder.path())), ("mine", 1));
        std::fs::remove_file(folder.path().join(name)).unwrap();
    }
    assert!(timbrel(&folder, "generate saw -o . --pluck 0.2").unwrap_err().contains("strings only"));
    assert!(timbrel(&folder, "generate fm -o . --ratio nan").unwrap_err().contains("from 0.1 to 32"));
    timbrel(&folder, "generate saw -o . --keys 60").unwrap();
    timbrel(&folder, "generate sine -o . --keys 60").unwrap();
}
