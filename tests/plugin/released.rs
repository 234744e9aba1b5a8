//! Instruments of every released format sound as they did then.

use std::process::Command;

use timbrel_tests::{Audio, in_target_folder};

use super::fixture;

#[test]
fn version_1_instruments_keep_their_band_levels() {
    let folder = tempfile::tempdir().unwrap();
    let wav = folder.path().join("take.wav");
    for name in ["v1-tubular-bells", "v1-trumpet", "v1-drums"] {
        let program = in_target_folder(&format!("release/timbrel{}", std::env::consts::EXE_SUFFIX)).unwrap();
        let mut render = Command::new(program);
        render.current_dir(env!("CARGO_MANIFEST_DIR")).args(["render", "../assets/demo.mid", "--instrument"]);
        assert!(
            render.arg(format!("fixtures/{name}.timbrel")).arg("-o").arg(&wav).status().unwrap().success()
        );
        let heard = Audio::open(&wav).unwrap().part(0.0..6.0).band_levels_db();
        super::assert_band_levels(&heard, &fixture(&format!("{name}.json")));
    }
}
