//! No instance leaves a thread behind. Linux lists a process's threads in /proc.
#![cfg(target_os = "linux")]

use std::time::Duration;

use timbrel_tests::{Format, Host, Score};

fn threads() -> usize {
    std::fs::read_dir("/proc/self/task").unwrap().count()
}

#[test]
fn a_thousand_instances_leave_no_thread_behind() {
    let before = threads();
    // A project always has another instance, which keeps the instrument loaded and this test quick.
    let mut first = Host::new(Format::Clap).unwrap();
    first.activate(48_000.0).unwrap();
    assert!(threads() > before);
    for format in Format::ALL.into_iter().cycle().take(1000) {
        let mut host = Host::new(format).unwrap();
        host.activate(48_000.0).unwrap();
        host.play(&Score::default().note(0.0, 1.0, 60, 90), 0.003).unwrap();
    }
    drop(first);
    // A joined thread stays listed for a moment.
    for _ in (0..100).take_while(|_| threads() > before) {
        std::thread::sleep(Duration::from_millis(50));
    }
    assert_eq!(threads(), before);
}
