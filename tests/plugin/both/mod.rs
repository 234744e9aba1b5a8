//! What holds for each format. The parent module says which this is.

mod channels;
mod notes;
mod parameters;
mod pieces;
mod rough_hosts;
mod state;
mod timing;

use super::FORMAT;
use crate::*;

pub(super) fn inactive(settings: &[(Param, &str)]) -> Host {
    let mut host = Host::new(FORMAT).unwrap();
    for &(param, text) in settings {
        host.set(param, text).unwrap();
    }
    host
}

/// An instance whose host never says that it is offline.
fn live() -> Host {
    let mut host = inactive(&[]);
    host.activate(RATE_HZ).unwrap();
    host
}

/// An instance that is told that it is bouncing, so that its sound does not depend on the machine's load.
pub(super) fn bouncing(settings: &[(Param, &str)]) -> Host {
    start_bounce(inactive(settings))
}

fn start_bounce(mut host: Host) -> Host {
    host.set_offline(true).unwrap();
    host.activate(RATE_HZ).unwrap();
    host
}

pub(super) fn bounce(settings: &[(Param, &str)], score: &Score, length_s: f64) -> Audio {
    bouncing(settings).play(score, length_s).unwrap()
}
