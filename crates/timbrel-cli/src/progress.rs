//! How far a render has come: a bar on a terminal, and now and then a line in a log.

use std::io::{Write, stderr};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const BETWEEN_LINES: Duration = Duration::from_secs(5);

pub(crate) struct Progress {
    bar: ProgressBar,
    next_line: Instant,
}

impl Progress {
    pub(crate) fn new(label: &'static str, steps: u64) -> Result<Self> {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {eta:>4}")?;
        let bar = ProgressBar::new(steps).with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Self { bar: bar.with_message(label), next_line: Instant::now() + BETWEEN_LINES })
    }

    pub(crate) fn advance(&mut self, steps: u64) {
        self.bar.inc(steps);
        if self.bar.is_hidden() && Instant::now() >= self.next_line {
            self.next_line = Instant::now() + BETWEEN_LINES;
            let percent = 100 * self.bar.position() / self.bar.length().unwrap_or_default().max(1);
            // A log that has been closed is no reason to stop.
            let _ = writeln!(stderr(), "{} {}%", self.bar.message(), percent.min(100));
        }
    }
}
