//! `timbrel-bench [MIDI]` prints Timbrel's speed beside FluidSynth's, and the figures of live playing.
//!
//! It runs the `timbrel` command that stands beside it. `SOUNDFONT` names FluidSynth's General MIDI font.

#[cfg(unix)]
mod live;
#[cfg(unix)]
mod offline;
#[cfg(unix)]
mod piece;
#[cfg(unix)]
mod usage;

#[cfg(unix)]
fn main() -> anyhow::Result<()> {
    offline::print_table(std::env::args_os().nth(1).map(Into::into))?;
    println!();
    live::print_table()
}

#[cfg(not(unix))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("the benchmark reads CPU time from POSIX clocks, so it needs Linux or macOS")
}
