//! CPU time and memory, which unlike the wall clock do not count other programs.

use std::io;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub cpu_s: f64,
    pub peak_mb: f64,
}

impl From<libc::rusage> for Usage {
    fn from(usage: libc::rusage) -> Self {
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 * 1e-6;
        let bytes_per_unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
        let peak_mb = usage.ru_maxrss as f64 * bytes_per_unit / 1e6;
        Self { cpu_s: seconds(usage.ru_utime) + seconds(usage.ru_stime), peak_mb }
    }
}

/// Runs a command to its end, and counts all of its threads.
pub(crate) fn of_command(command: &mut Command) -> Result<Usage> {
    let id = command.stdin(Stdio::null()).stdout(Stdio::null()).spawn()?.id();
    let (mut status, mut usage) = (0, std::mem::MaybeUninit::zeroed());
    // SAFETY: both pointers are to local variables, and all zeros is a valid `rusage`.
    let (waited, usage) =
        unsafe { (libc::wait4(id as i32, &mut status, 0, usage.as_mut_ptr()), usage.assume_init()) };
    ensure!(waited > 0, io::Error::last_os_error());
    ensure!(status == 0, "{command:?} failed");
    Ok(usage.into())
}

pub(crate) fn thread_cpu_s() -> f64 {
    clock_s(libc::CLOCK_THREAD_CPUTIME_ID)
}

pub(crate) fn process_cpu_s() -> f64 {
    clock_s(libc::CLOCK_PROCESS_CPUTIME_ID)
}

/// Of all threads, so that the worker's share counts.
pub(crate) fn cpu_ms(work: impl FnOnce()) -> f64 {
    let before_s = process_cpu_s();
    work();
    1e3 * (process_cpu_s() - before_s)
}

/// The median of each of `N` measures. They take turns, so that a busy spell on the machine slows them all.
pub(crate) fn median_in_turns<const N: usize>(
    runs: usize,
    mut measure: impl FnMut(usize) -> f64,
) -> [f64; N] {
    let turns: Vec<[f64; N]> = (0..runs).map(|_| std::array::from_fn(&mut measure)).collect();
    std::array::from_fn(|index| {
        let mut figures: Vec<f64> = turns.iter().map(|turn| turn[index]).collect();
        figures.sort_by(f64::total_cmp);
        figures[runs / 2]
    })
}

pub(crate) fn slowest_in_a_thousand(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() * 999 / 1000]
}

fn clock_s(clock: libc::clockid_t) -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a local variable.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}

/// The memory that this process has in use now.
pub(crate) fn resident_mb() -> Result<f64> {
    let output = Command::new("ps").args(["-o", "rss=", "-p", &std::process::id().to_string()]).output()?;
    Ok(String::from_utf8(output.stdout)?.trim().parse::<f64>()? * 1024.0 / 1e6)
}
