//! How long training takes to notice that it has been cancelled, at worst.
//!
//! `cargo run --release --example cancel_latency -- SOURCE...` trains each source on one thread, and
//! prints for each stage the most time that passed between two looks.

use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use timbrel_train::library::{ImportOptions, Library};
use timbrel_train::{Progress, TrainOptions, cancellable, train};

struct Watch {
    last_look: Instant,
    longest_by_stage: Vec<(&'static str, Duration)>,
}

fn main() {
    for source in std::env::args().skip(1) {
        let longest_by_stage = vec![("Reading", Duration::ZERO)];
        let watch = Arc::new(Mutex::new(Watch { last_look: Instant::now(), longest_by_stage }));
        let looker = watch.clone();
        let look = move || {
            let mut watch = looker.lock().unwrap();
            let gap = std::mem::replace(&mut watch.last_look, Instant::now()).elapsed();
            watch
                .longest_by_stage
                .last_mut()
                .into_iter()
                .for_each(|(_, longest)| *longest = gap.max(*longest));
            false
        };
        let progress = |Progress { stage, .. }| {
            let stages = &mut watch.lock().unwrap().longest_by_stage;
            if stages.iter().all(|known| known.0 != stage) {
                stages.push((stage, Duration::ZERO));
            }
            true
        };
        let outcome = cancellable(1, look, || {
            let library = Library::open(Path::new(&source), &ImportOptions::default())?;
            train(&library, &TrainOptions::default(), &progress)
        });
        println!("{source}{}", if outcome.is_ok() { "" } else { " (refused)" });
        for (stage, longest) in &watch.lock().unwrap().longest_by_stage {
            println!("  {stage}: {} ms", longest.as_millis());
        }
    }
}
