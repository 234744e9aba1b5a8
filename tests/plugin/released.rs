//! Instruments of every released format sound as they did then.

use crate::{assert_band_levels, demo, fixture, rendered};

#[test]
fn version_1_instruments_keep_their_band_levels() {
    for name in ["v1-tubular-bells", "v1-trumpet", "v1-drums"] {
        let take = rendered(&demo(), &["--instrument", &format!("fixtures/{name}.timbrel")]);
        assert_band_levels(&take.part(0.0..6.0).band_levels_db(), &fixture(&format!("{name}.json")));
    }
}
