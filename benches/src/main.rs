//! `timbrel-bench [MIDI...]` prints Timbrel's speed beside FluidSynth's, the figures of live playing, the cost of
//! morphing, and a learned string's speed beside two physical models. `--render`, `--live`, `--morph` or `--strings`
//! first picks one of these.
//!
//! It runs the `timbrel` command that stands beside it. `SOUNDFONT` names FluidSynth's General MIDI font.

#[cfg(unix)]
mod live;
#[cfg(unix)]
mod morph;
#[cfg(unix)]
mod offline;
#[cfg(unix)]
mod piece;
#[cfg(unix)]
mod player;
#[cfg(unix)]
mod strings;
#[cfg(unix)]
mod usage;

#[cfg(unix)]
fn main() -> anyhow::Result<()> {
    let mut args = std::env::args_os().skip(1).peekable();
    let table = args.next_if(|arg| arg.as_encoded_bytes().starts_with(b"--"));
    let pieces: Vec<_> = args.map(Into::into).collect();
    match table.as_ref().map(|table| table.to_string_lossy()).as_deref() {
        Some("--render") => offline::print_tables(&pieces),
        Some("--live") => live::print_table(),
        Some("--morph") => morph::print_table(),
        Some("--strings") => strings::print_table(),
        Some(other) => anyhow::bail!("`{other}` is none of --render, --live, --morph and --strings"),
        None => {
            offline::print_tables(&pieces)?;
            println!();
            live::print_table()?;
            println!();
            morph::print_table()?;
            println!();
            strings::print_table()
        }
    }
}

#[cfg(not(unix))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("the benchmark reads CPU time from POSIX clocks, so it needs Linux or macOS")
}
