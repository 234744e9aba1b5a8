//! Tests that need a display with OpenGL. `cargo xtask test` runs them under Xvfb.
#![cfg(any(target_os = "linux", windows))]

#[cfg_attr(windows, path = "frame_windows.rs")]
mod frame;
#[cfg(target_os = "linux")]
mod standalone;
mod stress;
mod window;

use std::time::{Duration, Instant};

/// Tries until there is an answer. The limit only turns a hang into a failure.
#[track_caller]
fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(answer) = attempt() {
            return answer;
        }
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(100));
    }
}
